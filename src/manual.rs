//! Makes the Rust snippets of the manual doctests. A page that gets its first one must be named here.
//! `language.md` is the macro's own documentation.

macro_rules! pages {
    ($($(#[$gate:meta])? $name:ident: $path:literal,)*) => {$(
        $(#[$gate])?
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    #[cfg(feature = "netcdf")]
    tutorial: "../docs/tutorial.md",
    choosing: "../docs/choosing.md",
    nonlocal: "../docs/nonlocal.md",
    solids: "../docs/solids.md",
    bed: "../docs/bed.md",
    coordinates: "../docs/coordinates.md",
    output: "../docs/output.md",
    files: "../docs/files.md",
    #[cfg(feature = "netcdf")]
    input: "../docs/input.md",
    #[cfg(feature = "mpi")]
    mpi: "../docs/mpi.md",
}

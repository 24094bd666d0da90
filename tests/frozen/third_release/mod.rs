//! The programs that are new in this release.

#[cfg(feature = "netcdf")]
#[path = "examples/ash_cloud.rs"]
mod ash_cloud;

#[path = "examples/boundary_layer.rs"]
mod boundary_layer;

#[path = "examples/ekman_layer.rs"]
mod ekman_layer;

#[path = "examples/globe.rs"]
mod globe;

#[path = "examples/gyre.rs"]
mod gyre;

#[path = "examples/plume.rs"]
mod plume;

#[cfg(feature = "netcdf")]
#[path = "examples/plume_source.rs"]
mod plume_source;

#[path = "examples/rayleigh_benard.rs"]
mod rayleigh_benard;

#[path = "examples/reaction.rs"]
mod reaction;

#[path = "examples/rossby_haurwitz.rs"]
mod rossby_haurwitz;

#[path = "examples/seamount.rs"]
mod seamount;

#[path = "examples/shoreline.rs"]
mod shoreline;

#[path = "examples/solid_body.rs"]
mod solid_body;

#[path = "examples/stratocumulus.rs"]
mod stratocumulus;

#[path = "examples/street.rs"]
mod street;

#[path = "examples/thermal.rs"]
mod thermal;

#[path = "examples/tsunami.rs"]
mod tsunami;

#[path = "examples/two_layers.rs"]
mod two_layers;

#[path = "manual/readme_1.rs"]
mod readme_1;

#[path = "manual/bed_1.rs"]
mod bed_1;

#[path = "manual/choosing_1.rs"]
mod choosing_1;

#[path = "manual/files_1.rs"]
mod files_1;

#[cfg(feature = "netcdf")]
#[path = "manual/input_2.rs"]
mod input_2;

#[cfg(feature = "netcdf")]
#[path = "manual/input_3.rs"]
mod input_3;

#[path = "manual/nonlocal_1.rs"]
mod nonlocal_1;

#[path = "manual/nonlocal_2.rs"]
mod nonlocal_2;

#[path = "manual/solids_1.rs"]
mod solids_1;

#[path = "manual/solids_2.rs"]
mod solids_2;

#[path = "manual/tutorial_5.rs"]
mod tutorial_5;

#[path = "manual/tutorial_9.rs"]
mod tutorial_9;

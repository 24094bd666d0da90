//! The kinds of file that mpdata writes, and what ties a file to its model.

use std::fmt::Display;
use std::ops::Range;

use mpdata_core::{Boundary, Snapshot};
use mpdata_ir::{Coordinates, Named};
use ndarray::{ArrayD, Dimension};

/// A result whose error is a cause and a remedy, which the name of the file is put before.
pub(crate) type Reading<T> = Result<T, String>;

/// The attributes that tell the kind and the version of every file of mpdata.
pub(crate) const MARK: &str = "mpdata_format";
pub(crate) const VERSION: &str = "mpdata_format_version";

/// Heights that differ by less than this share of their range are the same. The functions that
/// made them may round differently on another machine.
const ROUNDING: f64 = 1e-12;

/// A kind of file in its newest layout. A change of layout raises the version, and keeps reading
/// the older ones.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Format {
    pub kind: &'static str,
    pub version: u64,
}

impl Format {
    #[cfg(feature = "hdf5")]
    pub const RECORD: Self = Self { kind: "record", version: 1 };
    pub const CHECKPOINT: Self = Self { kind: "checkpoint", version: 3 };
    /// The file of the `Netcdf` sink.
    pub const SERIES: Self = Self { kind: "series", version: 1 };

    /// The message for a file of another kind.
    pub fn foreign(self) -> String {
        format!("this file is not an mpdata {}, or it is damaged; check the path", self.kind)
    }

    pub fn check_version(self, found: u64) -> Reading<()> {
        let Self { kind, version } = self;
        if found <= version {
            return Ok(());
        }
        Err(format!(
            "this {kind} has the newer format version {found}, and this mpdata reads up to version \
             {version}; update mpdata"
        ))
    }
}

/// The message for a file that cannot be read.
pub(crate) fn damaged(cause: impl Display) -> String {
    format!("this file is truncated or damaged ({cause}); use an intact copy")
}

/// The same for one of ours, of this `kind`.
pub(crate) fn damaged_as(kind: &str, cause: impl Display) -> String {
    format!("this {kind} is damaged ({cause}); use an intact copy")
}

/// What two models must share for one to continue the other's run, as names and texts. The texts
/// are part of the file format: a restore compares them letter by letter.
pub(crate) fn identity(snapshot: &Snapshot<'_>) -> [(&'static str, String); 9] {
    let model = snapshot.description;
    let edge = |boundary| match boundary {
        Boundary::Periodic => "periodic",
        Boundary::Cyclic => "cyclic",
        Boundary::Open => "open",
        Boundary::Rigid => "rigid",
        Boundary::Polar => "polar",
        _ => unreachable!("every edge has a name in the file format"),
    };
    let axes = model.axes.iter().zip(snapshot.axes).map(|(name, axis)| {
        let (points, [lower, upper]) = (axis.points(), axis.boundaries().map(edge));
        format!(
            "{name}: {points} points from {:e} by {:e}, {lower} to {upper}",
            axis.coordinate(0),
            axis.spacing()
        )
    });
    let shape = match (model.coordinates, snapshot.radius()) {
        (Coordinates::Stretched, _) => Some("stretched".to_owned()),
        (Coordinates::Terrain, _) => Some("terrain".to_owned()),
        (_, radius) => radius.map(|radius| format!("a sphere of radius {radius:e}")),
    };
    let solids = model.has_solids.then(|| "solids".to_owned());
    let names = |fields: &mut dyn Iterator<Item = usize>| {
        fields.map(|f| model.fields[f].name.as_str()).collect::<Vec<_>>().join(" ")
    };
    let without_vip = if model.has_prognosed_expression { "an expression" } else { "none" };
    let vip = model.vip.as_ref().map_or(without_vip.to_owned(), |vip| {
        let over = vip
            .denominator
            .map_or(String::new(), |field| format!(" / {}", model.fields[field].name));
        let bed = if model.has_bed { " over a bed" } else { "" };
        names(&mut vip.components.iter().copied()) + &over + bed
    });
    let (transported, aux) =
        (names(&mut (0..model.equations)), names(&mut (model.equations..model.fields.len())));
    [
        ("model", model.name.clone()),
        ("grid", axes.chain(shape).chain(solids).collect::<Vec<_>>().join("; ")),
        ("real", snapshot.real.to_owned()),
        ("fields", format!("transported: {transported}; aux: {aux}")),
        ("parameters", format!("[{}]", model.parameters.join(" "))),
        ("opts", format!("[{}]", model.options.names())),
        ("rhs_scheme", model.rhs_scheme.name().to_owned()),
        ("vip", vip),
        ("prs_scheme", model.pressure.map_or("none", Named::name).to_owned()),
    ]
}

/// Refuses a file of this `kind` that is of another model. `text` reads one of its attributes.
pub(crate) fn check_identity(
    kind: &str,
    snapshot: &Snapshot<'_>,
    text: impl Fn(&str) -> Reading<String>,
) -> Reading<()> {
    for (name, ours) in identity(snapshot) {
        let theirs = text(&format!("mpdata_{name}"))?;
        if theirs != ours {
            return Err(format!(
                "this {kind} is of another model or grid: its `{name}` is \"{theirs}\", not \
                 \"{ours}\"; build the model as it was, or take single fields with `load`"
            ));
        }
    }
    Ok(())
}

/// Refuses a file of this `kind` that holds other heights than this rank has. `read` gives some slabs of
/// those, which must have a given shape.
pub(crate) fn check_stored_heights(
    kind: &str,
    snapshot: &Snapshot<'_>,
    read: impl Fn(&[usize], Range<usize>) -> Reading<ArrayD<f64>>,
) -> Reading<()> {
    let Some(heights) = &snapshot.heights else { return Ok(()) };
    let part = &heights.part;
    let ours = part.without_lost_axes((heights.values)().map_err(|error| error.to_string())?);
    let slabs = if part.axes[0] { part.slabs.clone() } else { 0..ours.len() };
    let shape = Vec::from_iter(part.kept_axes().map(|d| part.shape[d]));
    let theirs = read(&shape, slabs.clone()).map_err(|cause| damaged_as(kind, cause))?;
    check_heights(kind, &ours, &theirs, slabs.start)
}

/// Refuses a file of this `kind` that has other heights, given the slabs of both from `first` on.
pub(crate) fn check_heights(
    kind: &str,
    ours: &ArrayD<f64>,
    theirs: &ArrayD<f64>,
    first: usize,
) -> Reading<()> {
    let allowed = ROUNDING * ours.fold(0.0, |most: f64, height| most.max(height.abs()));
    let is_same = |ours: f64, theirs: f64| (ours - theirs).abs() <= allowed;
    let Some(((mut index, ours), theirs)) =
        ours.indexed_iter().zip(theirs).find(|((_, ours), theirs)| !is_same(**ours, **theirs))
    else {
        return Ok(());
    };
    index[0] += first;
    Err(format!(
        "this {kind} is from a grid with other heights: its point {:?} lies at {theirs}, not {ours}; \
         build the model with the heights that it had, or take single fields with `load`",
        index.slice()
    ))
}

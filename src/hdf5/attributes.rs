//! The attributes that say which model a file belongs to.

use hdf5_metno::types::VarLenUnicode;
use hdf5_metno::{H5Type, Location, Result};
use mpdata_core::{Boundary, Coordinates, PressureScheme, Snapshot};

use super::format::Format;
use super::integrity;
use super::open::Opened;

pub(super) fn write_number<V: H5Type>(on: &Location, name: &str, value: V) -> Result<()> {
    on.new_attr::<V>().create(name)?.write_scalar(&value)
}

pub(super) fn write_text(on: &Location, name: &str, text: &str) -> Result<()> {
    let text: VarLenUnicode =
        text.replace('\0', " ").parse().map_err(|error| format!("{error}"))?;
    write_number(on, name, text)
}

pub(super) fn read_number<V: H5Type>(on: &Location, name: &str) -> Result<V> {
    on.attr(name)?.read_scalar()
}

pub(super) fn read_text(on: &Location, name: &str) -> Result<String> {
    let text: VarLenUnicode = read_number(on, name)?;
    Ok(String::from_utf8_lossy(text.as_bytes()).into_owned())
}

/// What two models must share for one to continue the other's run, as names and texts. The texts
/// are part of the file format: a restore compares them letter by letter.
pub(super) fn identity(snapshot: &Snapshot<'_>) -> [(&'static str, String); 9] {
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
    let names = |fields: &mut dyn Iterator<Item = usize>| {
        fields.map(|f| model.fields[f].name).collect::<Vec<_>>().join(" ")
    };
    let without_vip = if model.has_prognosed_expression { "an expression" } else { "none" };
    let vip = model.vip.as_ref().map_or(without_vip.to_owned(), |vip| {
        let over = vip
            .denominator
            .map_or(String::new(), |field| format!(" / {}", model.fields[field].name));
        names(&mut vip.components.iter().copied()) + &over
    });
    let pressure = match model.pressure {
        None => "none",
        Some(PressureScheme::Mr) => "mr",
        Some(PressureScheme::Cr) => "cr",
        Some(PressureScheme::Fft) => "fft",
    };
    let (transported, aux) =
        (names(&mut (0..model.equations)), names(&mut (model.equations..model.fields.len())));
    [
        ("model", model.name.to_owned()),
        ("grid", axes.chain(shape).collect::<Vec<_>>().join("; ")),
        ("real", snapshot.real.to_owned()),
        ("fields", format!("transported: {transported}; aux: {aux}")),
        ("parameters", format!("[{}]", model.parameters.join(" "))),
        ("opts", format!("[{}]", model.options.names())),
        ("rhs_scheme", model.rhs_scheme.to_owned()),
        ("vip", vip),
        ("prs_scheme", pressure.to_owned()),
    ]
}

/// The attributes of every record and checkpoint. Each parameter has its own name.
pub(super) fn write_header(file: &Location, format: Format, snapshot: &Snapshot<'_>) -> Result<()> {
    write_text(file, "mpdata_format", format.kind)?;
    write_number(file, "mpdata_format_version", format.version)?;
    for (name, text) in identity(snapshot) {
        write_text(file, &format!("mpdata_{name}"), &text)?;
    }
    write_number(file, "mpdata_n_iters", snapshot.n_iters as u64)?;
    write_number(file, "mpdata_timestep", snapshot.metadata.clock.timestep as u64)?;
    write_number(file, "mpdata_dt", snapshot.metadata.clock.dt)?;
    let mut parameters = snapshot.description.parameters.iter().zip(&snapshot.metadata.parameters);
    parameters.try_for_each(|(name, &value)| write_number(file, name, value))
}

/// The message for a file of this `kind` that cannot be read.
pub(super) fn damaged(kind: &str, cause: impl std::fmt::Display) -> String {
    format!("this {kind} is damaged ({cause}); use an intact copy")
}

/// Refuses a file that is not of this model, in the `format` or an earlier version of it, or that
/// the library cannot read safely. Returns its version.
pub(super) fn check_header(
    opened: &Opened,
    format: Format,
    snapshot: &Snapshot<'_>,
) -> Result<u64> {
    let (file, Format { kind, version: newest }) = (&opened.file, format);
    let damaged = |cause| hdf5_metno::Error::from(damaged(kind, cause));
    let foreign = || {
        Err(format!("this file is not an mpdata {kind}, or it is damaged; check the path").into())
    };
    let Ok(version) = read_number::<u64>(file, "mpdata_format_version") else { return foreign() };
    let heaps = integrity::check_heaps(opened).map_err(damaged)?;
    if read_text(file, "mpdata_format").map_err(damaged)? != kind {
        return foreign();
    }
    if version > newest {
        let known = format!("this mpdata reads up to version {newest}");
        return Err(format!(
            "this {kind} has the newer format version {version}, and {known}; update mpdata"
        )
        .into());
    }
    for (name, ours) in identity(snapshot) {
        let theirs = read_text(file, &format!("mpdata_{name}")).map_err(damaged)?;
        if theirs != ours {
            let remedy = "build the model as it was, or take single fields with `load`";
            return Err(format!("this {kind} is of another model or grid: its `{name}` is \"{theirs}\", not \"{ours}\"; {remedy}").into());
        }
    }
    if format == Format::CHECKPOINT && version == 1 {
        integrity::check_chunk_indexes(opened, heaps).map_err(damaged)?;
    }
    Ok(version)
}

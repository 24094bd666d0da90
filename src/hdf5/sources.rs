//! The files that a model's fields follow, in its checkpoint.
//!
//! Texts are kept as bytes, each followed by a 0, since HDF5 has no checksum for its strings.

use std::path::PathBuf;

use hdf5_metno::{File, Group, H5Type, Result};
use mpdata_core::Snapshot;

use crate::date::{Calendar, Date, Origin};
use crate::input::{Followed, Source};
use crate::run::Run;

const GROUP: &str = "followed";
/// The paths of a series after its first. They are a dataset, since a large attribute has no checksum.
const MORE_PATHS: &str = "more_paths";

fn write_list<V: H5Type>(group: &Group, name: &str, values: &[V]) -> Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    group.new_attr_builder().with_data(values).create(name).map(drop)
}

fn read_list<V: H5Type>(group: &Group, name: &str) -> Result<Vec<V>> {
    let is_there = group.attr_names()?.iter().any(|other| other == name);
    if is_there { group.attr(name)?.read_raw() } else { Ok(Vec::new()) }
}

fn to_bytes(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<u8> {
    texts.into_iter().flat_map(|text| [text.as_ref().as_bytes(), &[0]].concat()).collect()
}

fn to_texts(bytes: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(bytes).split_terminator('\0').map(String::from).collect()
}

fn write_texts(
    group: &Group,
    name: &str,
    texts: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<()> {
    write_list(group, name, &to_bytes(texts))
}

fn read_texts(group: &Group, name: &str) -> Result<Vec<String>> {
    read_list(group, name).map(|bytes| to_texts(&bytes))
}

/// It is left out unless it is set.
fn write_flag(group: &Group, name: &str, is_set: bool) -> Result<()> {
    write_list(group, name, is_set.then_some(1_u8).as_slice())
}

fn read_flag(group: &Group, name: &str) -> Result<bool> {
    read_list::<u8>(group, name).map(|flag| flag == [1])
}

fn has_member(group: &Group, name: &str) -> Result<bool> {
    Ok(group.member_names()?.iter().any(|other| other == name))
}

fn write_source(group: &Group, source: &Source) -> Result<()> {
    let Source { paths, variable, selected, axes, fill, starting, is_backwards } = source;
    write_texts(group, "input", [&paths[0].to_string_lossy(), variable.as_str()])?;
    write_texts(group, "axes", axes)?;
    write_texts(group, "selected_axes", selected.iter().map(|(axis, _)| axis))?;
    write_list(group, "selected_values", &Vec::from_iter(selected.iter().map(|&(_, at)| at)))?;
    write_list(group, "fill", fill.as_slice())?;
    write_texts(group, "starting", starting)?;
    write_flag(group, "backwards", *is_backwards)?;
    let more = to_bytes(paths[1..].iter().map(|path| path.to_string_lossy()));
    if !more.is_empty() {
        let builder = group.new_dataset_builder().obj_track_times(false);
        builder.chunk(more.len()).fletcher32().with_data(&more).create(MORE_PATHS)?;
    }
    Ok(())
}

fn read_source(group: &Group) -> Result<Source> {
    let [path, variable] = <[String; 2]>::try_from(read_texts(group, "input")?)
        .map_err(|_| format!("it does not say what `{}` is", group.name()))?;
    let more = has_member(group, MORE_PATHS)?.then(|| group.dataset(MORE_PATHS)?.read_raw());
    let more = to_texts(&more.transpose()?.unwrap_or_default());
    let (axes, values) =
        (read_texts(group, "selected_axes")?, read_list(group, "selected_values")?);
    Ok(Source {
        paths: [path].into_iter().chain(more).map(PathBuf::from).collect(),
        variable,
        selected: axes.into_iter().zip(values).collect(),
        axes: read_texts(group, "axes")?,
        fill: read_list(group, "fill")?.pop(),
        starting: read_texts(group, "starting")?.pop(),
        is_backwards: read_flag(group, "backwards")?,
    })
}

fn read_origin(all: &Group) -> Result<Option<Origin>> {
    let date = match &read_texts(all, "date")?[..] {
        [] => return Ok(None),
        [date, calendar] => Calendar::named(calendar).and_then(|it| Date::parse(date, it)),
        _ => None,
    };
    Ok(Some(Origin {
        date: date.ok_or("its date is impossible")?,
        is_backwards: read_flag(all, "backwards")?,
    }))
}

pub(super) fn write(file: &File, model: &Snapshot<'_>, run: &Run) -> Result<()> {
    if run.origin.is_none() && run.sources.iter().next().is_none() {
        return Ok(());
    }
    let groups = file.create_group_builder().obj_track_times(false);
    let all = groups.create(GROUP)?;
    if let Some(Origin { date, is_backwards }) = run.origin {
        write_texts(&all, "date", [&date.to_string(), date.calendar.name()])?;
        write_flag(&all, "backwards", is_backwards)?;
    }
    run.sources.iter().try_for_each(|(field, source)| {
        let name = format!("{GROUP}/{}", model.description.fields[field].name);
        write_source(&groups.create(name.as_str())?, source)
    })
}

pub(super) fn read(file: &File, model: &Snapshot<'_>) -> Result<Followed> {
    if !has_member(file, GROUP)? {
        return Ok(Followed { origin: None, sources: Vec::new() });
    }
    let all = file.group(GROUP)?;
    let source = |name: String| {
        let field = model.description.fields.iter().position(|field| field.name == name);
        Ok((
            field.ok_or_else(|| format!("it has no field `{name}`"))?,
            read_source(&all.group(&name)?)?,
        ))
    };
    let sources = all.member_names()?.into_iter().map(source).collect::<Result<_>>()?;
    Ok(Followed { origin: read_origin(&all)?, sources })
}

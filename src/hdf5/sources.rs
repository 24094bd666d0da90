//! The files that a model's fields follow, in its checkpoint.
//!
//! Texts are kept as bytes, each followed by a 0, since HDF5 has no checksum for its strings.

use hdf5_metno::{File, Group, H5Type, Result};
use mpdata_core::Snapshot;

use crate::input::{Source, Sources};

const GROUP: &str = "followed";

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

fn write_texts<'a>(
    group: &Group,
    name: &str,
    texts: impl IntoIterator<Item = &'a String>,
) -> Result<()> {
    write_list(group, name, &Vec::from_iter(texts.into_iter().flat_map(|it| it.bytes().chain([0]))))
}

fn read_texts(group: &Group, name: &str) -> Result<Vec<String>> {
    let bytes = read_list(group, name)?;
    Ok(String::from_utf8_lossy(&bytes).split_terminator('\0').map(String::from).collect())
}

pub(super) fn write(file: &File, model: &Snapshot<'_>, sources: &Sources) -> Result<()> {
    let groups = file.create_group_builder().obj_track_times(false);
    if !sources.all.is_empty() {
        groups.create(GROUP)?;
    }
    sources.all.iter().try_for_each(|(&field, Source { path, variable, selected, axes, fill })| {
        let group =
            groups.create(format!("{GROUP}/{}", model.description.fields[field].name).as_str())?;
        write_texts(&group, "input", [&path.to_string_lossy().into_owned(), variable])?;
        write_texts(&group, "axes", axes)?;
        write_texts(&group, "selected_axes", selected.iter().map(|(axis, _)| axis))?;
        write_list(&group, "selected_values", &Vec::from_iter(selected.iter().map(|&(_, at)| at)))?;
        write_list(&group, "fill", fill.as_slice())
    })
}

/// The source of each field that has one, with the field's number.
pub(super) fn read(file: &File, model: &Snapshot<'_>) -> Result<Vec<(usize, Source)>> {
    if !file.member_names()?.iter().any(|name| name == GROUP) {
        return Ok(Vec::new());
    }
    let all = file.group(GROUP)?;
    let source = |name: String| {
        let field = model.description.fields.iter().position(|field| field.name == name);
        let group = all.group(&name)?;
        let [path, variable] = <[String; 2]>::try_from(read_texts(&group, "input")?)
            .map_err(|_| format!("it does not say what `{name}` follows"))?;
        let (axes, values) =
            (read_texts(&group, "selected_axes")?, read_list(&group, "selected_values")?);
        let source = Source {
            path: path.into(),
            variable,
            selected: axes.into_iter().zip(values).collect(),
            axes: read_texts(&group, "axes")?,
            fill: read_list(&group, "fill")?.pop(),
        };
        Ok((field.ok_or_else(|| format!("it has no field `{name}`"))?, source))
    };
    all.member_names()?.into_iter().map(source).collect()
}

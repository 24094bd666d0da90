//! Takes up the file of an earlier run, after a `restore`.

use std::fs::File;
use std::path::Path;

use mpdata_core::{Error, Result};

use super::growing::{COUNT, Growing};
use super::layout::Layout;
use crate::input::store::{MARK, Reading, bytes_at, damaged, open_classic};
use crate::output::Record;
use crate::output::cf::{TIME, heights_name};
use crate::output::format::{Format, check_heights, check_identity};

const ANOTHER_PATH: &str = "give the sink another path";

/// The file at `path`, which must have one of these `layouts`. Its records up to `record` are kept.
pub(super) fn open(path: &Path, layouts: [Layout<'_>; 2], record: &Record<'_>) -> Result<Growing> {
    let opened = read(path, layouts, record);
    opened.map_err(|cause| Error::file(path, format!("cannot continue the series: {cause}")))
}

fn read(path: &Path, layouts: [Layout<'_>; 2], record: &Record<'_>) -> Reading<Growing> {
    let format @ Format { kind, .. } = Format::SERIES;
    let file = open_classic(File::open(path).map_err(damaged)?);
    let file = file.map_err(|cause| format!("{cause}, or {ANOTHER_PATH}"))?;
    let attribute = |name: &str| file.global_attribute(name).ok().map(|it| &it.value);
    let text = |name: &str| attribute(name).and_then(|it| it.as_string()).unwrap_or_default();
    let number = |name: &str| attribute(name).and_then(|it| it.as_f64()).unwrap_or(f64::NAN);
    if text(MARK) != kind {
        return Err(format!("this file is not from a `Netcdf` sink; {ANOTHER_PATH}"));
    }
    format.check_version(number("mpdata_format_version") as u64)?;
    check_identity(kind, record.snapshot, |name| Ok(text(name)))?;

    // The file's header and the offset of its records, if it has this layout.
    let matching = |layout: &mut Layout<'_>| -> Reading<Option<(Vec<u8>, usize)>> {
        layout.numbers.iter_mut().for_each(|(name, value)| *value = number(name));
        let (expected, len) = layout.encode().map_err(|error| error.to_string())?;
        let header =
            File::open(path).and_then(|it| bytes_at(&it, 0, len as u64)).map_err(damaged)?;
        let is_same = header.get(COUNT.end..) == Some(&expected[COUNT.end..len]);
        Ok(is_same.then_some((header, expected.len())))
    };
    let mut loose = layouts.clone();
    loose.iter_mut().for_each(Layout::loosen);
    let found = layouts.into_iter().chain(loose).find_map(|mut layout| {
        Some(matching(&mut layout).transpose()?.map(|found| (layout, found)))
    });
    let Some((layout, (header, start))) = found.transpose()? else {
        let variables = file.variables().map_err(damaged)?.iter().map(|it| &it.name);
        return Err(format!(
            "it holds {:?}, and this sink has other fields, units or another `start_date`, or a \
             program has edited it; choose them as before, or {ANOTHER_PATH}",
            Vec::from_iter(variables)
        ));
    };
    if let Some(ours) = &layout.heights {
        let theirs = file.read_variable_as_f64(heights_name(record.snapshot)).map_err(damaged)?;
        check_heights(kind, ours, &theirs, 0)?;
    }
    let times = file.read_variable_as_f64(TIME).map_err(damaged)?;
    let is_backwards =
        times.iter().find(|&&time| time != 0.0).map_or(layout.is_backwards(), |&time| time < 0.0);
    let kept = Vec::from_iter(times.abs().into_iter().take_while(|&time| time <= record.time()));
    Ok(Growing {
        header,
        start: start as u64,
        record_size: layout.record_size(),
        kept: kept.len() as u32,
        last_time: kept.last().copied(),
        is_backwards,
    })
}

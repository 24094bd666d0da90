//! Takes up the file of an earlier run, after a `restore`.

use std::fs::File;
use std::path::Path;

use mpdata_core::{Error, Result};
use ndarray::ArrayD;

use super::growing::Growing;
use super::layout::Layout;
use crate::classic::{COUNT, Classic, bytes_at};
use crate::format::{Format, MARK, Reading, VERSION, check_heights, check_identity, damaged};
use crate::output::Record;
use crate::output::cf::heights_name;

const ANOTHER_PATH: &str = "give the sink another path";

/// The file at `path`, which must have one of these `layouts`. Its records up to `record` are kept.
pub(super) fn open(path: &Path, layouts: [Layout<'_>; 2], record: &Record<'_>) -> Result<Growing> {
    let opened = read(path, layouts, record);
    opened.map_err(|cause| Error::file(path, format!("cannot continue the series: {cause}")))
}

fn read(path: &Path, layouts: [Layout<'_>; 2], record: &Record<'_>) -> Reading<Growing> {
    let format @ Format { kind, .. } = Format::SERIES;
    let file = File::open(path).and_then(Classic::open);
    let file = file.map_err(|cause| format!("{}, or {ANOTHER_PATH}", damaged(cause)))?;
    if file.text(MARK) != kind {
        return Err(format!("this file is not from a `Netcdf` sink; {ANOTHER_PATH}"));
    }
    format.check_version(file.number(VERSION) as u64)?;
    check_identity(kind, record.snapshot, |name| Ok(file.text(name)))?;

    // The file's header and the offset of its records, if it has this layout.
    let matching = |layout: &mut Layout<'_>| -> Reading<Option<(Vec<u8>, usize)>> {
        layout.numbers.iter_mut().for_each(|(name, value)| *value = file.number(name));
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
        let variables = file.header.variables.iter().map(|it| &it.name);
        return Err(format!(
            "it holds {:?}, and this sink has other fields, units or another `start_date`, or a \
             program has edited it; choose them as before, or {ANOTHER_PATH}",
            Vec::from_iter(variables)
        ));
    };
    if let Some(ours) = &layout.heights {
        let theirs = file.values(heights_name(record.snapshot), 0..ours.len()).map_err(damaged)?;
        check_heights(
            kind,
            ours,
            &ArrayD::from_shape_vec(ours.shape(), theirs).map_err(damaged)?,
            0,
        )?;
    }
    // Each record starts with its time.
    let (start, size) = (start as u64, layout.record_size());
    if file.len.saturating_sub(start) / size < file.header.numrecs {
        return Err(damaged("it has fewer records than it counts"));
    }
    let time =
        |nth| file.bytes(start + nth * size, 8).map(|it| f64::from_be_bytes(it.as_chunks().0[0]));
    let times: Vec<f64> =
        (0..file.header.numrecs).map(time).collect::<Result<_, _>>().map_err(damaged)?;
    let is_backwards =
        times.iter().find(|&&time| time != 0.0).map_or(layout.is_backwards(), |&time| time < 0.0);
    let kept =
        Vec::from_iter(times.into_iter().map(f64::abs).take_while(|&time| time <= record.time()));
    Ok(Growing {
        header,
        start,
        record_size: size,
        kept: kept.len() as u32,
        last_time: kept.last().copied(),
        is_backwards,
    })
}

//! Reads a field from a netCDF-4 or HDF5 file that another program wrote.

use std::path::Path;

use hdf5_metno::types::{FixedAscii, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5_metno::{Dataset, File, Result};
use mpdata_core::{Error, Part, Snapshot};
use ndarray::{ArrayD, Axis, Dimension};

use super::open::{Opened, open};
use super::{ffi, selection};
use crate::output::record::missing;

/// What netCDF leaves in a float variable that was never written and names no `_FillValue`.
const DEFAULT_FILL: f64 = 9.969_209_968_386_869e36;

/// The number of the model's `field`, and this rank's part of `variable`.
pub(crate) fn read_field(
    model: &Snapshot<'_>,
    field: &str,
    path: &Path,
    variable: &str,
) -> mpdata_core::Result<(usize, ArrayD<f64>)> {
    let names = || model.description.fields.iter().map(|field| field.name);
    let index =
        names().position(|name| name == field).ok_or_else(|| missing("field", field, names()))?;
    let values = open(path).and_then(|Opened { file, .. }| {
        let values = read(&file, variable, model.description.axes, &model.arrays[index].part);
        values.map_err(|error| Error::file(path, format!("cannot load `{variable}`: {error}")))
    });
    Ok((index, model.ranks.agree(values)?))
}

fn read(file: &File, variable: &str, axes: &[&str], part: &Part) -> Result<ArrayD<f64>> {
    let dataset = file.dataset(variable).map_err(|_| {
        format!(
            "there is no such variable; the file has {:?}",
            file.member_names().unwrap_or_default()
        )
    })?;
    let shape = dataset.shape();
    let skipped = usize::from(shape.len() == axes.len() + 1 && shape[0] == 1);
    if shape.len() - skipped != axes.len() {
        let remedy =
            "select one time or level first, so that at most a leading axis of length 1 is extra";
        return Err(format!(
            "its shape is {shape:?}, but the grid's is {:?}; {remedy}",
            part.shape
        )
        .into());
    }
    let order = order(file, &dataset, axes, skipped)?;
    let ordered: Vec<usize> = order.iter().map(|&d| shape[skipped + d]).collect();
    if ordered != part.shape {
        let remedy = "regrid it, or name its axes as the model does if they are in another order";
        return Err(format!(
            "its shape is {ordered:?}, but the grid's is {:?} along {axes:?}; {remedy}",
            part.shape
        )
        .into());
    }
    let mut values: ArrayD<f64> =
        dataset.read_slice(selection(shape.len(), skipped + order[0], part.slabs.clone()))?;
    if skipped == 1 {
        values = values.index_axis_move(Axis(0), 0);
    }
    unpacked(&dataset, values.permuted_axes(order), part.slabs.start)
}

/// For each of the model's axes, the variable's axis of the same name. The others keep their order.
fn order(file: &File, dataset: &Dataset, axes: &[&str], skipped: usize) -> Result<Vec<usize>> {
    let labels = texts(dataset, "DIMENSION_LABELS");
    let mut named: Vec<Option<usize>> = Vec::new();
    for &name in axes {
        // A scale lies in the variable's group or one above it.
        let path = dataset.name();
        let beside = path
            .rmatch_indices('/')
            .filter_map(|(end, _)| file.dataset(&format!("{}/{name}", &path[..end])).ok());
        let scales: Vec<Dataset> = beside.collect();
        let scale_of =
            |d: usize| scales.iter().find(|scale| ffi::is_attached(dataset, scale, skipped + d));
        let is_named = |&d: &usize| {
            scale_of(d).is_some() || labels.get(skipped + d).is_some_and(|label| label == name)
        };
        let axis = (0..axes.len()).filter(|&d| !named.contains(&Some(d))).find(is_named);
        let coordinates = axis.and_then(scale_of).and_then(|scale| scale.read_raw::<f64>().ok());
        if coordinates.is_some_and(|values| values.first() > values.last()) {
            return Err(format!(
                "its axis `{name}` runs backwards; sort it first, as with xarray's `sortby`"
            )
            .into());
        }
        named.push(axis);
    }
    let mut unnamed = (0..axes.len()).filter(|&d| !named.contains(&Some(d)));
    Ok(named.iter().filter_map(|axis| axis.or_else(|| unnamed.next())).collect())
}

/// The strings of an attribute, however they are stored; none if it is missing.
fn texts(dataset: &Dataset, name: &str) -> Vec<String> {
    fn all<S: hdf5_metno::H5Type + AsRef<[u8]>>(
        dataset: &Dataset,
        name: &str,
    ) -> Result<Vec<String>> {
        let texts = dataset.attr(name)?.read_raw::<S>()?;
        Ok(texts.iter().map(|text| String::from_utf8_lossy(text.as_ref()).into_owned()).collect())
    }
    let texts = all::<VarLenAscii>(dataset, name).or_else(|_| all::<VarLenUnicode>(dataset, name));
    texts.or_else(|_| all::<FixedAscii<64>>(dataset, name)).unwrap_or_default()
}

/// Applies the CF conventions to stored values whose first slab has index `first`.
fn unpacked(dataset: &Dataset, stored: ArrayD<f64>, first: usize) -> Result<ArrayD<f64>> {
    let numbers = |name: &str| -> Result<Vec<f64>> {
        let values = dataset.attr(name).map_or(Ok(Vec::new()), |attribute| attribute.read_raw());
        values.map_err(|_| format!("its `{name}` is not a number; correct that attribute").into())
    };
    let fills = [numbers("_FillValue")?, numbers("missing_value")?, vec![DEFAULT_FILL]].concat();
    let (scale, offset) = (
        numbers("scale_factor")?.pop().unwrap_or(1.0),
        numbers("add_offset")?.pop().unwrap_or(0.0),
    );
    let datatype = dataset.dtype()?;
    let kind = datatype.to_descriptor()?;
    // An attribute may be wider than the variable that it describes.
    let single = matches!(kind, TypeDescriptor::Float(_)) && datatype.size() == 4;
    let is_fill = |value: f64| {
        fills.iter().any(|&fill| value == fill || single && value == f64::from(fill as f32))
    };
    let unsigned =
        matches!(kind, TypeDescriptor::Integer(_)) && texts(dataset, "_Unsigned") == ["true"];
    let wrap = if unsigned { 256_f64.powi(datatype.size() as i32) } else { 0.0 };
    let unpack = |value: f64| if value < 0.0 { value + wrap } else { value } * scale + offset;

    if let Some((mut index, value)) =
        stored.indexed_iter().find(|&(_, &value)| is_fill(value) || !unpack(value).is_finite())
    {
        index[0] += first;
        let remedy = "fill the gaps first, as with xarray's `fillna`";
        return Err(format!(
            "it has a fill value or missing value ({value}) at {:?}; {remedy}",
            index.slice()
        )
        .into());
    }
    Ok(stored.mapv_into(unpack))
}

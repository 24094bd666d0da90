//! `load`: a variable that has the grid's shape, point by point.

use std::f64::consts::TAU;

use ndarray::ArrayD;

use super::axis::FileAxis;
use super::coordinates::{Bracket, Coordinates};
use super::pairing::Pairing;
use super::sampler::Sampler;
use super::store::Reading;
use super::target::{ModelAxis, Target};
use super::variable::Variable;
use crate::direction::Direction;
use crate::text::readable;

/// Coordinates that differ by this share of a step are the same.
const TOLERANCE: f64 = 0.01;

/// This rank's part of the field.
pub(super) fn load(
    variable: &Variable,
    target: &Target,
    warnings: &mut Vec<String>,
) -> Reading<ArrayD<f64>> {
    let mut brackets = Vec::new();
    for (d, axis) in pair(variable, target, warnings)?.into_iter().enumerate() {
        let Some(axis) = axis else { continue };
        let order = order(variable, &variable.axes[axis], &target.axes[d], warnings);
        brackets.push((axis, target.indices(d).mapv(|index| Bracket::on(order[index]))));
    }
    let remedy =
        "fill the gaps first, as with xarray's `fillna`, or use `set_from` with `.fill(..)`";
    Sampler::new(target, &vec![0; variable.axes.len()], brackets)
        .sample(variable, None, None, remedy)
}

/// For each of the model's axes, the variable's. Axes of length 1 need no partner.
fn pair(
    variable: &Variable,
    target: &Target,
    warnings: &mut Vec<String>,
) -> Reading<Vec<Option<usize>>> {
    let free = variable.free_axes(&vec![None; variable.axes.len()]);
    let direction = |&axis: &usize| variable.axes[axis].direction;
    let mut model = target.axes.clone();
    // A vertical section may go into `dims(x, y)`.
    if let [_, upward] = &mut model[..]
        && upward.direction == Some(Direction::Y)
        && free.iter().any(|axis| direction(axis) == Some(Direction::Z))
    {
        upward.direction = Some(Direction::Z);
    }
    let mut pairing = Pairing::by_names(variable, free, &model);
    let open = Vec::from_iter(pairing.open().into_iter().filter(|&d| model[d].len() > 1));
    let (theirs, ours) = (variable.layout(), target.layout());
    let select = "select one time or level first, as `set_from` does with `.select(..)`";
    if let Some(&time) = pairing.left.iter().find(|axis| direction(axis) == Some(Direction::Time)) {
        let time = &variable.axes[time].name;
        return Err(format!("its shape is {theirs}, and `{time}` is a time; {select}"));
    }
    if pairing.left.len() > open.len() {
        return Err(format!("its shape is {theirs}, but the grid's is {ours}; {select}"));
    }
    warnings.extend(pairing.in_order(&open));
    let lens = pairing.pairs.iter().map(|axis| axis.map_or(1, |axis| variable.axes[axis].len));
    if !lens.eq(model.iter().map(ModelAxis::len)) {
        return Err(format!(
            "its shape is {theirs}, but the grid's is {ours}; interpolate it with `set_from`, or \
             name its axes as the model does if they are in another order"
        ));
    }
    Ok(pairing.pairs)
}

/// The file's index for each point of the model's axis. It warns unless they lie at the same places.
fn order(
    variable: &Variable,
    axis: &FileAxis,
    own: &ModelAxis,
    warnings: &mut Vec<String>,
) -> Vec<usize> {
    let as_stored = Vec::from_iter(0..axis.len);
    let file = match Coordinates::read(axis, &*variable.store, axis.period()) {
        Ok(file) => file,
        Err(cause) => {
            let warning = format!("{} is loaded as it is stored, but {cause}", variable.title());
            warnings.extend(axis.has_coordinates().then_some(warning));
            return as_stored;
        }
    };
    let in_file = |order: &[usize]| Vec::from_iter(order.iter().map(|&nth| file.index(nth)));
    // The model may be in radians or metres, and in heights where the file has depths.
    let radian = axis.turn().unwrap_or(360.0) / TAU;
    let is_angle = axis.turn().is_some() || axis.units().is_empty();
    let is_in_km = ["km", "kilomet"].iter().any(|unit| axis.units().starts_with(unit));
    let factors = [Some(1.0), is_angle.then_some(radian), is_in_km.then_some(1e-3)];
    let mut fallback = None;
    for factor in factors.into_iter().flatten() {
        let positions = Vec::from_iter(own.coordinates.iter().map(|own| factor * own));
        let rolled = rolled(&file, axis, &positions);
        let rising = rolled.as_ref().unwrap_or(&as_stored);
        if agree(&file, axis, rising, &positions) {
            return in_file(rising);
        }
        let depths = Vec::from_iter(positions.iter().map(|height| -height));
        let falling = Vec::from_iter((0..axis.len).rev());
        if axis.is_depth() && agree(&file, axis, &falling, &depths) {
            return in_file(&falling);
        }
        fallback = fallback.or(rolled);
    }
    let is_down = (axis.is_depth() || axis.is_pressure()) && !own.points_down_like(axis);
    let (order, how) = match fallback {
        Some(rolled) => (in_file(&rolled), "to the nearest longitude"),
        None if is_down && axis.is_pressure() && own.direction == Some(Direction::Z) => {
            (in_file(&as_stored).into_iter().rev().collect(), "from the highest pressure up")
        }
        None if is_down => (as_stored, "as it is stored"),
        None => (in_file(&as_stored), "in rising order"),
    };
    let [first, last] = [0, own.len() - 1].map(|index| readable(own.coordinates[index], 7));
    warnings.push(format!(
        "the coordinates of {} along `{}` ({}) are not those of the grid's `{}` ({first} to {last}), \
         or are spaced otherwise; it is loaded point by point, {how}. Give the grid the file's \
         coordinates, or interpolate with `set_from`",
        variable.title(),
        axis.name,
        format!("{} {}", file.extent(), axis.units()).trim_end(),
        own.name
    ));
    order
}

/// If both the `file` and the `positions` go once round the globe, the nearest coordinate to each.
fn rolled(file: &Coordinates, axis: &FileAxis, positions: &[f64]) -> Option<Vec<usize>> {
    let count = file.points_per_turn()?;
    let step = axis.period()? / count as f64;
    let is_alike = ((positions[1] - positions[0]) / step - 1.0).abs() < TOLERANCE;
    let shift = ((positions[0] - file.values[0]) / step).round().rem_euclid(count as f64) as usize;
    let nth = |index: usize| if shift == 0 { index } else { (index + shift) % count };
    is_alike.then(|| (0..positions.len()).map(nth).collect())
}

/// Whether the coordinates of the `file`, in this `order`, are the `positions`.
fn agree(file: &Coordinates, axis: &FileAxis, order: &[usize], positions: &[f64]) -> bool {
    let steps = file.values.windows(2).map(|pair| pair[1] - pair[0]);
    let allowed = TOLERANCE * steps.fold(f64::MAX, f64::min) + file.rounding;
    order.iter().zip(positions).all(|(&nth, position)| {
        let offset = file.values[nth] - position;
        let turns = axis.period().map_or(0.0, |period| period * (offset / period).round());
        (offset - turns).abs() <= allowed
    })
}

//! `load`: a variable that has the grid's shape, point by point.

use std::f64::consts::TAU;

use super::axis::FileAxis;
use super::coordinates::{Bracket, Coordinates, TOLERANCE, allowed_offset, within_half_a_turn};
use super::curvilinear::{Positions, warning_of_winds};
use super::pairing::Pairing;
use super::sampler::Sampler;
use super::store::Reading;
use super::target::{ModelAxis, Target};
use super::variable::Variable;
use crate::direction::Direction;
use crate::text::readable;

pub(super) fn sampler(
    variable: &Variable,
    target: &Target,
    warnings: &mut Vec<String>,
) -> Reading<Sampler> {
    let curved = target.angles.map(|_| Positions::find(variable));
    let given = match (target.angles, &curved) {
        (Some(angles), Some(Ok(Some(it)))) if it.are_unnamed(variable) => {
            angles.into_iter().zip(it.axes).collect()
        }
        _ => Vec::new(),
    };
    let pairs = pair(variable, target, &given, warnings)?;
    let (mut orders, mut brackets) = (vec![vec![0]; pairs.len()], Vec::new());
    for (d, &axis) in pairs.iter().enumerate() {
        let Some(axis) = axis else { continue };
        // The coordinates along a curved grid's own axes say nothing about where it lies.
        let is_curved = matches!(&curved, Some(Ok(Some(it))) if it.axes.contains(&axis));
        let warnings = if is_curved { &mut Vec::new() } else { &mut *warnings };
        orders[d] = order(variable, &variable.axes[axis], &target.axes[d], warnings);
        brackets.push((axis, target.indices(d).mapv(|index| Bracket::on(orders[d][index]))));
    }
    match curved {
        Some(Ok(Some(positions))) => {
            if !lies_on_grid(&positions, target, &pairs, &orders) {
                warnings.push(format!(
                    "{} lies on a curved grid, whose longitudes and latitudes are not the model's; it \
                     is loaded point by point. Interpolate it with `set_from`",
                    variable.title()
                ));
            }
            warnings.extend(warning_of_winds(variable, &positions));
        }
        Some(Err(cause)) => {
            warnings.push(format!("{} is loaded point by point, but {cause}", variable.title()))
        }
        _ => {}
    }
    Ok(Sampler::new(target, &vec![0; variable.axes.len()], brackets))
}

/// Whether `positions` are those of the grid, if each axis of that takes the file's in these `orders`.
fn lies_on_grid(
    positions: &Positions,
    target: &Target,
    pairs: &[Option<usize>],
    orders: &[Vec<usize>],
) -> bool {
    let Some([lon, lat]) = target.angles else { return false };
    let [lons, lats] = [lon, lat]
        .map(|d| Vec::from_iter(target.axes[d].coordinates.iter().map(|&it| target.degrees(it))));
    let agree = |index: fn(usize, usize) -> [usize; 2]| {
        positions.agree_with(&lons, &lats, |i, j| index(orders[lon][i], orders[lat][j]))
    };
    let [x, y] = positions.axes.map(Some);
    [pairs[lon], pairs[lat]] == [x, y] && agree(|i, j| [i, j])
        || [pairs[lon], pairs[lat]] == [y, x] && agree(|i, j| [j, i])
}

/// For each of the model's axes, the variable's. Axes of length 1 need no partner, and some pairs
/// may be `given`.
fn pair(
    variable: &Variable,
    target: &Target,
    given: &[(usize, usize)],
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
    let mut pairing = Pairing::by_names(variable, free, &model, given);
    let open = Vec::from_iter(pairing.open().into_iter().filter(|&d| model[d].len() > 1));
    let (theirs, ours) = (variable.layout(), target.layout());
    let select = "select one time or level first, as `set_from` does with `.select(..)`";
    if let Some(&time) = pairing.left.iter().find(|&&axis| variable.axes[axis].is_time()) {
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
    let file = match Coordinates::read(axis, &*variable.store, axis.angle()) {
        Ok(file) => file,
        Err(cause) => {
            let warning = format!("{} is loaded as it is stored, but {cause}", variable.title());
            warnings.extend(axis.has_coordinates().then_some(warning));
            return as_stored;
        }
    };
    let in_file = |order: &[usize]| Vec::from_iter(order.iter().map(|&nth| file.index(nth)));
    let falling = Vec::from_iter((0..axis.len).rev());
    let is_down = (axis.is_depth() || axis.is_pressure()) && !own.points_down_like(axis);
    let has_levels = axis.follows_terrain || axis.counts_levels();
    let (order, how) = match matching_order(&file, axis, own) {
        _ if has_levels && own.is_opposite(axis) == Some(true) => (in_file(&falling), own.way()),
        Match::Depths => return in_file(&falling),
        Match::Numbers(order)
            if is_down || axis.counts_levels() && !own.counts_levels_like(axis) =>
        {
            (in_file(&order), "in rising order, though they are no heights")
        }
        Match::Numbers(order) => return in_file(&order),
        Match::Nearest(rolled) => (in_file(&rolled), "to the nearest longitude"),
        Match::None if is_down && axis.is_pressure() && own.direction == Some(Direction::Z) => {
            (in_file(&falling), "from the highest pressure up")
        }
        Match::None if is_down => (as_stored, "as it is stored"),
        Match::None => (in_file(&file.rising()), "in rising order"),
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

/// How the coordinates of a file's axis go with those of the model's.
enum Match {
    /// They are the same numbers, in this order.
    Numbers(Vec<usize>),
    /// They are the depths of the model's heights.
    Depths,
    /// Both go round the globe, and these are the nearest.
    Nearest(Vec<usize>),
    None,
}

fn matching_order(file: &Coordinates, axis: &FileAxis, own: &ModelAxis) -> Match {
    // The model may be in radians or metres, and in heights where the file has depths.
    let radian = axis.turn().unwrap_or(360.0) / TAU;
    let is_angle = axis.turn().is_some() || axis.units().is_empty();
    let is_in_km = ["km", "kilomet"].iter().any(|unit| axis.units().starts_with(unit));
    let factors = [Some(1.0), is_angle.then_some(radian), is_in_km.then_some(1e-3)];
    let mut nearest = None;
    for factor in factors.into_iter().flatten() {
        let positions = Vec::from_iter(own.coordinates.iter().map(|own| factor * own));
        let rolled = rolled(file, &positions);
        let rising = rolled.clone().unwrap_or_else(|| file.rising());
        let depths = Vec::from_iter(positions.iter().map(|height| -height));
        let are_depths =
            axis.is_depth() && agree(file, &Vec::from_iter((0..axis.len).rev()), &depths);
        if agree(file, &rising, &positions) && (!are_depths || own.points_down_like(axis)) {
            return Match::Numbers(rising);
        }
        if are_depths {
            return Match::Depths;
        }
        nearest = nearest.or(rolled);
    }
    nearest.map_or(Match::None, Match::Nearest)
}

/// If both the `file` and the `positions` go once round the globe, the nearest coordinate to each.
fn rolled(file: &Coordinates, positions: &[f64]) -> Option<Vec<usize>> {
    let count = file.points_per_turn()?;
    let step = file.period? / count as f64;
    let is_alike = ((positions[1] - positions[0]) / step - 1.0).abs() < TOLERANCE;
    let shift = ((positions[0] - file.values[0]) / step).round().rem_euclid(count as f64) as usize;
    let nth = |index: usize| if shift == 0 { index } else { (index + shift) % count };
    is_alike.then(|| (0..positions.len()).map(nth).collect())
}

/// Whether the coordinates of the `file`, in this `order`, are the `positions`.
fn agree(file: &Coordinates, order: &[usize], positions: &[f64]) -> bool {
    let allowed = allowed_offset(&file.values, file.rounding);
    order.iter().zip(positions).all(|(&nth, position)| {
        let offset = file.values[nth] - position;
        file.period.map_or(offset, |period| within_half_a_turn(offset, period)).abs() <= allowed
    })
}

//! `set_from` and `follow`: where the points of a grid lie in a file that has other points.

mod curved;

use std::f64::consts::{FRAC_PI_2, TAU};

use curved::Curved;
use ndarray::ArrayD;

use super::axis::{Angle, FileAxis};
use super::coordinates::{Bracket, Coordinates};
use super::pairing::Pairing;
use super::sampler::Sampler;
use super::source::{Selection, Source};
use super::store::Reading;
use super::target::Target;
use super::variable::Variable;
use crate::text::readable;

const NAME_AXES: &str = "give the file's axis for each of the model's with `.axes([..])`, with \"\" \
                         for one that it lacks, or `.select(..)` a level of another";

pub(super) struct Regrid<'a> {
    pub variable: &'a Variable,
    pub source: &'a Source,
    pub target: &'a Target,
    pub warnings: &'a mut Vec<String>,
}

impl Regrid<'_> {
    pub fn sampler(mut self, selection: &Selection) -> Reading<Sampler> {
        let curved = self.curved_grid(selection)?;
        let pairs = self.pair(selection, curved.as_ref())?;
        let (mut brackets, mut unplaced) = (Vec::new(), None);
        if let Some((angles, positions)) = curved {
            let axes = positions.axes;
            let found = self.on_curved_grid(angles, positions)?;
            brackets.extend(
                [0, 1].map(|nth| (axes[nth], found.mapv(|it| it.unwrap_or_default()[nth]))),
            );
            unplaced = found.iter().any(Option::is_none).then(|| found.map(Option::is_none));
        }
        for (d, &axis) in pairs.iter().enumerate() {
            if let Some(axis) = axis.filter(|axis| brackets.iter().all(|(done, _)| done != axis)) {
                brackets.push((axis, self.brackets(&self.variable.axes[axis], d, &pairs)?));
            }
        }
        let fixed = Vec::from_iter(selection.iter().map(|index| index.unwrap_or(0)));
        let mut sampler = Sampler::new(self.target, &fixed, brackets);
        sampler.unplaced = unplaced;
        Ok(sampler)
    }

    /// Whether `axes` has a name for each of the model's.
    fn is_explicit(&self) -> bool {
        self.source.axes.len() == self.target.axes.len()
    }

    /// For each of the model's axes, the variable's. One of length 1 says nothing about where the
    /// values lie, and so has no partner.
    fn pair(
        &mut self,
        selection: &Selection,
        curved: Option<&Curved>,
    ) -> Reading<Vec<Option<usize>>> {
        let (variable, model) = (self.variable, &self.target.axes);
        let free = variable.free_axes(selection);
        let source = curved.map(|(_, it)| it.with_axes_for_angles(variable, self.source));
        let named = source.as_ref().unwrap_or(self.source).named_axes(variable, selection)?;
        let given = Vec::from_iter(
            curved.iter().flat_map(|(angles, it)| angles.iter().copied().zip(it.axes)),
        );
        let mut pairing = Pairing::by_names(variable, free.clone(), model, &given);
        if self.is_explicit() {
            pairing.pairs = named.iter().map(|axis| axis.filter(|it| free.contains(it))).collect();
            pairing.left = free.into_iter().filter(|&axis| !named.contains(&Some(axis))).collect();
        }
        let (left, open) = (pairing.left.clone(), pairing.open());
        let left = Vec::from_iter(left.into_iter().map(|axis| &variable.axes[axis]));
        if let Some(time) = left.iter().find(|axis| axis.is_time()) {
            let FileAxis { name, len, .. } = time;
            return Err(format!(
                "it has {len} times along `{name}`; take one with `.select({name:?}, ..)` or `.starting(..)`, \
                 or `follow` it"
            ));
        }
        // Fewer names than axes will do for a map or a profile that the file's own names place.
        let agrees = pairing.pairs.iter().flatten().eq(named.iter().flatten());
        let is_clear = match (&left[..], &open[..]) {
            _ if self.is_explicit() => {
                left.is_empty()
                    && given.iter().all(|&(d, _)| given.iter().any(|it| Some(it.1) == named[d]))
            }
            _ if !named.is_empty() => left.is_empty() && agrees,
            ([], _) => true,
            ([axis], [d]) => axis.direction.is_none() || model[*d].direction.is_none(),
            _ => left.len() == open.len() && !left.iter().any(|axis| axis.has_coordinates()),
        };
        if !is_clear {
            return Err(format!(
                "its shape is {}, and it is not clear how that lies in the grid's, {}; {NAME_AXES}",
                variable.layout(),
                self.target.layout()
            ));
        }
        if let ([axis], [d], 2..) = (&left[..], &open[..], model.len()) {
            self.warnings.push(format!(
                "it is a guess that the axis `{}` of {} is the model's `{}`; {NAME_AXES}",
                axis.name,
                variable.title(),
                model[*d].name
            ));
        }
        if !left.is_empty() {
            self.warnings.extend(pairing.in_order(&open));
        }
        Ok(pairing.pairs)
    }

    /// Where the points of the model's axis `d` lie along the file's `axis`.
    fn brackets(
        &mut self,
        axis: &FileAxis,
        d: usize,
        pairs: &[Option<usize>],
    ) -> Reading<ArrayD<Bracket>> {
        let (own, is_angle) = (&self.target.axes[d], self.target.is_sphere && d < 2);
        let lack = match () {
            () if !axis.has_coordinates() => Some("has no coordinates"),
            () if axis.follows_terrain => Some("has levels that follow the terrain, not heights"),
            () if axis.counts_levels() && !own.counts_levels_like(axis) => {
                Some("has the levels of a model, not heights")
            }
            () => None,
        };
        if let Some(lack) = lack {
            return self.point_by_point(axis, d, lack);
        }
        let (factor, angle) = if is_angle {
            let turn = self.turn(axis, pairs)?;
            (turn / TAU, Some([Angle::Longitude(turn), Angle::Latitude(turn)][d]))
        } else {
            (self.sign(axis, d)?, axis.angle())
        };
        let file = Coordinates::read(axis, &*self.variable.store, angle)?;
        let positions = self.target.positions(d);
        let found = positions.iter().map(|&position| {
            file.bracket(factor * position).ok_or_else(|| {
                let meant = match factor {
                    _ if is_angle => format!(" ({}°)", readable(position.to_degrees(), 7)),
                    ..0.0 => format!(" (a depth of {})", readable(-position, 7)),
                    _ => String::new(),
                };
                let or = if factor < 0.0 && file.bracket(position).is_some() {
                    format!(". If `{}` is a depth too, name it `depth` in the model", own.name)
                } else {
                    String::new()
                };
                format!(
                    "the grid's point at {} = {}{meant} lies outside the file, whose `{}` runs from {}; \
                     use a grid within it, in the file's units, or a larger file{or}",
                    own.name,
                    readable(position, 7),
                    axis.name,
                    format!("{} {}", file.extent(), axis.units()).trim_end()
                )
            })
        });
        let found = ArrayD::from_shape_vec(positions.shape(), found.collect::<Reading<_>>()?);
        Ok(found.expect("there is a bracket for each position"))
    }

    /// For an `axis` that has this `lack`.
    fn point_by_point(
        &mut self,
        axis: &FileAxis,
        d: usize,
        lack: &str,
    ) -> Reading<ArrayD<Bracket>> {
        let (own, FileAxis { name, len, .. }) = (&self.target.axes[d], axis);
        if *len != own.len() {
            return Err(format!(
                "its axis `{name}` {lack}, so its {len} points cannot be interpolated onto the {} of \
                 `{}`; save it with plain coordinates, or give the grid as many points",
                own.len(),
                own.name
            ));
        }
        let (order, how) = match own.is_opposite(axis) {
            Some(is_opposite) => {
                let file = Coordinates::read(axis, &*self.variable.store, None)?;
                let index = |nth| file.index(if is_opposite { len - 1 - nth } else { nth });
                (Vec::from_iter((0..*len).map(index)), own.way())
            }
            None => (Vec::from_iter(0..*len), "as it is stored"),
        };
        self.warnings.push(format!(
            "the axis `{name}` of {} {lack}, so it is taken point by point as `{}`, {how}; save it \
             with plain coordinates to have it interpolated",
            self.variable.title(),
            own.name
        ));
        Ok(self.target.indices(d).mapv(|index| Bracket::on(order[index])))
    }

    /// A whole turn in the unit of an `axis` that is a longitude or latitude of the sphere.
    fn turn(&self, axis: &FileAxis, pairs: &[Option<usize>]) -> Reading<f64> {
        let (name, units) = (&axis.name, axis.units());
        let exceeds_radians = |(axis, most): (&Option<usize>, f64)| {
            let values =
                axis.and_then(|it| self.variable.axes[it].values(&*self.variable.store).ok());
            values.is_some_and(|(values, _)| values.iter().any(|value| value.abs() > 1.001 * most))
        };
        let is_in_degrees =
            || units.is_empty() && pairs.iter().zip([TAU, FRAC_PI_2]).any(exceeds_radians);
        axis.turn().or_else(|| is_in_degrees().then_some(360.0)).ok_or_else(|| {
            format!(
                "its axis `{name}` has the `units` {units:?}, which do not tell an angle; the sphere \
                 needs longitudes and latitudes, in \"degrees_east\" and \"degrees_north\" or \"radians\". \
                 For a projected grid, add them as 2D variables that its `coordinates` name"
            )
        })
    }

    /// −1 if the file has depths where the model's axis `d` has heights.
    fn sign(&self, axis: &FileAxis, d: usize) -> Reading<f64> {
        let (own, is_explicit) = (&self.target.axes[d], self.is_explicit());
        if own.points_down_like(axis) {
            return Ok(1.0);
        }
        if axis.is_pressure() && !is_explicit {
            return Err(format!(
                "its axis `{0}` is a pressure, and no height; take one level with `.select({0:?}, ..)`, \
                 or name it in `.axes([..])` if the model's `{1}` is that pressure",
                axis.name, own.name
            ));
        }
        let is_depth = if is_explicit { axis.is_marked_as_depth() } else { axis.is_depth() };
        Ok(if is_depth { -1.0 } else { 1.0 })
    }
}

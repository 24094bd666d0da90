//! The operators beside solids. None of them reads a solid point.
//!
//! The surface lies on the faces between fluid and solid. In place of a solid neighbour, a point sees its own
//! value, or the one that puts the surface's `value` on the face.

use std::collections::BTreeMap;

use mpdata_ir::{EdgeKind, Nonlocal, Offset};

use super::Planner;
use super::nonlocal::nonlocal;
use super::stagger::corner_on;
use super::stencil::{Stencils, along, read};
use super::symmetry::Symmetry;
use crate::check::Surface;
use crate::graph::{Array, Graph, Id, Op, Pace};
use crate::model::{Component, Condition};

/// The `value` on the solids of each field that has one.
pub type SurfaceValues = BTreeMap<Component, Id>;

pub fn values(surfaces: &[Surface]) -> SurfaceValues {
    let given = surfaces.iter().filter(|surface| surface.condition == Condition::Value);
    given.map(|surface| (surface.component, surface.value)).collect()
}

/// 0 where a point `is_solid`, and 1 elsewhere. The operators in that condition know no solids yet.
pub fn fluid(graph: &mut Graph, symmetry: Symmetry, is_solid: Option<Id>) -> Id {
    let one = graph.number(1.0);
    // Without a condition, its mistake has been reported.
    let written = is_solid.map_or(one, |is_solid| graph.except_where(is_solid, one));
    Stencils::new(symmetry, None, None).discretise(graph, written)
}

/// `value`, but 0 where there is no `fluid`.
pub fn masked(graph: &mut Graph, fluid: Option<Id>, value: Id) -> Id {
    let Some(fluid) = fluid else { return value };
    let is_solid = graph.is_solid(fluid);
    graph.except_where(is_solid, value)
}

impl Stencils<'_> {
    /// With solids, 1 where an `operand` has a value, and 0 elsewhere. A profile has one wherever the points that
    /// it is made of have any fluid.
    pub(super) fn fluid_of(&mut self, graph: &mut Graph, operand: Id) -> Option<Id> {
        self.surface.as_ref()?;
        let discrete = self.discretise(graph, operand);
        let variation = graph.variation(discrete);
        if !variation.is_reduced || variation.axes == graph.everywhere(Pace::Steady).axes {
            return Some(graph.load(Array::Fluid));
        }
        let (one, parts) =
            (graph.number(1.0), graph.reachable_through(&[operand], |id| !graph[id].op.reduces()));
        let reductions = Vec::from_iter(parts.into_iter().filter(|&id| graph[id].op.reduces()));
        Some(reductions.into_iter().fold(one, |all, id| {
            let share = self.share_of_fluid(graph, id);
            masked(graph, share, all)
        }))
    }

    /// With solids, how much of what a `reduction` takes in is fluid.
    pub(super) fn share_of_fluid(&mut self, graph: &mut Graph, reduction: Id) -> Option<Id> {
        let node = graph[reduction].clone();
        let fluid = self.fluid_of(graph, node.operands[0])?;
        Some(match node.op {
            Op::Nonlocal(work @ Nonlocal::Sample(_)) => {
                let coordinates = node.operands[1..].iter().map(|&id| self.discretise(graph, id));
                let operands = Vec::from_iter([fluid].into_iter().chain(coordinates));
                nonlocal(graph, work, &operands)
            }
            Op::Nonlocal(work) => self.plain_mean(graph, fluid, work.lost_axes()),
            Op::Mean(axes) | Op::Integral(axes) => self.plain_mean(graph, fluid, axes),
            _ => unreachable!("nothing else reduces"),
        })
    }

    /// With solids, whether one stands in the way from the point to an `offset`, as an `operand` sees it.
    pub(super) fn is_blocked(
        &mut self,
        graph: &mut Graph,
        operand: Id,
        offset: Offset,
    ) -> Option<Id> {
        let (fluid, length) =
            (self.fluid_of(graph, operand)?, offset.map(isize::abs).into_iter().max()?);
        let tests = Vec::from_iter((1..=length).map(|steps| {
            let share = self.at(graph, fluid, offset.map(|whole| whole * steps / length));
            graph.is_solid(share)
        }));
        tests.into_iter().reduce(|nearer, farther| graph.make(Op::Or, &[nearer, farther]))
    }

    /// An `operand` at an `offset`, or what stands in for that behind a solid.
    pub(super) fn neighbour(&mut self, graph: &mut Graph, operand: Id, offset: Offset) -> Id {
        let here = self.discretise(graph, operand);
        let there = self.at(graph, here, offset);
        let Some(is_blocked) = self.is_blocked(graph, operand, offset) else { return there };
        let mut faces = (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]);
        let image = match faces.find(|&(axis, side)| offset == along(axis, side)) {
            Some((axis, side)) => self.image(graph, operand, axis, side),
            None => here,
        };
        graph.select(is_blocked, image, there)
    }

    /// What an `operand` would be beyond the closed face at `side` (±1) along `axis`.
    fn image(&mut self, graph: &mut Graph, operand: Id, axis: usize, side: isize) -> Id {
        let (here, surface) =
            (self.discretise(graph, operand), self.on_surface(graph, operand, axis, side));
        let twice = graph.scale(2.0, surface);
        if surface == here { here } else { graph.sub(twice, here) }
    }

    /// An `operand` on that face, where the fields have any values of the surface.
    fn on_surface(&mut self, graph: &mut Graph, operand: Id, axis: usize, side: isize) -> Id {
        let written = graph.substitute_here(operand, |graph, array| {
            self.surface_value(array).map(|value| self.given_on_face(graph, value, axis, side))
        });
        self.discretise(graph, written)
    }

    fn surface_value(&self, array: Array) -> Option<Id> {
        let (Array::Field(field) | Array::Sought(field)) = array else { return None };
        self.surface.as_ref()?.get(&field).copied()
    }

    /// A `value` or a `flux` on that face. It has the face's coordinates, and the mean of each given field.
    /// The fields that a step changes are those of the point.
    pub(super) fn given_on_face(
        &mut self,
        graph: &mut Graph,
        given: Id,
        axis: usize,
        side: isize,
    ) -> Id {
        let written = graph.substitute_here(given, |graph, array| {
            let (here, there) = (graph.load(array), read(graph, array, along(axis, side)));
            match array {
                Array::Coordinate(d) if d == axis && !graph.is_height(d) => {
                    let step = graph.spacing(axis);
                    let half_step = graph.scale(0.5 * side as f64, step);
                    Some(graph.add(here, half_step))
                }
                Array::Coordinate(d) if d == axis => Some(graph.midway(here, there)),
                Array::Field(_) if graph.variation(here).pace == Pace::Steady => {
                    Some(graph.midway(here, there))
                }
                _ => None,
            }
        });
        self.discretise(graph, written)
    }

    /// What passes through that face of a `flux` along its axis: the part that a `value` on the surface drives.
    pub(super) fn through_surface(
        &mut self,
        graph: &mut Graph,
        flux: Id,
        axis: usize,
        side: isize,
    ) -> Id {
        let [driven, undriven] = [true, false].map(|is_driven| {
            let written = graph.substitute(flux, |graph, id| {
                match (graph[id].op, graph[id].operands.first()) {
                    (Op::Derivative(d), Some(&operand)) if d == axis => {
                        let (here, image) = (
                            self.discretise(graph, operand),
                            self.image(graph, operand, axis, side),
                        );
                        let mut points = [here; 2];
                        points[usize::from(side > 0)] = if is_driven { image } else { here };
                        Some(self.slope_on_face(graph, points, axis, side))
                    }
                    (op, _) if op.is_operator() || matches!(op, Op::Named | Op::Load(..)) => {
                        Some(self.on_surface(graph, id, axis, side))
                    }
                    _ => None,
                }
            });
            self.discretise(graph, written)
        });
        graph.difference(driven, undriven)
    }

    /// The `corner` of a stream function `chi`, or its value on a solid point that touches the corner.
    pub(super) fn with_solid_corners(&mut self, graph: &mut Graph, chi: Id, mut corner: Id) -> Id {
        if self.surface.is_none() {
            return corner;
        }
        let written = graph.substitute_here(chi, |_, array| self.surface_value(array));
        let in_solid = self.discretise(graph, written);
        for offset in [[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0]] {
            let mut touches = graph.is_solid_at(offset);
            // A corner on a wall does not touch the mirror image of a point.
            for (axis, &steps) in offset[..2].iter().enumerate() {
                let wall = corner_on(graph, EdgeKind::Wall, axis, steps as usize);
                let is_inside = graph.make(Op::Not, &[wall]);
                touches = graph.make(Op::And, &[touches, is_inside]);
            }
            let value = self.at(graph, in_solid, offset);
            corner = graph.select(touches, value, corner);
        }
        if !self.is_sphere() {
            return corner;
        }
        // All the corners at a pole touch any solid beside it.
        let (is_solid, one) = (graph.is_solid_at([0; 3]), graph.number(1.0));
        let [sum, count] = [in_solid, one].map(|value| {
            let value = graph.only_where(is_solid, value);
            self.plain_mean(graph, value, [true, false, false])
        });
        self.at_poles(graph, corner, |this, graph, offset| {
            let [sum, count] = [sum, count].map(|ring| this.at(graph, ring, offset));
            let (zero, mean) = (graph.number(0.0), graph.div(sum, count));
            let has_solid = graph.make(Op::Less, &[zero, count]);
            graph.select(has_solid, mean, corner)
        })
    }
}

impl Planner<'_> {
    /// `rate`, but 0 on solid points, and between two solids that `component` is the velocity across.
    pub(super) fn off_solids(&mut self, component: Component, rate: Id) -> Id {
        let (axis, graph) = (self.velocity_axis(component), &mut self.graph);
        let Some(axis) = axis.filter(|_| self.model.arguments.solid.is_some()) else {
            return graph.in_fluid(rate);
        };
        let [below, here, above] = [-1, 0, 1].map(|steps| graph.is_solid_at(along(axis, steps)));
        let is_pinched = graph.make(Op::And, &[below, above]);
        let is_stopped = graph.make(Op::Or, &[here, is_pinched]);
        graph.except_where(is_stopped, rate)
    }

    /// The `rate` of a limit, which is that of the points inside, with no coefficient from a solid point.
    pub(super) fn limit_in_fluid(&mut self, rate: Id) -> Id {
        if self.model.arguments.solid.is_none() {
            return rate;
        }
        let rate = self.graph.substitute(rate, |graph, id| match graph[id].op {
            Op::Load(array @ (Array::Field(_) | Array::Stored(_) | Array::G), offset)
                if offset != [0; 3] =>
            {
                let (is_solid, here) = (graph.is_solid_at(offset), graph.load(array));
                Some(graph.select(is_solid, here, id))
            }
            // These know of the solids, or must stay the very nodes that the step computes.
            Op::Named if graph.arrays(&[id]).contains(&Array::Fluid) => Some(id),
            Op::Call(..) => Some(id),
            _ => None,
        });
        self.graph.in_fluid(rate)
    }
}

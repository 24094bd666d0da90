//! An expression that is linear in one field, as the row of a matrix that ties each point to its neighbours.

use mpdata_ir::{EdgeKind, Offset};

use super::stencil::along;
use super::{Planner, calculus};
use crate::graph::{Array, Graph, Id, Op};
use crate::model::Component;

/// The unknown for the field at the point itself.
pub const HERE: usize = 0;

/// That for its neighbour towards one end of an axis.
fn neighbour(axis: usize, end: usize) -> usize {
    1 + 2 * axis + end
}

/// Σd (l (s[d−1] − s) + u (s[d+1] − s)) + g s + c
#[derive(Clone)]
pub struct Row {
    /// l and u of each axis.
    pub neighbours: Vec<[Id; 2]>,
    pub growth: Id,
    pub constant: Id,
    /// Whether the matrix is known to be symmetric, with the weights of an integral.
    pub is_symmetric: bool,
}

/// Why an expression makes no row.
pub enum Misfit {
    Reach,
    Nonlinear,
}

impl Row {
    /// Of an expression in the unknowns.
    pub fn of(graph: &mut Graph, root: Id, is_symmetric: bool) -> Self {
        // Diffusion does nothing to a uniform field, so it drops out of the growth exactly.
        let uniform =
            graph.rewrite(root, |op| if let Op::Unknown(_) = op { Op::Unknown(HERE) } else { op });
        let axes = 0..=graph.last_axis();
        Self {
            neighbours: axes
                .map(|axis| [0, 1].map(|end| calculus::slope(graph, root, neighbour(axis, end))))
                .collect(),
            growth: calculus::slope(graph, uniform, HERE),
            constant: calculus::at_zero(graph, root),
            is_symmetric,
        }
    }

    pub fn map(self, mut change: impl FnMut(Id) -> Id) -> Self {
        Self {
            neighbours: self.neighbours.into_iter().map(|both| both.map(&mut change)).collect(),
            growth: change(self.growth),
            constant: change(self.constant),
            ..self
        }
    }

    /// l and u along the last axis, g and c.
    pub fn in_column(&self) -> [Id; 4] {
        let [lower, upper] = self.neighbours[self.neighbours.len() - 1];
        [lower, upper, self.growth, self.constant]
    }

    /// Whether it ties a point to others than those of its column.
    pub fn is_wide(&self, graph: &Graph) -> bool {
        self.neighbours[..graph.last_axis()].iter().flatten().any(|&entry| !graph.is_zero(entry))
    }

    /// l and u along an `axis`, with none that points out of the grid. Beyond a wall lies the neighbour inside,
    /// and beyond an open edge the point itself.
    pub fn within_edges(&self, graph: &mut Graph, axis: usize) -> [Id; 2] {
        let both = self.neighbours[axis];
        [0, 1].map(|end| {
            let [edge, pole] =
                [EdgeKind::Any, EdgeKind::Pole].map(|kind| graph.on(kind, axis, end));
            let other_wall = graph.on(EdgeKind::Wall, axis, 1 - end);
            let (mirrored, across_pole) =
                (graph.only_where(other_wall, both[1 - end]), graph.only_where(pole, both[end]));
            let inside = graph.add(both[end], mirrored);
            graph.select(edge, across_pole, inside)
        })
    }
}

impl Planner<'_> {
    /// A `marked` expression, discretised, with an unknown for its field at each point that it reads.
    pub(super) fn in_unknowns(&mut self, marked: Id) -> Result<Id, Misfit> {
        let (discrete, graph) = (self.discretise(marked), &mut self.graph);
        let unknown = |offset: Offset| {
            let mut all = (0..3).flat_map(|axis| [(axis, 0, -1), (axis, 1, 1)]);
            let found = all.find(|&(axis, _, steps)| offset == along(axis, steps));
            found.map(|(axis, end, _)| neighbour(axis, end)).or((offset == [0; 3]).then_some(HERE))
        };
        let root = graph.rewrite(discrete, |op| match op {
            Op::Load(Array::Sought(_), offset) => unknown(offset).map_or(op, Op::Unknown),
            _ => op,
        });
        if graph
            .loads(&[root])
            .iter()
            .any(|&(array, _)| graph.variation_of_array(array).has_unknown)
        {
            return Err(Misfit::Reach);
        }
        if calculus::is_linear(graph, root) { Ok(root) } else { Err(Misfit::Nonlinear) }
    }

    /// The offsets at which a `marked` expression reads its field.
    pub(super) fn offsets(&mut self, marked: Id) -> Vec<Offset> {
        let discrete = self.discretise(marked);
        let loads = self.graph.loads(&[discrete]).into_iter();
        loads
            .filter_map(|(array, offset)| {
                self.graph.variation_of_array(array).has_unknown.then_some(offset)
            })
            .collect()
    }
}

/// `root` with its field as the one that is sought. The second form leaves out each definition
/// that no derivative is taken of, which makes it a coefficient from the start of the step.
pub fn marked(graph: &mut Graph, component: Component, root: Id) -> [Id; 2] {
    graph.fold(root, |graph, id, operands: &[[Id; 2]]| {
        let op = match graph[id].op {
            Op::Load(Array::Field(field), offset) if field == component => {
                Op::Load(Array::Sought(field), offset)
            }
            op => op,
        };
        let forms = [0, 1]
            .map(|nth| graph.make(op, &Vec::from_iter(operands.iter().map(|forms| forms[nth]))));
        match op {
            Op::Named => [forms[0], id],
            Op::Derivative(_) => [forms[0]; 2],
            _ => forms,
        }
    })
}

/// How a part of a linear expression holds the field s that is sought.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Holds {
    Nothing,
    Itself,
    /// As c s.
    Multiple,
    /// As ∇·(k ∇s) + c s.
    Diffusion,
    /// As k ∂s along this axis.
    Slope(usize),
    Otherwise,
}

/// Whether a `marked` expression has the form ∇·(k ∇s) + c s, where k may differ from axis to axis.
pub fn is_symmetric(graph: &mut Graph, marked: Id) -> bool {
    use Holds::{Diffusion, Itself, Multiple, Nothing, Otherwise, Slope};
    let holds = graph.fold(marked, |graph, id, operands: &[Holds]| {
        let is_uniform = |nth: usize| graph.variation(graph[id].operands[nth]).axes == [false; 3];
        let is_flux = |(axis, &part): (usize, &Holds)| part == Nothing || part == Slope(axis);
        match (graph[id].op, operands) {
            _ if !graph.variation(id).has_unknown => Nothing,
            (Op::Load(..), _) => Itself,
            (Op::Derivative(axis), [Itself]) => Slope(axis),
            (Op::Divergence, _) if operands.iter().enumerate().all(is_flux) => Diffusion,
            (Op::Named, [Slope(_)]) => Otherwise,
            (Op::FromSolids, [Itself | Multiple]) => Multiple,
            (Op::Neg | Op::Named, &[a]) | (Op::Add | Op::Sub, &[a, Nothing] | &[Nothing, a]) => a,
            (Op::Mul | Op::Div, &[a, Nothing]) if is_uniform(1) => a,
            (Op::Mul, &[Nothing, a]) if is_uniform(0) => a,
            (Op::Mul | Op::Div, &[Slope(axis), Nothing] | &[Nothing, Slope(axis)]) => Slope(axis),
            (Op::Mul | Op::Div | Op::Select, _)
                if operands.iter().all(|&part| part <= Multiple) =>
            {
                Multiple
            }
            (Op::Add | Op::Sub, &[a, b]) if a <= Multiple && b <= Multiple => Multiple,
            (Op::Add | Op::Sub, &[a, b]) if a <= Diffusion && b <= Diffusion => Diffusion,
            (Op::Add | Op::Sub, &[a, b]) if a == b => a,
            _ => Otherwise,
        }
    });
    holds <= Diffusion
}

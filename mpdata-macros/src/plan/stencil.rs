//! Turns derivatives, indices and means into loads.

use std::collections::{BTreeSet, HashMap};

use super::symmetry::{Mirror, Parity, Symmetry};
use crate::graph::{Array, Axes, Graph, Id, LATITUDE, Mark, Offset, Op, Pace};
use crate::model::Side;

/// Discretises expressions, each only once.
pub struct Stencils<'a> {
    symmetry: Symmetry<'a>,
    /// The discrete form of each expression.
    done: HashMap<Id, Id>,
    /// The first expression that each discrete form came from.
    origins: HashMap<Id, Id>,
}

impl<'a> Stencils<'a> {
    pub fn new(symmetry: Symmetry<'a>) -> Self {
        Self { symmetry, done: HashMap::new(), origins: HashMap::new() }
    }

    /// Whether an array changes its sign across a pole. Any other continues as a scalar does.
    pub fn is_odd_at_poles(&self, graph: &mut Graph, array: Array) -> bool {
        Parity::Odd
            == match array {
                Array::Field(component) => self.symmetry.of_field(component, Mirror::Pole),
                Array::Mean(_, along) if along[LATITUDE] => Parity::Even,
                Array::Stored(id) | Array::Mean(id, _) => self.parity_at_poles(graph, id),
                _ => Parity::Even,
            }
    }

    fn parity_at_poles(&self, graph: &mut Graph, discrete: Id) -> Parity {
        let origin = self.origins.get(&discrete);
        origin.map_or(Parity::Even, |&origin| self.symmetry.of(graph, origin, Mirror::Pole))
    }

    /// The G factor.
    pub fn g(&self, graph: &mut Graph) -> Id {
        if self.symmetry.model.arguments.has("nug") {
            graph.load(Array::G)
        } else {
            graph.number(1.0)
        }
    }

    /// `root` with no operator left in it.
    pub fn discretise(&mut self, graph: &mut Graph, root: Id) -> Id {
        for id in graph.reachable(&[root]) {
            if self.done.contains_key(&id) {
                continue;
            }
            let node = graph[id].clone();
            let operands: Vec<Id> =
                node.operands.iter().map(|operand| self.done[operand]).collect();
            let discrete = match node.op {
                Op::Derivative(axis) => self.derivative(graph, node.operands[0], axis),
                Op::Shift(halves) => self.shifted(graph, operands[0], halves),
                Op::Divergence => self.divergence(graph, &node.operands),
                Op::Mean(along) => self.mean(graph, node.operands[0], along),
                op => graph.make(op, &operands),
            };
            self.done.insert(id, discrete);
            self.origins.entry(discrete).or_insert(id);
        }
        self.done[&root]
    }

    /// The centred difference. On a wall that mirrors the operand, that is 0. On any other wall,
    /// the point takes the place of its outer neighbour.
    fn derivative(&mut self, graph: &mut Graph, operand: Id, axis: usize) -> Id {
        let (here, whole) = (self.done[&operand], graph.leaf(Op::InverseStep(axis)));
        let (mut sides, mut walls) =
            ([-1, 1].map(|steps| self.at(graph, here, along(axis, steps))), Vec::new());
        for (end, neighbour) in sides.iter_mut().enumerate() {
            if self.symmetry.of(graph, operand, Mirror::Wall(Side { axis, end })) != Parity::Even {
                let wall = graph.on(Mark::Wall, axis, end);
                *neighbour = graph.select(wall, here, *neighbour);
                walls.push(wall);
            }
        }
        let half = graph.scale(0.5, whole);
        let one_sided =
            walls.into_iter().reduce(|lower, upper| graph.make(Op::Or, &[lower, upper]));
        let scale = one_sided.map_or(half, |one_sided| graph.select(one_sided, whole, half));
        let difference = graph.difference(sides[1], sides[0]);
        graph.mul(difference, scale)
    }

    /// Σ w G s / Σ w G
    fn mean(&mut self, graph: &mut Graph, operand: Id, along: Axes) -> Id {
        let varying =
            |graph: &Graph, id| [0, 1, 2].map(|d| along[d] && graph.variation(id).axes[d]);
        if varying(graph, self.done[&operand]) == [false; 3] {
            return self.done[&operand];
        }
        let g = self.g(graph);
        let [weighted, weight] = [graph.mul(g, operand), g].map(|id| {
            let id = self.discretise(graph, id);
            if graph.value(id).is_some() {
                id
            } else {
                graph.load(Array::Mean(id, varying(graph, id)))
            }
        });
        graph.div(weighted, weight)
    }

    /// (1/G) Σd ((G F)[i+½] − (G F)[i−½]) / Δx, where the flux beyond a wall mirrors the one inside,
    /// and that through a pole is 0.
    fn divergence(&mut self, graph: &mut Graph, flux: &[Id]) -> Id {
        let g = self.g(graph);
        let term = |(axis, &component): (usize, &Id)| {
            let weighted = graph.mul(g, component);
            let faces = [-1, 1].map(|side| self.on_face(graph, weighted, axis, side));
            let [below, above] = [0, 1].map(|end| {
                let (wall, mirrored) =
                    (graph.on(Mark::Wall, axis, end), graph.make(Op::Neg, &[faces[1 - end]]));
                let (face, pole) =
                    (graph.select(wall, mirrored, faces[end]), graph.on(Mark::Pole, axis, end));
                if axis == LATITUDE { graph.except_where(pole, face) } else { face }
            });
            let (net, inverse_step) = (graph.sub(above, below), graph.leaf(Op::InverseStep(axis)));
            graph.mul(net, inverse_step)
        };
        let terms: Vec<Id> = flux.iter().enumerate().map(term).collect();
        let sum = graph.sum(terms);
        graph.div(sum, g)
    }

    /// An expression on the face at `side` (±1) half steps along `axis`. The derivative along that
    /// axis is compact there, and each largest part without one is the mean of its two points.
    pub fn on_face(&mut self, graph: &mut Graph, root: Id, axis: usize, side: isize) -> Id {
        let face = graph.fold(root, |graph, id, faces: &[Option<Id>]| {
            let node = graph[id].clone();
            match node.op {
                Op::Derivative(d) if d == axis => {
                    let discrete = self.discretise(graph, node.operands[0]);
                    let [below, above] = [side.min(0), side.max(0)]
                        .map(|steps| self.at(graph, discrete, along(axis, steps)));
                    let (difference, scale) =
                        (graph.difference(above, below), graph.leaf(Op::InverseStep(axis)));
                    Some(graph.mul(difference, scale))
                }
                op if op.is_operator() || op == Op::Named || faces.iter().all(Option::is_none) => {
                    None
                }
                op => {
                    let on_face = |(&id, face): (&Id, &Option<Id>)| {
                        face.unwrap_or_else(|| self.averaged(graph, id, along(axis, side)))
                    };
                    let operands: Vec<Id> = node.operands.iter().zip(faces).map(on_face).collect();
                    Some(graph.make(op, &operands))
                }
            }
        });
        face.unwrap_or_else(|| self.averaged(graph, root, along(axis, side)))
    }

    /// A condition has no mean, so it compares the means of its values.
    fn averaged(&mut self, graph: &mut Graph, id: Id, halves: Offset) -> Id {
        let node = graph[id].clone();
        if node.op.is_condition() {
            let operands: Vec<Id> = node
                .operands
                .iter()
                .map(|&operand| self.averaged(graph, operand, halves))
                .collect();
            return graph.make(node.op, &operands);
        }
        let discrete = self.discretise(graph, id);
        self.shifted(graph, discrete, halves)
    }

    /// The mean over the points around an offset in half steps.
    fn shifted(&self, graph: &mut Graph, id: Id, halves: Offset) -> Id {
        let Some(axis) = halves.iter().position(|half| half % 2 != 0) else {
            return self.at(graph, id, halves.map(|half| half / 2));
        };
        let [below, above] = [-1, 1].map(|side| {
            let mut nearer = halves;
            nearer[axis] += side;
            self.shifted(graph, id, nearer)
        });
        graph.midway(below, above)
    }

    /// A discretised expression at another point.
    ///
    /// What reads only its own point continues beyond an edge through the halos of its arrays.
    /// So does a derivative across the `offset`. Anything else is stored, and given a halo of its own.
    /// So is a costly part that the points would each compute again, if it is named or seldom changes.
    pub fn at(&self, graph: &mut Graph, root: Id, offset: Offset) -> Id {
        if moving(graph, Array::Stored(root), offset).1 == [0; 3] {
            return root;
        }
        if looks_around(graph, root, [true; 3]) && !self.can_move(graph, root, offset) {
            return read(graph, Array::Stored(root), offset);
        }
        let mut stored = BTreeSet::new();
        graph.substitute(root, |graph, id| {
            let (op, variation) = (graph[id].op, graph.variation(id));
            if let Op::Load(array, own) = op {
                return Some(read(graph, array, [0, 1, 2].map(|d| own[d] + offset[d])));
            }
            let is_costly = (op == Op::Named || variation.pace < Pace::Fields)
                && !variation.has_unknown
                && graph.is_worth_storing(id, &stored)
                && self.parity_at_poles(graph, id) != Parity::Mixed;
            (is_costly || op == Op::Named && looks_around(graph, id, [true; 3])).then(|| {
                stored.insert(id);
                read(graph, Array::Stored(id), offset)
            })
        })
    }

    /// Whether an expression that reads around its point is better computed again at `offset` than
    /// stored, and has the same values there.
    fn can_move(&self, graph: &mut Graph, root: Id, offset: Offset) -> bool {
        let is_plain = |&(array, _): &(Array, Offset)| matches!(array, Array::Field(_));
        !looks_around(graph, root, offset.map(|steps| steps != 0))
            && graph.loads(&[root]).iter().all(is_plain)
            && !graph.is_worth_storing(root, &BTreeSet::new())
            && self.parity_at_poles(graph, root) != Parity::Mixed
    }
}

pub fn along(axis: usize, steps: isize) -> Offset {
    std::array::from_fn(|d| if d == axis { steps } else { 0 })
}

/// 1 over the width of a cell along `axis`. Where it is `on_wall`, the cell is a half.
pub fn inverse_width(graph: &mut Graph, axis: usize, on_wall: Id) -> Id {
    let whole_cell = graph.leaf(Op::InverseStep(axis));
    let half_cell = graph.scale(2.0, whole_cell);
    graph.select(on_wall, half_cell, whole_cell)
}

/// A load at an offset.
pub fn read(graph: &mut Graph, array: Array, offset: Offset) -> Id {
    let (array, offset) = moving(graph, array, offset);
    graph.leaf(Op::Load(array, offset))
}

/// The array to read for `array` at `offset`, and the steps along the axes that it has.
fn moving(graph: &mut Graph, mut array: Array, offset: Offset) -> (Array, Offset) {
    let variation = graph.variation_of_array(array);
    let is_of_longitude = variation.axes[0] && !variation.axes[LATITUDE] && !variation.has_mean;
    if offset[LATITUDE] != 0 && is_of_longitude && !array.is_staggered() {
        array = Array::Spread(graph.load(array));
    }
    let axes = graph.variation_of_array(array).axes;
    (array, [0, 1, 2].map(|d| if axes[d] { offset[d] } else { 0 }))
}

/// Whether a discretised expression reads more than its own point along any of the `axes`, apart
/// from the definitions in it.
fn looks_around(graph: &Graph, root: Id, axes: Axes) -> bool {
    graph.reachable_through(&[root], |id| id == root || graph[id].op != Op::Named).into_iter().any(
        |id| match graph[id].op {
            Op::On(_, side) => axes[side.axis],
            Op::Load(_, offset) => (0..3).any(|d| axes[d] && offset[d] != 0),
            _ => false,
        },
    )
}

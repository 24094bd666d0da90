//! Turns derivatives and indices into loads at offsets.

use std::collections::HashMap;

use super::symmetry::{Mirror, Parity, Symmetry};
use crate::graph::{Array, Graph, Id, LATITUDE, Offset, Op};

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
                Array::Field(component) | Array::Departure(component) => {
                    self.symmetry.of_field(component, Mirror::Pole)
                }
                Array::Stored(id) => self.symmetry.of(graph, self.origins[&id], Mirror::Pole),
                _ => Parity::Even,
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
                Op::Derivative(axis) => {
                    match self.symmetry.of(graph, node.operands[0], Mirror::Wall(axis)) {
                        // The mirrored halo makes this 0 on a wall.
                        Parity::Even => centred(graph, operands[0], axis),
                        Parity::Odd | Parity::Mixed => one_sided_on_walls(graph, operands[0], axis),
                    }
                }
                Op::Shift(halves) => mean(graph, operands[0], halves),
                Op::Divergence => self.divergence(graph, &node.operands),
                op => graph.make(op, &operands),
            };
            self.done.insert(id, discrete);
            self.origins.entry(discrete).or_insert(id);
        }
        self.done[&root]
    }

    /// (1/G) Σd ((G F)[i+½] − (G F)[i−½]) / Δx, where the flux beyond a wall mirrors the one inside,
    /// and that through a pole is 0.
    fn divergence(&mut self, graph: &mut Graph, flux: &[Id]) -> Id {
        let model = self.symmetry.model;
        let g = if model.arguments.has("nug") { graph.load(Array::G) } else { graph.number(1.0) };
        let term = |(axis, &component): (usize, &Id)| {
            let weighted = graph.mul(g, component);
            let faces = [-1, 1].map(|side| self.on_face(graph, weighted, axis, side));
            let [below, above] = [0, 1].map(|end| {
                let (wall, mirrored) =
                    (graph.leaf(Op::OnWall(axis, end)), graph.make(Op::Neg, &[faces[1 - end]]));
                let face = graph.select(wall, mirrored, faces[end]);
                let (pole, zero) = (graph.leaf(Op::BesidePole(end)), graph.number(0.0));
                if axis == LATITUDE { graph.select(pole, zero, face) } else { face }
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
    fn on_face(&mut self, graph: &mut Graph, root: Id, axis: usize, side: isize) -> Id {
        let face = graph.fold(root, |graph, id, faces: &[Option<Id>]| {
            let node = graph[id].clone();
            match node.op {
                Op::Derivative(d) if d == axis => {
                    let (discrete, scale) = (
                        self.discretise(graph, node.operands[0]),
                        graph.leaf(Op::InverseStep(axis)),
                    );
                    Some(difference(graph, discrete, axis, [side.min(0), side.max(0)], scale))
                }
                Op::Derivative(_) | Op::Divergence | Op::Shift(_) => None,
                _ if faces.iter().all(Option::is_none) => None,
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
        mean(graph, discrete, halves)
    }
}

fn along(axis: usize, steps: isize) -> Offset {
    std::array::from_fn(|d| if d == axis { steps } else { 0 })
}

/// Whether a discretised expression reads more than its own point.
fn looks_around(graph: &Graph, id: Id) -> bool {
    graph.contains(id, |op| match op {
        Op::OnWall(..) | Op::BesidePole(_) => true,
        Op::Load(_, offset) => offset != [0; 3],
        _ => false,
    })
}

/// A discretised expression at another point.
///
/// One that reads only its own point continues beyond an edge through the halos of its fields. Any
/// other is stored, and given a halo of its own.
fn at(graph: &mut Graph, id: Id, offset: Offset) -> Id {
    if offset == [0; 3] {
        id
    } else if looks_around(graph, id) {
        graph.leaf(Op::Load(Array::Stored(id), offset))
    } else {
        graph.rewrite(
            id,
            |op| if let Op::Load(array, _) = op { Op::Load(array, offset) } else { op },
        )
    }
}

/// 1 / (2Δx)
fn centred_scale(graph: &mut Graph, axis: usize) -> Id {
    let inverse_step = graph.leaf(Op::InverseStep(axis));
    graph.scale(0.5, inverse_step)
}

fn centred(graph: &mut Graph, id: Id, axis: usize) -> Id {
    let scale = centred_scale(graph, axis);
    difference(graph, id, axis, [-1, 1], scale)
}

/// The centred difference, except that a point on a wall takes the place of its outer neighbour.
fn one_sided_on_walls(graph: &mut Graph, id: Id, axis: usize) -> Id {
    let here = if looks_around(graph, id) { graph.load(Array::Stored(id)) } else { id };
    let [below, above] = [(0, -1), (1, 1)].map(|(end, steps)| {
        let (wall, neighbour) =
            (graph.leaf(Op::OnWall(axis, end)), at(graph, id, along(axis, steps)));
        graph.select(wall, here, neighbour)
    });
    let (walls, whole, half) =
        (graph.on_walls(axis), graph.leaf(Op::InverseStep(axis)), centred_scale(graph, axis));
    let (difference, scale) = (graph.sub(above, below), graph.select(walls, whole, half));
    graph.mul(difference, scale)
}

fn difference(graph: &mut Graph, id: Id, axis: usize, between: [isize; 2], scale: Id) -> Id {
    let [below, above] = between.map(|steps| at(graph, id, along(axis, steps)));
    let difference = graph.sub(above, below);
    graph.mul(difference, scale)
}

/// The mean over the points around an offset in half steps.
fn mean(graph: &mut Graph, id: Id, halves: Offset) -> Id {
    let Some(axis) = halves.iter().position(|half| half % 2 != 0) else {
        return at(graph, id, halves.map(|half| half / 2));
    };
    let [below, above] = [-1, 1].map(|side| {
        let mut nearer = halves;
        nearer[axis] += side;
        mean(graph, id, nearer)
    });
    let sum = graph.add(below, above);
    if below == above { below } else { graph.scale(0.5, sum) }
}

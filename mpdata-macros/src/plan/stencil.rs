//! Turns derivatives and indices into loads at offsets.

use std::collections::HashMap;

use crate::graph::{Array, Graph, Id, Offset, Op};

/// Discretises expressions, each only once.
pub struct Stencils {
    /// Whether G varies.
    nug: bool,
    done: HashMap<Id, Id>,
}

impl Stencils {
    pub fn new(nug: bool) -> Self {
        Self { nug, done: HashMap::new() }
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
                    let inverse_step = graph.leaf(Op::InverseStep(axis));
                    let scale = graph.scale(0.5, inverse_step);
                    difference(graph, operands[0], axis, [-1, 1], scale)
                }
                Op::Shift(halves) => mean(graph, operands[0], halves),
                Op::Divergence => self.divergence(graph, &node.operands),
                op => graph.make(op, &operands),
            };
            self.done.insert(id, discrete);
        }
        self.done[&root]
    }

    /// (1/G) Σd ((G F)[i+½] − (G F)[i−½]) / Δx, where the flux beyond a wall mirrors the one inside.
    fn divergence(&mut self, graph: &mut Graph, flux: &[Id]) -> Id {
        let g = if self.nug { graph.load(Array::G) } else { graph.number(1.0) };
        let term = |(axis, &component): (usize, &Id)| {
            let weighted = graph.mul(g, component);
            let faces = [-1, 1].map(|side| self.on_face(graph, weighted, axis, side));
            let [below, above] = [0, 1].map(|end| {
                let (wall, mirrored) =
                    (graph.leaf(Op::OnWall(axis, end)), graph.make(Op::Neg, &[faces[1 - end]]));
                graph.make(Op::Select, &[wall, mirrored, faces[end]])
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

/// A discretised expression at another point.
///
/// Beyond an edge every expression has the halo of a scalar. One that reads only its own point
/// gets that from the halos of its fields; any other is stored, and given a halo of its own.
fn at(graph: &mut Graph, id: Id, offset: Offset) -> Id {
    let looks_around =
        |op| matches!(op, Op::OnWall(..)) || matches!(op, Op::Load(_, at) if at != [0; 3]);
    if offset == [0; 3] {
        id
    } else if graph.contains(id, looks_around) {
        graph.leaf(Op::Load(Array::Stored(id), offset))
    } else {
        graph.rewrite(
            id,
            |op| if let Op::Load(array, _) = op { Op::Load(array, offset) } else { op },
        )
    }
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

//! A sequence of kernels, with the stored operands and halo fills that each needs first.

use std::collections::BTreeSet;

use crate::graph::{Array, Graph, Id};

/// What a kernel computes at each point.
pub enum Body {
    Explicit(Vec<Id>),
    /// Solves x = old + ½Δt (`constant` + `jacobian` x).
    Linear {
        constant: Vec<Id>,
        jacobian: Vec<Vec<Id>>,
    },
    /// Solves x = old + ½Δt `rate`(x).
    Newton {
        rate: Vec<Id>,
        jacobian: Vec<Vec<Id>>,
        size: Vec<Id>,
    },
}

impl Body {
    pub fn roots(&self) -> Vec<Id> {
        match self {
            Self::Explicit(values) => values.clone(),
            Self::Linear { constant, jacobian } => [constant.clone(), jacobian.concat()].concat(),
            Self::Newton { rate, jacobian, size } => {
                [rate.clone(), jacobian.concat(), size.clone()].concat()
            }
        }
    }
}

pub struct Kernel {
    /// The halos to fill before it runs.
    pub fills: Vec<Array>,
    pub reads: Vec<Array>,
    pub writes: Vec<Array>,
    pub reach: usize,
    pub body: Body,
}

/// One half of a step.
#[derive(Default)]
pub struct Schedule {
    pub kernels: Vec<Kernel>,
    /// The arrays whose halos do not match their values.
    stale: BTreeSet<Array>,
    stored: BTreeSet<Id>,
}

impl Schedule {
    pub fn starting_stale(arrays: impl IntoIterator<Item = Array>) -> Self {
        Self { stale: arrays.into_iter().collect(), ..Self::default() }
    }

    pub fn run(&mut self, graph: &Graph, writes: Vec<Array>, body: Body) {
        let loads = graph.loads(&body.roots());
        for &(array, _) in &loads {
            if let Array::Stored(id) = array
                && self.stored.insert(id)
            {
                self.run(graph, vec![array], Body::Explicit(vec![id]));
            }
        }
        let around = loads.iter().filter(|(_, offset)| *offset != [0; 3]);
        let fills =
            around.map(|&(array, _)| array).filter(|array| self.stale.remove(array)).collect();
        let reads: BTreeSet<Array> = loads.iter().map(|&(array, _)| array).collect();
        let reach = loads.iter().flat_map(|(_, offset)| offset.map(isize::unsigned_abs)).max();
        self.stale.extend(&writes);
        self.kernels.push(Kernel {
            fills,
            reads: reads.into_iter().collect(),
            writes,
            reach: reach.unwrap_or(0),
            body,
        });
    }
}

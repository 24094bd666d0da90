//! Resolves names and types, and turns each expression into one scalar node per component.

mod bed;
mod definitions;
mod edges;
mod foreign;
mod functions;
mod index;
mod names;
mod nonlocal;
mod rules;
mod solid;
mod tensors;
mod typing;
mod vip;

use std::collections::HashMap;

use crate::graph::{Graph, Id, Op};
use crate::mistakes::Mistakes;
use crate::model::Model;
pub use bed::Bed;
pub use definitions::Definition;
pub use edges::{Edge, Surface};
pub use foreign::{Doubt, UserFunction};
pub use rules::{Equation, GivenFlow, Rules, Term};
use typing::Checker;
pub use vip::{VipComponents, vip};

pub struct Equations {
    pub graph: Graph,
    pub rules: Rules,
    pub derived: Vec<Definition>,
    pub flow: Option<GivenFlow>,
    /// The condition that a point is solid.
    pub solid: Option<Id>,
    pub bed: Option<Bed>,
    pub functions: Vec<UserFunction>,
}

pub fn equations(model: &Model, vip: Option<&VipComponents>, mistakes: &mut Mistakes) -> Equations {
    let mut graph = Graph::new(model);
    let mut checker = Checker {
        model,
        vip,
        guard: graph.leaf(Op::True),
        graph,
        is_term: false,
        is_definition: false,
        definitions: HashMap::new(),
        functions: Vec::new(),
        origins: Vec::new(),
        mistakes,
    };
    let (mut rules, mut derived) = (Rules::default(), Vec::new());
    let (mut flow, mut solid, mut bed) = (None, None, None);
    // More than three axes have been reported, and no stencil has room for them.
    if model.dims() <= 3 {
        derived = checker.define_all();
        flow = checker.flow();
        solid = checker.solid();
        bed = checker.bed();
        (0..model.fields.len()).for_each(|field| checker.attributes(field, &mut rules));
    }
    Equations {
        graph: checker.graph,
        rules,
        derived,
        flow,
        solid,
        bed,
        functions: checker.functions,
    }
}

//! A model's expressions as the solver sees them: a table of tasks, and the rules that use them.

mod queries;
mod rules;
mod tasks;

pub use rules::*;
pub use tasks::*;

/// All that a model computes from its expressions.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The arrays that hold sub-expressions.
    pub scratch: Vec<Scratch>,
    /// The tasks. All else names them by their place here.
    pub tasks: Vec<Task>,
    /// The depth of halo that they need.
    pub reach: usize,
    /// Whether the model has a term, and so needs to be given a time step.
    pub has_terms: bool,
    /// With `vip_scheme = predictor`, it takes the fields of the `vip` that have terms half a step
    /// ahead, into their next arrays.
    pub predictor: Option<usize>,
    /// They evaluate the terms at the start of the step.
    pub explicit: Vec<usize>,
    /// It gives the rows of all columns, and what else the solves take from the start of the step.
    pub rows: Option<usize>,
    /// They add the `euler_a` terms after transport.
    pub deferred: Vec<usize>,
    /// They solve for the `trapez` and `backward` terms, in this order.
    pub implicit: Vec<Solve>,
    /// If those terms hold a velocity that a pressure then projects.
    pub response: Option<ResponseRule>,
    /// Like `implicit`, for the equations that need the projected velocity.
    pub after_projection: Vec<Solve>,
    /// It makes all the adjustments.
    pub adjust: Option<usize>,
    /// In the order of their attributes.
    pub edges: Vec<EdgeRule>,
    /// The solved fields, each after those that it needs.
    pub solved: Vec<EllipticRule>,
    /// A drift comes after the flow that it is added to.
    pub own_flows: Vec<OwnFlow>,
    /// The flow, if it is an expression.
    pub flow: Option<FlowRule>,
    /// The scratch array of each of the description's derived fields.
    pub derived: Vec<usize>,
    /// What the terms ask of the step.
    pub limits: Vec<LimitRule>,
    /// Those that an open edge reflects, unless it is told what to do with them.
    pub waves: Vec<Wave>,
    pub solids: Option<SolidRule>,
    /// The scratch array of the height of any bed. No water gets as high as it is in the solids.
    pub bed: Option<usize>,
    /// What the first step is to warn of, whatever the values of the fields.
    pub warnings: Vec<String>,
}

//! Tells from the force on the momentum when a model of shallow water needs a `bed`, or does not suit its bed.

use super::Planner;
use crate::check::Rules;
use crate::graph::{Array, Graph, Id, Op, closure};

/// What the terms of the momentum take the slope of.
#[derive(Default)]
struct Slopes {
    /// The depth, by itself or in a sum.
    of_depth: bool,
    /// Something that is given and not flat.
    of_bottom: bool,
}

/// The parts that `root` is a sum of, without any factors that are the same everywhere.
fn parts(graph: &Graph, root: Id) -> Vec<Id> {
    let is_uniform = |id: Id| graph.variation(id).axes == [false; 3];
    let inner = |id: Id| match (graph[id].op, &graph[id].operands[..]) {
        (Op::Add | Op::Sub | Op::Neg | Op::Named, all) => all.to_vec(),
        (Op::Mul | Op::Div, &[part, factor]) if is_uniform(factor) => vec![part],
        (Op::Mul, &[factor, part]) if is_uniform(factor) => vec![part],
        (Op::Select, &[_, a, b]) | (Op::Min | Op::Max, &[a, b]) => vec![a, b],
        _ => Vec::new(),
    };
    Vec::from_iter(
        closure([root], inner).into_iter().filter(|&id| inner(id).is_empty() && !is_uniform(id)),
    )
}

impl Planner<'_> {
    /// The warning about the force in the `rules`, if it calls for one.
    pub(super) fn warning_of_force(&mut self, rules: &Rules) -> Option<String> {
        let (model, vip, bed) = (self.model, self.vip?, self.stencils.bed);
        let depth = vip
            .depth(model)
            .filter(|_| model.dims() <= 2 && self.graph.sloping_axes().is_empty())?;
        let forces = rules
            .terms
            .iter()
            .flat_map(|term| &term.rates)
            .filter(|it| vip.axis_of(it.0).is_some());
        let (graph, forces) = (&self.graph, Vec::from_iter(forces.map(|it| it.1)));
        let (mut slopes, mut uses_depth) = (Slopes::default(), false);
        // A slope inside a divergence is one of diffusion.
        for id in graph.reachable_through(&forces, |id| graph[id].op != Op::Divergence) {
            let (op @ (Op::Derivative(_) | Op::Shift(_)), &[operand]) =
                (graph[id].op, &graph[id].operands[..])
            else {
                continue;
            };
            uses_depth |= graph.fields(operand).contains(&depth);
            // Indices know nothing of a bed.
            for part in parts(graph, operand)
                .into_iter()
                .filter(|_| bed.is_none() || matches!(op, Op::Derivative(_)))
            {
                slopes.of_depth |= graph[part].op == Op::Load(Array::Field(depth), [0; 3]);
                slopes.of_bottom |=
                    graph.fields(part).iter().all(|it| !model.fields[it.field].is_transported());
            }
        }
        let (q, h) = (&model.fields[vip.components[0].field].name, &model.fields[depth.field].name);
        let Some(bed) = bed else {
            return (slopes.of_depth && slopes.of_bottom).then(|| format!(
                "the force on `{q}` has the slope of `{h}` plus a bottom, but the model has no `bed`, so waves can gain \
                 energy over a slope, in a current or at a shore; give the model `bed = b`, where b is the height of \
                 the bottom, and write the force as `-g * {h} * grad({h} + b)`"
            ));
        };
        let is_flat = bed.is_flat(graph);
        (uses_depth && !(slopes.of_depth && (slopes.of_bottom || is_flat))).then(|| format!(
            "the force on `{q}` lacks the slope of the surface, which is `{h}` plus the `bed`, so a lake may not stay at \
             rest; write it as `-g * {h} * grad({h} + b)`, where b is the height of the bed"
        ))
    }
}

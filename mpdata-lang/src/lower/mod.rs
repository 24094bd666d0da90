//! From the plan to the IR: gives each array a slot and a task, and each formula its statements.

mod factors;
mod interior;
mod schedule;
mod tasks;

use mpdata_ir::{
    Blueprint, DerivedDescription, Description, FieldDescription, FlowRule, Ir, Program, Vip,
};

use crate::graph::Array;
use crate::model::Component;
use crate::plan::{Derived, Plan};
use crate::source::Kind;

/// `functions` has the name in each call.
pub fn ir(mut plan: Plan, functions: Vec<String>) -> Ir {
    let (program, kernels) = tasks::program(&mut plan);
    let description = description(plan, &program);
    Ir { blueprint: Blueprint { description, program }, kernels, functions }
}

fn description(plan: Plan, program: &Program) -> Description {
    let Plan { model, vip, mut graph, stencils, derived, turning, .. } = plan;
    let (arguments, declared) =
        (&model.arguments, |component: Component| &model.fields[component.field]);
    let field = |component: Component| FieldDescription {
        name: model.name_of(component),
        unit: declared(component).unit.clone(),
        parity: stencils.parity_of_array(&mut graph, Array::Field(component)),
        is_forced: declared(component).is_forced()
            || turning.iter().any(|it| it.field == component.field),
        is_array: matches!(declared(component).kind, Kind::Tracers),
    };
    let derived = derived.into_iter().map(|Derived { named, axes, .. }| DerivedDescription {
        name: named.name,
        unit: named.unit,
        axes: model.padded(axes),
    });
    Description {
        name: model.name.clone(),
        axes: arguments.axes.clone(),
        coordinates: arguments.coordinates.0,
        real: arguments.real,
        options: arguments.options,
        rhs_scheme: arguments.scheme,
        fields: model.numbered().map(field).collect(),
        equations: model.numbered().filter(|&it| declared(it).is_transported()).count(),
        derived: derived.collect(),
        parameters: model.parameters().map(|parameter| parameter.name.clone()).collect(),
        vip: vip.map(|vip| Vip {
            components: vip.components.iter().map(|&component| model.number(component)).collect(),
            denominator: vip.denominator.map(|component| model.number(component)),
            is_predicted: arguments.predictor.is_some(),
        }),
        has_prognosed_expression: matches!(program.flow, Some(FlowRule::Prognosed(_))),
        pressure: arguments.pressure.as_ref().map(|&(scheme, _)| scheme),
        has_solids: program.solids.is_some(),
        has_bed: program.bed.is_some(),
    }
}

//! The table of tasks, and the rules that name them.

use proc_macro2::TokenStream;
use quote::quote;

use super::kernel::Kernel;
use super::numbering::{number, numbers};
use super::{axis_set, optional, variant};
use crate::graph::Array;
use crate::mistakes::list;
use crate::model::{Kind, Model, Side};
use crate::plan::{
    Action, Body, ColumnMember, ColumnRule, DriftRule, EdgeRule, Input, Limit, Plan, ResponseRule,
    Solve, Task, Work,
};

/// How an array continues across a pole.
pub fn parity(plan: &Plan, array: Array) -> TokenStream {
    if plan.odd_at_poles.contains(&array) {
        quote!(__mpdata::Parity::Odd)
    } else {
        quote!(__mpdata::Parity::Even)
    }
}

/// An expression for the core's `Program`.
pub fn expression(model: &Model, plan: &Plan) -> TokenStream {
    let (program, stages, has_terms) = (Program { model, plan }, &plan.stages, plan.has_terms);
    let scratch = plan.table.scratch.iter().map(|(&array, task)| {
        let (axes, parity) =
            (axis_set(model, plan.graph.variation_of_array(array).axes), parity(plan, array));
        quote!(__mpdata::Scratch { axes: #axes, parity: #parity, task: #task })
    });
    let flow = optional(plan.flow.map(|(kind, task)| {
        let kind = variant(kind);
        quote!(__mpdata::FlowRule::#kind(#task))
    }));
    let scratch = vector(scratch);
    let tasks = vector(plan.table.tasks.iter().map(|task| program.task(task)));
    let [explicit, deferred] = [&stages.explicit, &stages.deferred].map(vector);
    let [implicit, after_projection] = [&stages.implicit, &stages.after_projection]
        .map(|solves| vector(solves.iter().map(|solve| program.solve(solve))));
    let [predictor, rows, adjust] =
        [stages.predictor, stages.rows, stages.adjust].map(optional_number);
    let response = optional(stages.response.as_ref().map(|rule| program.response(rule)));
    let edges = vector(plan.edges.iter().map(|edge| program.edge(edge)));
    let drifts = vector(plan.drifts.iter().map(|drift| program.drift(drift)));
    let derived = vector(plan.derived.iter().map(|derived| program.scratch(derived.array)));
    let limits = plan.limits.iter().zip(&plan.table.choices);
    let limits = vector(limits.map(|(limit, &choice)| program.limit(limit, choice)));
    quote! {
        __mpdata::Program {
            scratch: #scratch,
            tasks: #tasks,
            has_terms: #has_terms,
            explicit: #explicit,
            deferred: #deferred,
            rows: #rows,
            implicit: #implicit,
            response: #response,
            after_projection: #after_projection,
            predictor: #predictor,
            adjust: #adjust,
            edges: #edges,
            drifts: #drifts,
            flow: #flow,
            derived: #derived,
            limits: #limits,
        }
    }
}

fn vector(items: impl IntoIterator<Item: quote::ToTokens>) -> TokenStream {
    let items = items.into_iter();
    quote!(::std::vec![#(#items),*])
}

fn optional_number(number: Option<usize>) -> TokenStream {
    optional(number.map(|number| quote!(#number)))
}

struct Program<'a> {
    model: &'a Model,
    plan: &'a Plan,
}

impl Program<'_> {
    fn scratch(&self, array: Array) -> usize {
        self.plan.table.scratch.range(..array).count()
    }

    fn slots<'a>(&self, arrays: impl IntoIterator<Item = &'a Array>) -> TokenStream {
        vector(arrays.into_iter().map(|&array| {
            let (variant, nth) = match array {
                Array::G => return quote!(__mpdata::Slot::G),
                Array::Advector => return quote!(__mpdata::Slot::Advector),
                Array::Field(component) => (quote!(Field), number(self.model, component)),
                Array::Start(component) => (quote!(Start), number(self.model, component)),
                Array::Departure(component) => (quote!(Departure), number(self.model, component)),
                Array::Deferred(component) => (quote!(Deferred), number(self.model, component)),
                Array::Coefficient(nth) => (quote!(Coefficient), quote!(#nth)),
                Array::Increment(component) => (quote!(Increment), number(self.model, component)),
                Array::Response(nth) => (quote!(Response), quote!(#nth)),
                Array::PressureForce(axis) => (quote!(PressureForce), quote!(#axis)),
                _ => (quote!(Scratch), quote::ToTokens::into_token_stream(self.scratch(array))),
            };
            quote!(__mpdata::Slot::#variant(#nth))
        }))
    }

    fn input(&self, input: Input) -> TokenStream {
        let variant = match input {
            Input::Parameter(nth) => quote!(Parameter(#nth)),
            Input::Field(component) => {
                let field = number(self.model, component);
                quote!(Field(#field))
            }
            Input::G => quote!(G),
            Input::Dt => quote!(Dt),
            Input::Time => quote!(Time),
            Input::State => quote!(State),
            Input::Advector => quote!(Advector),
        };
        quote!(__mpdata::Input::#variant)
    }

    fn task(&self, task: &Task) -> TokenStream {
        let Self { model, plan } = *self;
        let work = match &task.work {
            Work::Formula(body) => {
                let formula = Kernel { model, plan, task }.formula(body);
                quote!(Formula(#formula))
            }
            Work::Mean(along) => quote!(Mean([#(#along),*])),
            Work::Coordinate(axis, shifted) => quote!(Coordinate(#axis, [#(#shifted),*])),
            Work::Metric(metric) => {
                let metric = variant(metric);
                quote!(Metric(__mpdata::Metric::#metric))
            }
        };
        let (reads, halos, writes) =
            (self.slots(&task.reads), self.slots(&task.halos), self.slots(&task.writes));
        let (inputs, is_staggered) =
            (vector(task.inputs.iter().map(|&input| self.input(input))), task.is_staggered);
        let written: Vec<_> = task.writes.iter().filter_map(|array| array.component()).collect();
        let tracers = written
            .iter()
            .find(|written| matches!(model.fields[written.field].kind, Kind::Tracers(_)));
        let tracers = optional(tracers.map(|tracers| numbers(model, tracers.field)));
        let cause = match task.work {
            Work::Formula(Body::Linear { .. }) => {
                Some("the linear system is singular or not finite")
            }
            Work::Formula(Body::Newton { .. }) => Some("Newton's method did not converge"),
            Work::Formula(Body::Response { .. }) => Some(
                "the terms grow so fast that the velocity would move against the pressure's force",
            ),
            _ => None,
        };
        let solved = match (&task.work, &plan.stages.response) {
            (Work::Formula(Body::Response { .. }), Some(rule)) => {
                rule.rows.iter().map(|&(component, _)| component).collect()
            }
            _ => written,
        };
        let fields =
            list(&Vec::from_iter(solved.iter().map(|&component| model.name_of(component))));
        let failure = optional(cause.map(|cause| quote!((#fields, #cause))));
        quote! {
            __mpdata::Task {
                work: __mpdata::Work::#work,
                reads: #reads,
                halos: #halos,
                writes: #writes,
                inputs: #inputs,
                is_staggered: #is_staggered,
                tracers: #tracers,
                failure: #failure,
            }
        }
    }

    fn solve(&self, solve: &Solve) -> TokenStream {
        let ColumnRule { members, foresight } = match solve {
            Solve::Pointwise(task) => return quote!(__mpdata::Solve::Pointwise(#task)),
            Solve::Columns(rule) => rule,
        };
        let (count, foresight) = (members.len(), optional_number(*foresight));
        let members = vector(members.iter().map(|member| {
            let ColumnMember { component, row, foreseen, ref slopes, has_increment } = *member;
            let (field, row) = (number(self.model, component), row.map(optional_number));
            let (foreseen, slopes) = (optional_number(foreseen), vector(slopes.iter().copied().map(optional_number)));
            quote!(__mpdata::ColumnMember { field: #field, row: [#(#row),*], foreseen: #foreseen, slopes: #slopes, has_increment: #has_increment })
        }));
        let solver = quote!(__mpdata::ColumnSolver::tridiagonal::<#count>());
        quote!(__mpdata::Solve::Columns(__mpdata::ColumnRule { members: #members, foresight: #foresight, solver: #solver }))
    }

    fn limit(
        &self,
        Limit { kind, rate, causes, .. }: &Limit,
        choice: Option<usize>,
    ) -> TokenStream {
        let (kind, rate, choice) =
            (variant(kind), self.scratch(Array::Stored(*rate)), optional_number(choice));
        quote!(__mpdata::LimitRule { kind: __mpdata::LimitKind::#kind, rate: #rate, causes: &[#(#causes),*], choice: #choice })
    }

    fn response(&self, ResponseRule { task, axes, rows }: &ResponseRule) -> TokenStream {
        let axes = axis_set(self.model, *axes);
        let rows = vector(rows.iter().map(|(component, entries)| {
            let field = number(self.model, *component);
            let entries = entries.iter().copied().map(optional_number);
            quote!((#field, [#(#entries),*]))
        }));
        quote!(__mpdata::ResponseRule { task: #task, axes: #axes, rows: #rows })
    }

    fn edge(
        &self,
        &EdgeRule { component, side: Side { axis, end }, ref action }: &EdgeRule,
    ) -> TokenStream {
        let (field, first) = (&self.model.fields[component.field], number(self.model, component));
        let fields = match field.kind {
            Kind::Tracers(_) => numbers(self.model, component.field),
            _ => quote!(#first..#first + 1),
        };
        let condition = match action {
            Action::Value(task) => quote!(Value(#task)),
            Action::Inflow(task) => quote!(Inflow(#task)),
            Action::HeldInflow(task) => quote!(HeldInflow(#task)),
            Action::Flux => quote!(Flux),
        };
        let name = &field.name;
        quote!(__mpdata::EdgeRule { name: #name, fields: #fields, axis: #axis, end: #end, condition: __mpdata::Condition::#condition })
    }

    fn drift(&self, &DriftRule { field, faces, leak, is_prognosed }: &DriftRule) -> TokenStream {
        let (name, fields) = (&self.model.fields[field].name, numbers(self.model, field));
        quote!(__mpdata::DriftRule { name: #name, fields: #fields, faces: #faces, leak: #leak, is_prognosed: #is_prognosed })
    }
}

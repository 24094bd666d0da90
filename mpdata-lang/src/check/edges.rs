//! The conditions on the edges of the grid, and on the surface of the solids.

use mpdata_ir::{EdgeKind, Side};

use super::rules::{Rules, Term};
use super::typing::Checker;
use crate::graph::{Array, Id, Op};
use crate::mistakes::Place;
use crate::model::{self, Component, Condition, Field};
use crate::source::Kind;
use crate::syntax::Expr;

/// One end of an `#[edge(..)]`, for one component.
#[derive(Clone)]
pub struct Edge {
    pub component: Component,
    pub side: Side,
    pub condition: Condition,
    pub value: Id,
}

/// An `#[edge(solid, ..)]`, for one component.
#[derive(Clone)]
pub struct Surface {
    pub component: Component,
    pub condition: Condition,
    pub value: Id,
}

/// What a condition gives each component that it concerns.
type Values = Vec<(Component, Id)>;

impl Checker<'_> {
    pub(super) fn edge(&mut self, field: usize, edge: &model::Edge, rules: &mut Rules) {
        let condition = edge.condition;
        if edge.sides.is_empty() {
            let values = self.edge_values(field, edge, None, rules).into_iter().flatten();
            rules.surfaces.extend(values.map(|(component, value)| Surface {
                component,
                condition,
                value,
            }));
        }
        for &side in &edge.sides {
            let on_edge = self.graph.leaf(Op::On(EdgeKind::Any, side));
            // A mistake is mostly the same at both ends, and is reported once.
            let Some(values) =
                self.guarded(on_edge, |it| it.edge_values(field, edge, Some(side), rules))
            else {
                return;
            };
            rules.edges.extend(values.into_iter().map(|(component, value)| Edge {
                component,
                side,
                condition,
                value,
            }));
        }
    }

    /// On a `side` of the grid, or else on the solids. The flux of a transported field joins its terms.
    fn edge_values(
        &mut self,
        field: usize,
        edge: &model::Edge,
        side: Option<Side>,
        rules: &mut Rules,
    ) -> Option<Values> {
        self.origins.clear();
        let (is_solved, what) = (self.model.fields[field].is_solved, edge.condition.name());
        let values = match (edge.condition, &edge.expr, side) {
            (Condition::Flux(scheme), Some(expr), _) if !is_solved => {
                let mut term = Term { side, ..self.term(field, (expr, &edge.text), scheme, true)? };
                let values = term.rates.clone();
                for (_, rate) in term.rates.iter_mut().filter(|_| side.is_none()) {
                    *rate = self.graph.make(Op::FromSolids, &[*rate]);
                }
                rules.terms.push(term);
                return Some(values);
            }
            (Condition::Outflow | Condition::FreeOutflow, _, Some(side)) => {
                self.outflow(field, edge, side)?
            }
            (_, expr, _) => self.like_field(field, expr.as_ref()?, what)?,
        };
        let fault = match (&edge.expr, side) {
            (Some(expr), _) if is_solved && edge.condition == Condition::Value => {
                self.uses_itself(values[0], expr)
            }
            (Some(expr), Some(side)) if !is_solved => {
                let is_held = edge.condition.holds();
                let repeated = values
                    .iter()
                    .filter(|_| is_held)
                    .find_map(|&value| self.grows_by_repetition(value, expr, what));
                self.uses_solved(what).or_else(|| self.reads_outside(side)).or(repeated)
            }
            _ => None,
        };
        let is_on_solids = side.is_none() && edge.condition == Condition::Value;
        match fault.or_else(|| self.reads_around().filter(|_| is_on_solids)) {
            Some((place, message)) => self.refuse(&place, message),
            None => Some(values),
        }
    }

    /// The value of the component across a `side`. That of a free outflow is 0, and is not used.
    fn outflow(&mut self, field: usize, edge: &model::Edge, side: Side) -> Option<Values> {
        let (model, Field { name, kind, .. }) = (self.model, &self.model.fields[field]);
        let across = self.vip.map(|vip| vip.components[side.axis]);
        let is_projected = model.arguments.pressure.is_some();
        let component = match (across, kind, &edge.expr) {
            // The mistake in the `vip` has been reported.
            (None, ..) if model.arguments.vip.is_some() => return None,
            (Some(across), _, expr)
                if across.field == field && (is_projected || expr.is_some()) =>
            {
                across
            }
            (_, Kind::Vector, Some(_)) => Component { field, axis: side.axis },
            (None, Kind::Scalar, Some(_)) => Component { field, axis: 0 },
            (Some(across), ..) if across.field != field => {
                let flow = &model.fields[across.field].name;
                return self.refuse(&edge.place, format!(
                    "the flow across this edge is `{flow}`, so the `outflow` belongs on that; `{name}` leaves with it, \
                     and needs no condition"
                ));
            }
            (None, Kind::Scalar | Kind::Tracers, _) => {
                return self.refuse(&edge.place, format!(
                    "`{name}` leaves an open edge with the flow, and needs no `outflow`; remove the `#[edge]`"
                ));
            }
            _ => {
                return self.refuse(&edge.place, format!(
                    "an `outflow` without a value needs a pressure; give the outward component of `{name}`, as in \
                     `outflow = sqrt(g * depth) * (h - depth)` for shallow water"
                ));
            }
        };
        let outward = match &edge.expr {
            Some(expr) => self.scalar(expr, "an `outflow`")?,
            None => self.graph.number(0.0),
        };
        Some(vec![(
            component,
            if side.end == 0 { self.graph.make(Op::Neg, &[outward]) } else { outward },
        )])
    }

    fn uses_itself(
        &self,
        (component, value): (Component, Id),
        expr: &Expr,
    ) -> Option<(Place, String)> {
        let name = &self.model.fields[component.field].name;
        self.graph.fields(value).contains(&component).then(|| {
            (expr.place.clone(), format!(
                "the `value` of `{name}` cannot use `{name}` itself; give the edge a `flux`, which may be linear in it"
            ))
        })
    }

    /// The first part of the expression that was checked last which uses a field of this `kind`, and whose
    /// operation is `wanted`.
    fn first_use(
        &self,
        kind: fn(&Field) -> bool,
        wanted: impl Fn(Op) -> bool,
    ) -> Option<(Place, &str)> {
        self.origins.iter().find_map(|(id, place)| {
            let parts =
                self.graph.reachable(&[*id]).into_iter().filter(|&id| wanted(self.graph[id].op));
            let mut used =
                parts.flat_map(|id| self.graph.fields(id)).map(|it| &self.model.fields[it.field]);
            Some((place.clone(), used.find(|field| kind(field))?.name.as_str()))
        })
    }

    /// The solved fields come after the edges of the others.
    fn uses_solved(&self, what: &str) -> Option<(Place, String)> {
        let (place, used) =
            self.first_use(|field| field.is_solved, |op| matches!(op, Op::Load(..)))?;
        Some((
            place,
            format!(
                "an edge's `{what}` cannot use the solved field `{used}`, which is found after it; give the edge a \
             `flux`, which can use anything"
            ),
        ))
    }

    fn reads_outside(&self, side: Side) -> Option<(Place, String)> {
        let is_outward =
            |op| matches!(op, Op::Shift(halves) if halves[side.axis].signum() == [-1, 1][side.end]);
        let (place, used) = self.first_use(Field::is_transported, is_outward)?;
        let edge = side.name(&self.model.arguments.axes);
        Some((
            place,
            format!(
                "on `{edge}`, this index of `{used}` points out of the grid; give each end its own `#[edge(..)]`, \
             with indices that point inwards"
            ),
        ))
    }

    /// Beside a solid, a derivative is made of the value on its surface.
    fn reads_around(&self) -> Option<(Place, String)> {
        let is_around = |op| matches!(op, Op::Derivative(_) | Op::Divergence | Op::Shift(_));
        let (place, used) = self.first_use(Field::changes, is_around)?;
        Some((
            place,
            format!(
                "a `value` on a solid cannot use a derivative or a neighbour of `{used}`; give the surface a `flux`, \
             which can use anything"
            ),
        ))
    }

    /// A step holds an edge several times. So the `value` of a `component` may keep what the point has, or
    /// bound it, but cannot change it by some amount.
    fn grows_by_repetition(
        &mut self,
        (component, value): (Component, Id),
        expr: &Expr,
        what: &str,
    ) -> Option<(Place, String)> {
        let own = self.graph.load(Array::Field(component));
        // Whether each node uses the point's value, and whether it does arithmetic with it.
        let (_, changes) = self.graph.fold(value, |graph, id, operands: &[(bool, bool)]| {
            let (uses, changes) = (operands.iter().any(|it| it.0), operands.iter().any(|it| it.1));
            match graph[id].op {
                op if op.is_operator() || op.is_condition() => (false, false),
                Op::Select | Op::Min | Op::Max | Op::Named | Op::Neg => (uses, changes),
                _ => (uses || id == own, uses),
            }
        });
        let name = self.model.name_of(component);
        changes.then(|| (expr.place.clone(), format!(
            "this `{what}` would change `{name}` each time that the edge is held, since it is computed from `{name}` at \
             the same point; solve it for `{name}`, or give the edge a `flux`"
        )))
    }
}

//! The open edges that let a flow leave freely, and those that nothing is said about.

use mpdata_ir::{Blueprint, EdgeAction, Side};

use super::values::EdgeValue;
use crate::domain::{Domain, Edge};
use crate::grid::Boundary;

/// An open edge that has no condition, but needs one.
#[derive(Clone)]
pub(crate) struct BareEdge {
    pub edge: Edge,
    /// The fields of a wave that it reflects, or none if it is a pressure that needs the condition.
    pub wave: Option<[usize; 2]>,
    pub warning: String,
}

/// The edges with a free outflow. They lack the corners to which another edge gives one of the `values`.
pub(super) fn free_outflows(
    blueprint: &Blueprint,
    domain: &Domain,
    values: &[EdgeValue],
) -> Vec<Edge> {
    let free = blueprint
        .program
        .edges
        .iter()
        .filter(|rule| matches!(rule.action, EdgeAction::FreeOutflow));
    let located = free.filter_map(|rule| {
        Some((rule.fields.start, domain.edges().find(|edge| edge.side() == rule.side)?))
    });
    Vec::from_iter(located.map(|(field, edge)| {
        let others = values
            .iter()
            .filter(|value| value.fields.contains(&field) && value.edge.axis != edge.axis);
        Edge {
            points: others.fold(edge.points, |points, other| other.edge.left_out_of(points)),
            ..edge
        }
    }))
}

pub(super) fn bare_edges(
    Blueprint { description: model, program }: &Blueprint,
    domain: &Domain,
) -> Vec<BareEdge> {
    let has = |field: usize, side: Side, is_wanted: fn(&EdgeAction) -> bool| {
        program.edges.iter().any(|rule| {
            rule.side == side && rule.fields.contains(&field) && is_wanted(&rule.action)
        })
    };
    let mut bare = Vec::new();
    for edge in domain.edges_of(Boundary::Open) {
        let (side, name) = (edge.side(), edge.side().name(&model.axes));
        let is_held = |field| {
            has(field, side, |action| !matches!(action, EdgeAction::Inflow(_) | EdgeAction::Flux))
        };
        if let Some(&across) =
            model.velocity().get(edge.axis).filter(|&&it| model.pressure.is_some() && !is_held(it))
        {
            let warning = format!(
                "the open edge `{name}` has no condition for `{}`, so the pressure keeps the flow across it as it was at \
                 first, and the run may blow up; give the velocity `#[edge({name}, inflow = ..)]` if the flow enters there, \
                 or `#[edge({name}, outflow)]` if it leaves",
                model.fields[across].name
            );
            bare.push(BareEdge { edge, wave: None, warning });
        }
        for wave in program.waves.iter().filter(|wave| wave.axis == edge.axis) {
            let is_given = |field| {
                has(field, side, |action| {
                    matches!(action, EdgeAction::Inflow(_) | EdgeAction::Flux)
                })
            };
            if wave.fields.into_iter().any(is_held) || wave.fields.into_iter().all(is_given) {
                continue;
            }
            let [flow, other] = wave.fields.map(|field| &model.fields[field].name);
            let warning = format!(
                "`{flow}` and `{other}` make waves, which the open edge `{name}` reflects, and through which it may fill or \
                 drain the domain; let them leave with `#[edge({name}, outflow = ..)]` on the flow, which in shallow water is \
                 `outflow = sqrt(g * depth) * (h - depth)`, or make the edge rigid"
            );
            bare.push(BareEdge { edge, wave: Some(wave.fields), warning });
        }
    }
    bare
}

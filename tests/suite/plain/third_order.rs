//! The section of `docs/numerics.md` on `div_3rd`, for flows that change smoothly.

use mpdata::prelude::*;

use super::{At, Field, Step, balanced, moved, on_faces, open_face, prescribed};
use crate::catalogue::Setup;

/// The advector for the middle of the last of the `steps`, and that less Ċ/6.
pub(super) fn advectors<'a>(
    setup: &'a Setup,
    steps: &[Step],
    is_sharpened: bool,
) -> [Vec<Field<'a>>; 2] {
    let (axes, now) = (&setup.axes[..], steps.len() - 1);
    let all: Vec<_> = steps.iter().map(|(_, arrays)| prescribed(axes, arrays)).collect();
    let time = |n: usize| steps[..n].iter().map(|(dt, _)| dt).sum::<f64>() + steps[n].0 / 2.0;
    let slope = |n: usize, d: usize, i: At| {
        (all[n][d].at(i) / steps[n].0 - all[n - 1][d].at(i) / steps[n - 1].0)
            / (time(n) - time(n - 1))
    };
    let (c, dt) = (&all[now], steps[now].0);
    let rate = |d, i| if now > 0 { slope(now, d, i) * dt.powi(2) } else { 0.0 };
    let acceleration = |d, i| match now {
        ..2 => 0.0,
        _ => {
            (slope(now, d, i) - slope(now - 1, d, i)) * 2.0 / (time(now) - time(now - 2))
                * dt.powi(3)
        }
    };
    let roughness = |d: usize, i: At| {
        let toward = |e: usize, by: isize| {
            let (end, last) = (usize::from(by > 0), [0, axes[e].points() as isize - 1]);
            let crosses_pole =
                e != d && axes[e].boundaries()[end] == Boundary::Polar && i[e] == last[end];
            if crosses_pole { 0.0 } else { c[d].at(moved(i, e, by)) - c[d].at(i) }
        };
        let along = (0..axes.len()).filter(|&e| e == d || !setup.has("dfl"));
        along.map(|e| toward(e, -1) + toward(e, 1)).sum::<f64>()
    };
    [0.0, 1.0].map(|early| {
        balanced(&on_faces(axes, |d, i| match open_face(axes, d, i[d]) {
            Some(_) => c[d].at(i),
            None => {
                let correction = (acceleration(d, i) - roughness(d, i)) / 24.0;
                c[d].at(i) + f64::from(is_sharpened) * correction - early * rate(d, i) / 6.0
            }
        }))
    })
}

pub(super) fn flux(
    [start, psi]: [&Field; 2],
    [c, early]: [&[Field]; 2],
    g: &Field,
    d: usize,
    i: At,
) -> f64 {
    let along = |by| moved(i, d, by);
    let chi = |at| (2.0 * start.at(at) + psi.at(at)) / 3.0;
    let on_point = |at| (early[d].at(at) + early[d].at(moved(at, d, -1))) / 2.0 * chi(at);
    let on_corner = |e: usize, at: At| {
        let beside = [at, moved(at, d, 1)];
        let chi: f64 = beside.iter().map(|&m| chi(m) + chi(moved(m, e, 1))).sum();
        beside.iter().map(|&m| early[e].at(m)).sum::<f64>() / 2.0 * chi / 4.0
    };
    let across =
        (0..c.len()).filter(|&e| e != d).map(|e| on_corner(e, i) - on_corner(e, moved(i, e, -1)));
    let spread = on_point(along(1)) - on_point(i) + across.sum::<f64>();
    let bend = |by| psi.at(along(by + 1)) - 2.0 * psi.at(along(by)) + psi.at(along(by - 1));
    let (here, sixth_of_rate) = (c[d].at(i), c[d].at(i) - early[d].at(i));

    here.abs() * (start.at(along(1)) - start.at(i)) / 2.0
        - (here + sixth_of_rate) * spread / (g.at(i) + g.at(along(1)))
        - here * (bend(0) + bend(1)) / 12.0
        - (c[d].at(along(1)) - c[d].at(along(-1))) * (psi.at(along(1)) - psi.at(i)) / 24.0
}

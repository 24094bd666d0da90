//! `docs/numerics.md` one formula and one whole array at a time, to hold the fused kernel against.

mod third_order;

use mpdata::ndarray::{ArrayD, Dimension, IxDyn};
use mpdata::prelude::*;

use crate::catalogue::Setup;

type At = [isize; 3];

fn moved(mut at: At, axis: usize, by: isize) -> At {
    at[axis] += by;
    at
}

pub fn wraps(axis: &Axis) -> bool {
    matches!(axis.boundaries()[0], Boundary::Periodic | Boundary::Cyclic)
}

pub fn distinct(axis: &Axis) -> usize {
    axis.points() - usize::from(axis.boundaries()[0] == Boundary::Cyclic)
}

/// Values on the distinct points, or on the faces above them and the one below the first.
#[derive(Clone)]
struct Field<'a> {
    axes: &'a [Axis],
    normal: Option<usize>,
    values: ArrayD<f64>,
}

impl<'a> Field<'a> {
    fn new(axes: &'a [Axis], normal: Option<usize>, value: impl Fn(At) -> f64) -> Self {
        let below = |d| usize::from(normal == Some(d));
        let shape: Vec<usize> =
            axes.iter().enumerate().map(|(d, axis)| distinct(axis) + below(d)).collect();
        let at = |index: IxDyn| {
            std::array::from_fn(|d| {
                index.slice().get(d).map_or(0, |&i| i as isize - below(d) as isize)
            })
        };
        Self { axes, normal, values: ArrayD::from_shape_fn(shape, |index| value(at(index))) }
    }

    /// The value at any index within a stencil of the grid, by the table of boundaries.
    fn at(&self, mut at: At) -> f64 {
        let (mut sign, mut index) = (1.0, IxDyn::zeros(self.axes.len()));
        for (d, axis) in self.axes.iter().enumerate().rev() {
            let (n, face, i) = (distinct(axis) as isize, self.normal == Some(d), at[d]);
            let (low, last) = (i < 0, n - 1 - isize::from(face));
            let either = |below, above| if low { below } else { above };
            let stored = match (axis.boundaries()[usize::from(!low)], face) {
                _ if wraps(axis) => i.rem_euclid(n),
                _ if (0..=last).contains(&i) => i,
                (Boundary::Open, _) => i.clamp(-isize::from(face), n - 1),
                (Boundary::Rigid, false) => either(-i, 2 * last - i),
                (Boundary::Rigid, true) => {
                    sign = -sign;
                    either(-1 - i, 2 * last + 1 - i)
                }
                (_, true) if i == -1 || i == n - 1 => return 0.0,
                (_, face) => {
                    at[0] += distinct(&self.axes[0]) as isize / 2;
                    sign *= if face { -1.0 } else { 1.0 };
                    either(-1 - isize::from(face) - i, 2 * n - 1 - isize::from(face) - i)
                }
            };
            index[d] = (stored + isize::from(face)) as usize;
        }
        sign * self.values[index]
    }
}

fn divergence(f: &[Field], i: At) -> f64 {
    f.iter().enumerate().map(|(d, f)| f.at(i) - f.at(moved(i, d, -1))).sum()
}

/// The outward direction if face `i` of axis `d` is on an open edge.
fn open_face(axes: &[Axis], d: usize, i: isize) -> Option<isize> {
    let ends = [(-1, -1), (axes[d].points() as isize - 1, 1)].into_iter().zip(axes[d].boundaries());
    ends.filter(|&((face, _), end)| face == i && end == Boundary::Open)
        .map(|((_, outward), _)| outward)
        .next()
}

fn from_array<'a>(axes: &'a [Axis], normal: Option<usize>, array: &ArrayD<f64>) -> Field<'a> {
    let nearest = |i: At, d: usize| i[d].clamp(0, array.shape()[d] as isize - 1) as usize;
    Field::new(axes, normal, |i| {
        array[&(0..axes.len()).map(|d| nearest(i, d)).collect::<Vec<_>>()[..]]
    })
}

fn prescribed<'a>(axes: &'a [Axis], arrays: &[ArrayD<f64>]) -> Vec<Field<'a>> {
    let given = arrays.iter().enumerate().map(|(d, c)| from_array(axes, Some(d), c));
    balanced(&given.collect::<Vec<_>>())
}

/// The advector, with each edge cell's divergence shared among its open faces.
fn balanced<'a>(given: &[Field<'a>]) -> Vec<Field<'a>> {
    let axes = given[0].axes;
    let corrected = |d: usize, i: At| {
        let Some(outward) = open_face(axes, d, i[d]) else { return given[d].at(i) };
        let cell = moved(i, d, isize::from(outward < 0));
        let faces =
            (0..axes.len()).flat_map(|e| [-1, 0].map(|by| open_face(axes, e, cell[e] + by)));
        given[d].at(i) - outward as f64 * divergence(given, cell) / faces.flatten().count() as f64
    };
    on_faces(axes, corrected)
}

fn antidiffusive(
    setup: &Setup,
    psi: &Field,
    advector: &[Field],
    g: &Field,
    d: usize,
    i: At,
) -> f64 {
    let fraction = |terms: &[(isize, At)]| {
        let p = |at| if setup.has("abs") { psi.at(at).abs() } else { psi.at(at) };
        let below = match setup.has("iga") {
            true => terms.len() as f64,
            false => terms.iter().map(|&(_, at)| p(at)).sum::<f64>() + f64::MIN_POSITIVE,
        };
        terms.iter().map(|&(sign, at)| sign as f64 * p(at)).sum::<f64>() / below
    };
    let (next, others): (At, Vec<usize>) =
        (moved(i, d, 1), (0..advector.len()).filter(|&e| e != d).collect());
    let (c, g) = (advector[d].at(i), (g.at(i) + g.at(next)) / 2.0);
    let mean = |e: usize| {
        [i, next].iter().map(|&m| advector[e].at(m) + advector[e].at(moved(m, e, -1))).sum::<f64>()
            / 4.0
    };
    let square = |e, [a, b, c, d]: [isize; 4]| {
        fraction(&[
            (a, moved(next, e, 1)),
            (b, moved(i, e, 1)),
            (c, moved(next, e, -1)),
            (d, moved(i, e, -1)),
        ])
    };

    let mut v = (c.abs() - c * c / g) * fraction(&[(1, next), (-1, i)]);
    for &e in &others {
        v -= c * mean(e) / (2.0 * g) * square(e, [1, 1, -1, -1]);
    }
    if setup.has("tot") {
        let curvature = fraction(&[(1, moved(i, d, 2)), (-1, next), (-1, i), (1, moved(i, d, -1))]);
        v += (3.0 * c * c.abs() / g - 2.0 * c.powi(3) / (g * g) - c) / 3.0 * curvature;
        for &e in &others {
            v += (c.abs() - 2.0 * c * c / g) * mean(e) / g * square(e, [1, -1, -1, 1]);
        }
        if let [e, f] = others[..] {
            let corners = |m| {
                [(1, 1), (1, -1), (-1, 1), (-1, -1)]
                    .map(|(a, b)| (a * b, moved(moved(m, e, a), f, b)))
            };
            v -= 2.0 * c * mean(e) * mean(f) / (3.0 * g * g)
                * fraction(&[corners(i), corners(next)].concat());
        }
    }
    if setup.has("dfl") {
        let weight = if setup.has("iga") { (psi.at(i) + psi.at(next)) / 2.0 } else { 1.0 };
        v -= c * (divergence(advector, i) + divergence(advector, next)) / (4.0 * g) * weight;
    }
    v
}

fn limited<'a>(f: &[Field<'a>], psi: &Field<'a>, start: &Field, g: &Field) -> Vec<Field<'a>> {
    let beta = |sign: f64| {
        Field::new(psi.axes, None, |i| {
            let near = (0..f.len()).flat_map(|d| [-1, 0, 1].map(|by| moved(i, d, by)));
            let room = near
                .flat_map(|m| [psi.at(m), start.at(m)])
                .map(|x| sign * (x - psi.at(i)))
                .fold(0.0, f64::max);
            let flow: f64 = (0..f.len())
                .map(|d| (sign * f[d].at(moved(i, d, -1))).max(0.0) + (-sign * f[d].at(i)).max(0.0))
                .sum();
            (room * g.at(i) / (flow * (1.0 + 8.0 * f64::EPSILON) + f64::MIN_POSITIVE)).min(1.0)
        })
    };
    let (up, down) = (beta(1.0), beta(-1.0));
    on_faces(psi.axes, |d, i| {
        let (flux, next) = (f[d].at(i), moved(i, d, 1));
        flux * if flux > 0.0 { down.at(i).min(up.at(next)) } else { up.at(i).min(down.at(next)) }
    })
}

fn on_faces(axes: &[Axis], value: impl Fn(usize, At) -> f64) -> Vec<Field<'_>> {
    (0..axes.len()).map(|d| Field::new(axes, Some(d), |i| value(d, i))).collect()
}

/// A step's length, and the advector that the user sets for it.
pub type Step = (f64, Vec<ArrayD<f64>>);

/// Field `index` of the set-up after `steps`.
pub fn advect(setup: &Setup, index: usize, steps: usize) -> ArrayD<f64> {
    advect_through(setup, index, &vec![(setup.dt, setup.advector.clone()); steps], true)
}

/// The same in a flow that changes. One that `is_prescribed` is sharpened with `div_3rd`.
pub fn advect_through(
    setup: &Setup,
    index: usize,
    steps: &[Step],
    is_prescribed: bool,
) -> ArrayD<f64> {
    let axes = &setup.axes[..];
    let g = match &setup.g {
        Some(g) if setup.has("nug") => from_array(axes, None, g),
        _ => Field::new(axes, None, |_| 1.0),
    };
    let upwind = |psi: &Field, c: &[Field]| {
        on_faces(axes, |d, i| {
            c[d].at(i).max(0.0) * psi.at(i) + c[d].at(i).min(0.0) * psi.at(moved(i, d, 1))
        })
    };
    let update = |psi: &Field, f: &[Field]| {
        Field::new(axes, None, |i| psi.at(i) - divergence(f, i) / g.at(i))
    };

    let mut psi = from_array(axes, None, &setup.fields[index]);
    for step in 0..steps.len() {
        let (start, mut advector, mut early) = (psi, prescribed(axes, &steps[step].1), None);
        if setup.has("div_3rd") && setup.n_iters > 1 {
            let [middle, earlier] = third_order::advectors(setup, &steps[..=step], is_prescribed);
            (advector, early) = (middle, Some(earlier));
        }
        psi = update(&start, &upwind(&start, &advector));
        for _ in 1..if setup.has("iga") { setup.n_iters.min(2) } else { setup.n_iters } {
            advector = on_faces(axes, |d, i| match (open_face(axes, d, i[d]), &early) {
                (Some(_), _) => 0.0,
                (None, Some(early)) => {
                    third_order::flux([&start, &psi], [&advector, early], &g, d, i)
                }
                (None, None) => antidiffusive(setup, &psi, &advector, &g, d, i),
            });
            let flux = if setup.has("iga") { advector.clone() } else { upwind(&psi, &advector) };
            psi = update(
                &psi,
                &if setup.has("fct") { limited(&flux, &psi, &start, &g) } else { flux },
            );
        }
    }
    let at =
        |index: IxDyn| std::array::from_fn(|d| index.slice().get(d).map_or(0, |&i| i as isize));
    ArrayD::from_shape_fn(setup.fields[index].raw_dim(), |index| psi.at(at(index)))
}

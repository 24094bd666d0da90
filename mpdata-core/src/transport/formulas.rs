//! MPDATA, formula by formula, for any axis, dimension count, real type and vector width.
//!
//! `i` is a point that moves along the axis in question, so `i + HALF` is the face above it.
//! Sums pair their terms symmetrically, so a mirrored field gives exactly mirrored fluxes.

use mpdata_ir::Options;

use crate::index::{Face, HALF, Point};
use crate::kernel::{Faces, Points};
use crate::operators::{Fluxes, GFactor, at_most, beta, divergence, fluxes};
use crate::simd::{Lanes, Real};

/// F = max(C, 0) ψ[i] + min(C, 0) ψ[i+1]
#[inline(always)]
pub(super) fn upwind<V: Lanes>(psi: Points<V>, c: Faces<V>, face: Face) -> V {
    c.at(face) * V::select(c.at(face).is_sign_negative(), psi.at(face + HALF), psi.at(face - HALF))
}

/// ψ, less what a drift takes out through a wall.
#[inline(always)]
pub(super) fn remaining<V: Lanes>(
    psi: Points<V>,
    leak: Option<Points<V>>,
    g: GFactor<V>,
    i: Point,
) -> V {
    match leak {
        Some(leak) => psi.at(i) - leak.at(i) * psi.at(i) / g.at(i),
        None => psi.at(i),
    }
}

/// ψ − Σd (F[i+½] − F[i−½]) / G
#[inline(always)]
pub(super) fn update<V: Lanes, const N: usize>(
    khn: bool,
    psi: V,
    f: Fluxes<V, N>,
    g: GFactor<V>,
    i: Point,
) -> V {
    if !khn {
        return psi - divergence(f) / g.at(i);
    }
    let mut net = Compensated { sum: V::of(0.0), lost: V::of(0.0) };
    each_axis!(D in N => net = net.plus(f[D % N][0]).plus(-f[D % N][1]));
    let new = Compensated { sum: psi, lost: net.lost / g.at(i) }.plus(net.sum / g.at(i));
    new.sum + new.lost
}

/// The upwind pass for a concentration ψ in water that moves by `f`: the mean of what is `kept` and what flows in.
/// Unlike the flux form, that loses no digits in a cell that drains or floods.
#[inline(always)]
pub(super) fn mixed<V: Lanes, const N: usize>(
    psi: Points<V>,
    f: Faces<V>,
    kept: V,
    g: GFactor<V>,
    i: Point,
) -> V {
    let brought = sum!(D in N => {
        let i = i.along(D);
        f.at(i - HALF).pos() * psi.at(i - 1) + f.at(i + HALF).neg_part() * psi.at(i + 1)
    });
    (kept * psi.at(i) + brought) / g.at(i)
}

/// 0 in place of a subnormal. The tails of a field on a zero background would otherwise linger
/// there, where arithmetic is many times slower.
#[inline(always)]
pub(super) fn flushed<V: Lanes>(psi: V) -> V {
    V::select(psi.abs().lt(V::of(V::Real::TINY)), V::of(0.0), psi)
}

/// A sum, with what rounding has taken from it.
#[derive(Clone, Copy)]
struct Compensated<V> {
    sum: V,
    lost: V,
}

impl<V: Lanes> Compensated<V> {
    /// Unlike Kahan's shorter form, this finds the rounding error whichever term is larger.
    #[inline(always)]
    fn plus(self, term: V) -> Self {
        let sum = self.sum + term;
        let taken = sum - self.sum;
        Self { sum, lost: self.lost + ((self.sum - (sum - taken)) + (term - taken)) }
    }
}

/// ψ as the antidiffusive fractions see it.
#[derive(Clone, Copy)]
struct Gauged<'a, V> {
    psi: Points<'a, V>,
    opts: Options,
}

impl<V: Lanes> Gauged<'_, V> {
    #[inline(always)]
    fn at(&self, i: Point) -> V {
        if self.opts.abs { self.psi.at(i).abs() } else { self.psi.at(i) }
    }

    #[inline(always)]
    fn pair(&self, a: Point, b: Point) -> V {
        self.at(a) + self.at(b)
    }

    /// ⟨plus − minus⟩, where the two sums have `terms` terms between them.
    #[inline(always)]
    fn fraction(&self, plus: V, minus: V, terms: f64) -> V {
        self.difference(plus, minus) * self.weight(terms)
    }

    /// The part of a [`fraction`](Self::fraction) that depends on ψ.
    #[inline(always)]
    fn difference(&self, plus: V, minus: V) -> V {
        if self.opts.iga {
            plus - minus
        } else {
            (plus - minus) / (plus + minus + V::of(V::Real::TINY))
        }
    }

    /// The [`difference`](Self::difference) across two points, along their axis.
    #[inline(always)]
    fn slope(&self, a: Point, b: Point) -> V {
        if self.opts.iga {
            // The other faces of the cell share the first half.
            (self.at(a + 1) - self.at(a - 1)) + (self.at(b + 1) - self.at(b - 1))
        } else {
            self.difference(self.pair(a + 1, b + 1), self.pair(a - 1, b - 1))
        }
    }

    /// The rest of a fraction. As a power of two, it may multiply any factor of a term.
    #[inline(always)]
    fn weight(&self, terms: f64) -> f64 {
        if self.opts.iga { 1.0 / terms } else { 1.0 }
    }

    /// Σ ψ[m, j+a, k+b] over m ∈ {i, i+1} and (a, b) = ±(1, `b`), for the axes `e` and `f`.
    #[inline(always)]
    fn diagonal(&self, face: Face, e: usize, f: usize, b: isize) -> V {
        let (j0, j1) = ((face - HALF).along(e), (face + HALF).along(e));
        self.pair((j0 + 1).along(f) + b, (j1 + 1).along(f) + b)
            + self.pair((j0 - 1).along(f) - b, (j1 - 1).along(f) - b)
    }
}

/// 4 C̄e: the sum of the four faces of axis `e` around `face`.
#[inline(always)]
fn transverse<V: Lanes>(c: Faces<V>, face: Face, e: usize) -> V {
    let (j0, j1) = ((face - HALF).along(e), (face + HALF).along(e));
    (c.at(j0 + HALF) + c.at(j0 - HALF)) + (c.at(j1 + HALF) + c.at(j1 - HALF))
}

/// The antidiffusive advector V on the face above the cell along axis `D`.
#[inline(always)]
pub(super) fn antidiffusive<V: Lanes, const N: usize, const D: usize>(
    opts: Options,
    psi: Points<V>,
    advector: Faces<V>,
    g: GFactor<V>,
    leak: Option<Points<V>>,
) -> V {
    let (i, p) = (Point::HERE.along(D), Gauged { psi, opts });
    let face = i + HALF;
    let (c, over_g) = (advector.at(face), g.inverse_on(face));
    let u = c * over_g;

    let mut v = (-c).mul_add(u, c.abs()) * p.weight(2.0) * p.difference(p.at(i + 1), p.at(i));
    let mut across = None;
    each_axis!(E in N => if E != D {
        let (j0, j1) = (i.along(E), (i + 1).along(E));
        let ce = transverse(advector, face, E);
        let slope = p.slope(j0, j1);
        across = Some(match across {
            Some(sum) => ce.mul_add(slope, sum),
            None => ce * slope,
        });
        if opts.tot {
            let twist = p.fraction(p.pair(j1 + 1, j0 - 1), p.pair(j0 + 1, j1 - 1), 4.0);
            v = v + (c.abs() - c * u * 2.0) * (ce / 4.0) * over_g * twist;
        }
    });
    if let Some(across) = across {
        v = (u * (-p.weight(4.0) / 8.0)).mul_add(across, v);
    }
    if opts.tot {
        let curvature = p.fraction(p.pair(i + 2, i - 1), p.pair(i + 1, i), 4.0);
        v = v + (u * c.abs() * 3.0 - c * u * u * 2.0 - c) * (1.0 / 3.0) * curvature;
    }
    if opts.tot && N == 3 {
        let (e, f) = ((D + 1) % 3, (D + 2) % 3);
        let corners = p.fraction(p.diagonal(face, e, f, 1), p.diagonal(face, e, f, -1), 8.0);
        let cross = transverse(advector, face, e) * transverse(advector, face, f) / 16.0;
        v = v - u * over_g * cross * (2.0 / 3.0) * corners;
    }
    if opts.dfl {
        let next = i + 1;
        let mut spread = divergence(fluxes!(f around i in N => advector.at(f)))
            + divergence(fluxes!(f around next in N => advector.at(f)));
        if let Some(leak) = leak {
            spread = spread + (leak.at(i) + leak.at(next));
        }
        let weight = if opts.iga { (psi.at(i) + psi.at(i + 1)) / 2.0 } else { V::of(1.0) };
        v = v - u * spread / 4.0 * weight;
    }
    v
}

/// χ / 16, where χ = (2ψⁿ + ψ*) / 3 is ψ a third of the way through the step. The factor serves the
/// means that the flux takes of it.
#[inline(always)]
pub(super) fn scaled_chi<V: Lanes>(start: V, psi: V) -> V {
    (start + psi / 2.0) * (1.0 / 24.0)
}

/// What the flux of `div_3rd` reads from before the middle of the step.
#[derive(Clone, Copy)]
pub(super) struct Earlier<'a, V> {
    /// ψⁿ
    pub start: Points<'a, V>,
    /// From [`scaled_chi`].
    pub chi: Points<'a, V>,
    /// C − Ċ/6: the advector a third of the way through the step.
    pub advector: Faces<'a, V>,
    /// The leak of a drift at that time.
    pub leak: Option<Points<'a, V>>,
}

impl<V: Lanes> Earlier<'_, V> {
    /// D / 2, where D is the divergence of (C − Ċ/6) χ on the face above the cell along axis `D`. The
    /// face's own component is taken on its two points, and the others on its corners.
    #[inline(always)]
    fn spread<const N: usize, const D: usize>(&self) -> V {
        let (c, chi, i) = (self.advector, self.chi, Point::HERE.along(D));
        let (face, below, above) = (i + HALF, chi.at(i), chi.at(i + 1));
        let mut own =
            (c.at(face) + c.at(i + 1 + HALF)) * above - (c.at(face) + c.at(i - HALF)) * below;
        if let Some(leak) = self.leak {
            own = own + (leak.at(i) * below + leak.at(i + 1) * above);
        }
        let mut spread = own * 4.0;
        each_axis!(E in N => if E != D {
            let (j0, j1, here) = (i.along(E), (i + 1).along(E), below + above);
            let upper = (c.at(j0 + HALF) + c.at(j1 + HALF)) * (here + (chi.at(j0 + 1) + chi.at(j1 + 1)));
            let lower = (c.at(j0 - HALF) + c.at(j1 - HALF)) * (here + (chi.at(j0 - 1) + chi.at(j1 - 1)));
            spread = spread + (upper - lower);
        });
        spread
    }
}

/// The corrective flux of `div_3rd` on the face above the cell along axis `D`:
///
/// F = ½|C| δψⁿ − (C + Ċ/6) D / (2Ḡ) − C mean(δ²ψ*) / 6 − (C[i+3/2] − C[i−½]) δψ* / 24
#[inline(always)]
pub(super) fn third_order<V: Lanes, const N: usize, const D: usize>(
    psi: Points<V>,
    advector: Faces<V>,
    g: GFactor<V>,
    earlier: Earlier<V>,
) -> V {
    let i = Point::HERE.along(D);
    let (face, start) = (i + HALF, earlier.start);
    let c = advector.at(face);
    let later = (c + c) - earlier.advector.at(face);

    let diffusion = c.abs() * (start.at(i + 1) - start.at(i)) / 2.0;
    let spreading = later * g.inverse_on(face) * earlier.spread::<N, D>();
    let curvature = c * ((psi.at(i + 2) + psi.at(i - 1)) - (psi.at(i + 1) + psi.at(i)));
    let stretching =
        (advector.at(i + 1 + HALF) - advector.at(i - HALF)) * (psi.at(i + 1) - psi.at(i)) / 2.0;
    (diffusion - (curvature + stretching) * (1.0 / 12.0)) - spreading
}

/// The flux of the antidiffusive advector, before any limit.
#[inline(always)]
pub(super) fn corrective<V: Lanes>(iga: bool, psi: Points<V>, v: Faces<V>, face: Face) -> V {
    if iga { v.at(face) } else { upwind(psi, v, face) }
}

/// β↑ and β↓: the fractions of the corrective inflow and outflow that make no new extremum.
#[inline(always)]
pub(super) fn limiters<V: Lanes, const N: usize>(
    psi: Points<V>,
    start: Points<V>,
    f: Fluxes<V, N>,
    g: GFactor<V>,
    i: Point,
) -> [V; 2] {
    let [inflow, outflow] = flows(f);
    let (mut max, mut min) = (psi.at(i).max(start.at(i)), psi.at(i).min(start.at(i)));
    each_axis!(D in N => {
        let (a, b) = (i.along(D) - 1, i.along(D) + 1);
        max = max.max(psi.at(a).max(psi.at(b)).max(start.at(a).max(start.at(b))));
        min = min.min(psi.at(a).min(psi.at(b)).min(start.at(a).min(start.at(b))));
    });
    [beta(g.at(i) * (max - psi.at(i)), inflow), beta(g.at(i) * (psi.at(i) - min), outflow)]
}

/// A little more than enters a cell, and than leaves it: ½ (Σ|F| ∓ the divergence). The margin outweighs
/// the rounding of these sums and of the update.
#[inline(always)]
fn flows<V: Lanes, const N: usize>(f: Fluxes<V, N>) -> [V; 2] {
    let all = sum!(D in N => f[D % N][0].abs() + f[D % N][1].abs());
    let (mean, net) = (at_most(0.5, all, 24.0), divergence(f));
    [net.mul_add(V::of(-0.5), mean), net.mul_add(V::of(0.5), mean)]
}

/// F · (F > 0 ? min(β↓[i], β↑[i+1]) : min(β↑[i], β↓[i+1]))
#[inline(always)]
pub(super) fn limited<V: Lanes>(flux: V, up: Points<V>, down: Points<V>, face: Face) -> V {
    let (below, above, is_downward) = (face - HALF, face + HALF, flux.is_sign_negative());
    let given = V::select(is_downward, down.at(above), down.at(below));
    let taken = V::select(is_downward, up.at(below), up.at(above));
    flux * given.min(taken)
}

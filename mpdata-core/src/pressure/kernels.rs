//! The formulas of the projection. ∇ and ∇· are centred differences on the points.
//!
//! p and G are mirrored at every edge, open ones too. That makes the normal gradient 0 there and
//! the divergence of the gradient one-sided.

use crate::real::Real;
use crate::simd::{Cell, Kernel, Lanes, Tally};
use crate::stencil::{Point, Points};
use crate::transport::formulas::GFactor;

const HERE: Point = Point::HERE;

/// The grid's differences. Kernels that hold one read G as their first source.
#[derive(Clone, Copy)]
pub(super) struct Nabla<T> {
    pub nug: bool,
    /// 1 / (2Δx) per axis.
    pub scale: [T; 3],
}

impl<T: Real> Nabla<T> {
    #[inline(always)]
    fn g<'a, V: Lanes, const N: usize>(&self, cell: &Cell<'a, V, N>) -> GFactor<'a, V> {
        GFactor { nug: self.nug, values: cell.points(0) }
    }

    #[inline(always)]
    fn gradient<V: Lanes<Real = T>>(&self, p: Points<V>, d: usize) -> V {
        (p[HERE.along(d) + 1] - p[HERE.along(d) - 1]) * V::splat(self.scale[d])
    }

    /// L p = ∇·(G ∇p) / G
    #[inline(always)]
    fn operator<V: Lanes<Real = T>, const N: usize>(&self, p: Points<V>, g: GFactor<V>) -> V {
        g.divides(
            HERE,
            sum!(D in N => {
                let i = HERE.along(D);
                let net = g.times(i + 1, p[i + 2] - p[i]) - g.times(i - 1, p[i] - p[i - 2]);
                net * V::splat(self.scale[D] * self.scale[D])
            }),
        )
    }
}

/// Declares a kernel: its fields, the number of outputs, its reach and tally, and its formula.
macro_rules! kernel {
    (
        $(#[$doc:meta])* $name:ident $(<$axis:ident>)? { $($field:ident: $type:ty),* }
        -> $out:literal, reach $reach:literal, $tally:ident, |$cell:ident| $formula:expr
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(super) struct $name<T $(, const $axis: usize)?> { $(pub $field: $type),* }

        impl<T: Real, const N: usize $(, const $axis: usize)?> Kernel<T, N, $out> for $name<T $(, $axis)?> {
            const REACH: usize = $reach;
            const TALLY: Tally = Tally::$tally;

            #[inline(always)]
            fn at<V: Lanes<Real = T>>(&self, $cell: &mut Cell<'_, V, N>) -> [V; $out] {
                let Self { $($field),* } = *self;
                $formula
            }
        }
    };
}

kernel! {
    /// `factor` ∇·(G v) / G, from G and v.
    Divergence { nabla: Nabla<T>, factor: T } -> 1, reach 1, Peak, |cell| {
        let g = nabla.g(cell);
        let net = sum!(D in N => {
            let (i, v) = (HERE.along(D), cell.points(1 + D));
            (g.times(i + 1, v[i + 1]) - g.times(i - 1, v[i - 1])) * V::splat(nabla.scale[D])
        });
        let value = g.divides(HERE, net) * V::splat(factor);
        cell.tally(value.abs());
        [value]
    }
}

kernel! {
    /// r ← r − L p, from G and p.
    Residual { nabla: Nabla<T> } -> 1, reach 2, Peak, |cell| {
        let r = cell.old(0) - nabla.operator::<V, N>(cell.points(1), nabla.g(cell));
        cell.tally(r.abs());
        [r]
    }
}

kernel! {
    /// L z and ⟨z, L z⟩, from G, the weights and z.
    Apply { nabla: Nabla<T> } -> 1, reach 2, Sum, |cell| {
        let (g, z) = (nabla.g(cell), cell.points(2));
        let image = nabla.operator::<V, N>(z, g);
        cell.tally(g.times(HERE, cell.points(1)[HERE] * z[HERE] * image));
        [image]
    }
}

kernel! {
    /// The direction d ← z + β d, its image L d ← L z + β L d, and ⟨L d, L d⟩, from G, the weights,
    /// z and L z. With β = 0 the old values are ignored, whatever they are.
    Turn { nabla: Nabla<T>, beta: T } -> 2, reach 0, Sum, |cell| {
        let (mut direction, mut image) = (cell.points(2)[HERE], cell.points(3)[HERE]);
        if beta != T::zero() {
            direction = direction + V::splat(beta) * cell.old(0);
            image = image + V::splat(beta) * cell.old(1);
        }
        cell.tally(nabla.g(cell).times(HERE, cell.points(1)[HERE] * image * image));
        [direction, image]
    }
}

kernel! {
    /// ⟨a, b⟩, from G, the weights, a and b.
    Product { nabla: Nabla<T> } -> 0, reach 0, Sum, |cell| {
        let product = cell.points(1)[HERE] * cell.points(2)[HERE] * cell.points(3)[HERE];
        cell.tally(nabla.g(cell).times(HERE, product));
        []
    }
}

kernel! {
    /// p ← p + α d and r ← r − α L d, from d and L d.
    Descend { alpha: T } -> 2, reach 0, Peak, |cell| {
        let r = cell.old(1) - V::splat(alpha) * cell.points(1)[HERE];
        cell.tally(r.abs());
        [cell.old(0) + V::splat(alpha) * cell.points(0)[HERE], r]
    }
}

kernel! {
    /// y ← y + `factor` x, from x.
    AddScaled { factor: T } -> 1, reach 0, None, |cell| {
        [cell.old(0) + V::splat(factor) * cell.points(0)[HERE]]
    }
}

kernel! {
    /// (a + b) / 2, from a and b.
    Mean { half: T } -> 1, reach 0, None, |cell| {
        [(cell.points(0)[HERE] + cell.points(1)[HERE]) * V::splat(half)]
    }
}

kernel! {
    /// x √G or x / √G, from G and x.
    Rescale { nabla: Nabla<T>, divide: bool } -> 1, reach 0, None, |cell| {
        let (x, root) = (cell.points(1)[HERE], nabla.g(cell).times(HERE, V::of(1.0)).sqrt());
        [if divide { x / root } else { x * root }]
    }
}

kernel! {
    /// One component of v ← v + h P and of P = −∇p, from p.
    Push<AXIS> { nabla: Nabla<T>, h: T } -> 2, reach 1, None, |cell| {
        let force = -nabla.gradient(cell.points(0), AXIS);
        [cell.old(0) + V::splat(h) * force, force]
    }
}

kernel! {
    /// `factor` |v|², from v.
    Energy { factor: T } -> 1, reach 0, None, |cell| {
        [sum!(D in N => cell.points(D)[HERE] * cell.points(D)[HERE]) * V::splat(factor)]
    }
}

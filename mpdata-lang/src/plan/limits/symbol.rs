//! Weighted sums of a field's neighbours, and what they make of a wave.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

use mpdata_ir::{AxisSet, Offset};

/// A wave exp(i θ·index), by its θ along each axis.
pub type Mode = [f64; 3];

/// The uniform mode.
pub const FLAT: Mode = [0.0; 3];

/// Sums below this share of their terms are rounding.
const ROUNDING: f64 = 1e-9;

/// The modes of four points per wavelength, on which a centred difference is greatest.
pub fn quarter_modes(dims: usize) -> Vec<Mode> {
    let mode =
        |signs: usize| [0, 1, 2].map(|d| if signs >> d & 1 == 0 { FRAC_PI_2 } else { -FRAC_PI_2 });
    (0..1 << (dims - 1)).map(mode).collect()
}

/// Those, the flat mode, and the ripple from point to point, on which a compact difference is greatest.
pub fn extreme_modes(dims: usize) -> Vec<Mode> {
    [vec![FLAT, [PI; 3]], quarter_modes(dims)].concat()
}

/// The weight of each neighbour.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stencil(BTreeMap<Offset, f64>);

impl Stencil {
    pub fn at(offset: Offset) -> Self {
        Self(BTreeMap::from([(offset, 1.0)]))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_pointwise(&self) -> bool {
        self.0.keys().all(|&offset| offset == [0; 3])
    }

    /// Adds `factor` times `other`, moved by `steps`.
    pub fn add(&mut self, factor: f64, other: &Self, steps: Offset) {
        for (offset, weight) in &other.0 {
            *self.0.entry([0, 1, 2].map(|d| offset[d] + steps[d])).or_default() += factor * weight;
        }
        self.0.retain(|_, weight| *weight != 0.0);
    }

    pub fn moved(&self, factor: f64, steps: Offset) -> Self {
        let mut result = Self::default();
        result.add(factor, self, steps);
        result
    }

    /// Stands in for a mean `along` some axes: it keeps the flat mode, and removes a ripple.
    pub fn smoothed(&self, along: AxisSet) -> Self {
        (0..3).filter(|&axis| along[axis]).fold(self.clone(), |stencil, axis| {
            let mut result = Self::default();
            for (steps, share) in [(-1, 0.25), (0, 0.5), (1, 0.25)] {
                result.add(share, &stencil, [0, 1, 2].map(|d| if d == axis { steps } else { 0 }));
            }
            result
        })
    }

    /// The number that `other` is times this, if there is one.
    pub fn ratio_of(&self, other: &Self) -> Option<f64> {
        let ratio = other.0.values().next()? / self.0.values().next()?;
        (self.moved(ratio, [0; 3]) == *other).then_some(ratio)
    }

    /// The real and the imaginary part of the factor by which it multiplies a `mode`.
    pub fn symbol(&self, mode: Mode) -> [f64; 2] {
        let part = |wave: fn(f64) -> f64| {
            let phase = |offset: &Offset| (0..3).map(|d| mode[d] * offset[d] as f64).sum();
            let sum: f64 = self.0.iter().map(|(offset, weight)| weight * wave(phase(offset))).sum();
            if sum.abs() <= ROUNDING * self.size() { 0.0 } else { sum }
        };
        [part(f64::cos), part(f64::sin)]
    }

    /// No mode is multiplied by more than this.
    pub fn size(&self) -> f64 {
        self.0.values().map(|weight| weight.abs()).sum()
    }

    /// The least and the greatest real part of its symbol.
    pub fn range(&self) -> [f64; 2] {
        let angles = |axis: usize| {
            let is_flat = self.0.keys().all(|offset| offset[axis] == 0);
            (-7..=8)
                .filter(move |&eighths| !is_flat || eighths == 0)
                .map(|n| f64::from(n) * PI / 8.0)
        };
        let rows = angles(0).flat_map(|a| angles(1).map(move |b| (a, b)));
        let values = rows.flat_map(|(a, b)| angles(2).map(move |c| self.symbol([a, b, c])[0]));
        values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
    }

    /// Whether it damps a ripple and leaves the flat mode alone, like a compact second difference.
    pub fn is_compact_difference(&self) -> bool {
        self.symbol(FLAT) == [0.0; 2] && self.symbol([PI; 3])[0] != 0.0
    }

    /// Whether it is a mixed derivative: one whose real symbol turns round with one of the axes.
    pub fn is_mixed(&self) -> bool {
        let turns = |axis: usize| {
            let mut sum = Self::default();
            for (offset, &weight) in &self.0 {
                for [sign, turn] in [[1, 1], [-1, 1], [1, -1], [-1, -1]] {
                    let image =
                        [0, 1, 2].map(|d| sign * offset[d] * if d == axis { turn } else { 1 });
                    sum.add(weight, &Self::at(image), [0; 3]);
                }
            }
            sum.size() <= ROUNDING * self.size()
        };
        (0..3).any(turns) && self.range() != [0.0; 2]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stencil(weights: &[(Offset, f64)]) -> Stencil {
        Stencil(weights.iter().copied().collect())
    }

    #[test]
    fn differences_have_their_known_extremes() {
        let second = stencil(&[([-1, 0, 0], 1.0), ([0; 3], -2.0), ([1, 0, 0], 1.0)]);
        let centred = stencil(&[([0, -1, 0], -0.5), ([0, 1, 0], 0.5)]);
        let mut mixed = centred.moved(1.0, [1, 0, 0]);
        mixed.add(-1.0, &centred, [0; 3]);
        assert_eq!(
            [second.range(), centred.range(), mixed.range()],
            [[-4.0, 0.0], [0.0; 2], [-1.0, 1.0]]
        );
        assert_eq!(centred.symbol([FRAC_PI_2; 3]), [0.0, 1.0]);
        let kinds =
            [&second, &centred, &mixed].map(|it| (it.is_compact_difference(), it.is_mixed()));
        assert_eq!(kinds, [(true, false), (false, false), (false, true)]);
    }
}

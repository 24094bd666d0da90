//! Takes the heights from the user. The builder does so at once, so that its function may borrow.

use std::ops::Range;

use super::{Heights, Seam, Slabs, Terrain};
use crate::grid::{self, Grid};
use crate::parallel::{Host, Ranks, portion};
use crate::storage::{Index, Region, moved};

impl Heights {
    /// From the heights of one column. It takes no more than shows that there are too many.
    pub fn of_levels<const N: usize>(grid: &Grid<N>, levels: impl Iterator<Item = f64>) -> Self {
        let wanted = grid.shape()[N - 1];
        let wanted = if fits_in_memory(wanted as f64) { wanted + 1 } else { 0 };
        Self { axes: grid.axes().to_vec(), values: levels.take(wanted).collect(), terrain: None }
    }

    /// From the height of each point that this one of the `ranks` needs. On a grid that `build` will
    /// refuse, it takes none.
    pub fn of_terrain<const N: usize>(
        grid: &Grid<N>,
        ranks: &Ranks,
        height: &mut dyn FnMut([f64; N]) -> f64,
    ) -> Self {
        let mut heights = Self { axes: grid.axes().to_vec(), values: Vec::new(), terrain: None };
        let mut terrain =
            Terrain { slabs: Slabs { first: 0, count: 0 }, midway: Vec::new(), seam: None };
        let points: f64 = grid.shape().iter().map(|&len| len as f64).product();
        if grid::check(grid.axes(), &[const { String::new() }; N]).is_ok()
            && fits_in_memory(points / ranks.size() as f64)
        {
            let own = portion(heights.len(0) as usize, ranks.size(), ranks.rank());
            terrain.slabs = heights.around(own.start as isize..own.end as isize);
        }
        let (slabs, mut midway) = (terrain.slabs, Vec::new());
        let mut height = |at: Index, shift: f64| {
            height(grid.position(at, std::array::from_fn(|d| if d == 0 { shift } else { 0.0 })))
        };
        for at in heights.points(slabs) {
            let here = height(at, 0.0);
            heights.values.push(here);
            if N == 2 {
                midway.push(if heights.has_face(0, at[0]) { height(at, 0.5) } else { here });
            }
            for axis in (0..N - 1).filter(|&d| at[d] == 0 && grid.axes()[d].wraps()) {
                let beyond = height(moved(at, axis, heights.len(axis)), 0.0);
                let seam = Seam { axis, at, heights: [here, beyond] };
                if terrain.seam.is_none_or(|worst| seam.gap().total_cmp(&worst.gap()).is_gt()) {
                    terrain.seam = Some(seam);
                }
            }
        }
        Self { terrain: Some(Terrain { midway, ..terrain }), ..heights }
    }

    /// These slabs with a neighbour on either side.
    pub(super) fn around(&self, slabs: Range<isize>) -> Slabs {
        let (len, first, end) = (self.len(0), slabs.start - 1, slabs.end + 1);
        let (first, end) = match self.axes[0].wraps() {
            true if end - first >= len => (0, len),
            true => (first, end),
            false => (first.max(0), end.min(len)),
        };
        Slabs { first, count: end - first }
    }

    /// The points of `slabs`, in the order of the values.
    pub(super) fn points(&self, slabs: Slabs) -> impl Iterator<Item = Index> + use<> {
        let len = self.len(0);
        let whole = Region::of_shape((0..self.axes.len()).map(|d| self.len(d) as usize));
        let indices = (slabs.first..slabs.first + slabs.count).map(move |i| i.rem_euclid(len));
        indices.flat_map(move |slab| whole.plane(0, slab).indices())
    }
}

impl Seam {
    /// NaN sorts above any number.
    pub(super) fn gap(self) -> f64 {
        (self.heights[1] - self.heights[0]).abs()
    }
}

/// Whether there is room for the heights of so many `points`, and for those midway.
fn fits_in_memory(points: f64) -> bool {
    2.0 * points * size_of::<f64>() as f64 <= Host::of(&Ranks::default()).memory
}

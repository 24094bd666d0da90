//! How a sweep is cut up to stay in cache.

use crate::settings::Tuning;
use crate::simd::MAX_LANES;
use crate::storage::Region;

/// The shape of the tiles.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tiling {
    pub tile: [usize; 3],
    /// Slabs per call of a kernel.
    pub batch: usize,
    /// Slabs per ring, a power of two. A 1D grid has no slabs: each tile is one batch.
    pub ring: Option<usize>,
    /// Whether the arrays are too large to stay in cache from one step to the next.
    pub prefetch: bool,
}

impl Tiling {
    /// `lag` is how many slabs of a ring are still needed while the next batch is written.
    pub fn new<T>(own: Region, halo: usize, lag: usize, fields: usize, tuning: Tuning) -> Self {
        let cells = |bytes: usize| (bytes / size_of::<T>()).max(1);
        // Tiles recompute a halo's worth of their neighbours, so they stay several halos wide.
        let evenly = |axis: usize, most: usize| {
            let len = own.len(axis);
            len.div_ceil(len.div_ceil(most.max(2 * halo)))
        };
        let lanes = |most| evenly(own.dims - 1, most).next_multiple_of(MAX_LANES);
        let prefetch = own.cells() * size_of::<T>() > tuning.cached_bytes;
        let mut tile = [own.len(0), 1, 1];
        match own.dims {
            1 => {
                // Its calls are cheap, as there are no rows to set up.
                tile[0] = lanes(cells(tuning.batch_bytes / 2));
                return Self { tile, batch: tile[0] + 2 * halo, ring: None, prefetch };
            }
            2 => tile[1] = lanes(cells(tuning.slab_bytes)),
            _ => {
                tile[2] = lanes(cells(tuning.slab_bytes) / 8);
                tile[1] = evenly(1, cells(tuning.slab_bytes) / tile[2]);
            }
        }
        let slab = tile[1] * tile[2];
        if own.dims == 2 && fields > 1 {
            tile[0] = evenly(0, (cells(tuning.tile_bytes) / slab).max(8 * halo));
        }
        let ring = ((cells(tuning.batch_bytes) / slab).max(1) + lag).next_power_of_two();
        Self { tile, batch: ring - lag, ring: Some(ring), prefetch }
    }

    pub fn tiles(&self, region: Region) -> impl Iterator<Item = Region> {
        let [a, b, c] = self.tile;
        region.pieces(0, a).flat_map(move |r| r.pieces(1, b)).flat_map(move |r| r.pieces(2, c))
    }
}

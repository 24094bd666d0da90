//! Allocation that fails with an error, before any page is touched.

use memmap2::MmapMut;

use super::block::{Block, CACHE_LINE, Layout, Map};
use crate::error::{Error, Result};

/// Hands out zeroed arrays while their total is within a limit.
///
/// Linux grants more memory than it has and kills the process that uses it, so the total is
/// checked here.
#[derive(Clone)]
pub(crate) struct Memory {
    limit: f64,
    used: f64,
    arrays: usize,
}

impl Memory {
    /// `limit` is in bytes.
    pub fn new(limit: f64) -> Self {
        Self { limit, used: 0.0, arrays: 0 }
    }

    /// Refuses `bytes` more, if they would not fit.
    pub fn check(&self, bytes: f64) -> Result<()> {
        if self.used + bytes > self.limit { Err(self.refusal(bytes)) } else { Ok(()) }
    }

    fn refusal(&self, bytes: f64) -> Error {
        Error::TooLarge { gigabytes: (self.used + bytes) / 1e9 }
    }

    pub fn block<T>(&mut self, layout: Layout) -> Result<Block<T>> {
        // Each array starts at another place in a page, so that they fall into different cache sets.
        let stagger = self.arrays * 7 % 64 * CACHE_LINE;
        let bytes = layout.len * size_of::<T>() + stagger;
        self.check(bytes as f64)?;
        let memory = MmapMut::map_anon(bytes).map_err(|_| self.refusal(bytes as f64))?;
        // Huge pages only save address translations: all is well if the kernel declines.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        self.used += bytes as f64;
        self.arrays += 1;
        let origin = layout.map.origin + (stagger / size_of::<T>()) as isize;
        Ok(Block { memory: Some(memory), map: Map { origin, ..layout.map }, ..Block::default() })
    }

    pub fn blocks<T>(&mut self, layout: Layout, count: usize) -> Result<Vec<Block<T>>> {
        (0..count).map(|_| self.block(layout)).collect()
    }

    /// One array for each of `N` axes.
    pub fn vector<T, const N: usize>(&mut self, layout: Layout) -> Result<[Block<T>; N]> {
        let mut components = std::array::from_fn(|_| Block::default());
        for component in &mut components {
            *component = self.block(layout)?;
        }
        Ok(components)
    }
}

//! Gridded arrays with halos, addressed by global grid index.

mod block;
mod memory;
mod region;

pub(crate) use block::{Block, Layout, Map, Source, Target};
pub(crate) use memory::Memory;
pub(crate) use region::{Index, Region, moved};

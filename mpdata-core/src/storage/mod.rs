//! Gridded arrays with halos, addressed by global grid index.

mod block;
mod memory;
mod region;
#[allow(unsafe_code)]
mod target;

pub(crate) use block::{Block, Layout, Map, Source};
pub(crate) use memory::Memory;
pub(crate) use region::{Index, Region, moved};
pub(crate) use target::Target;

//! Gridded arrays with halos, addressed by global grid index.

mod block;
mod memory;
mod region;
mod scattered;
#[allow(unsafe_code)]
mod target;

pub use block::Source;
pub(crate) use block::{Block, Layout, Map};
pub(crate) use memory::Memory;
pub(crate) use region::{Index, Region, moved};
pub(crate) use scattered::{Offset, Scattered};
pub use target::Target;

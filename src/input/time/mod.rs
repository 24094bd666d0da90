//! A variable in time.
//!
//! `Stamps` are the times of one file, and an `Index` lists the records of one file or of a series.
//! `placing` ties those to the model's time, and `Records` reads them for a field to follow.

mod index;
mod placing;
mod records;
mod stamps;

pub(super) use index::{Index, Member, Place};
pub(super) use placing::Present;
pub(crate) use records::Records;
pub(super) use stamps::Stamps;

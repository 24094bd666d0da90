//! The discrete operators that transport, the flow and the pressure are all written in.

mod algebra;
mod carrier;
mod centred;
mod faces;
mod g_factor;
mod reduction;
mod running;

pub(crate) use algebra::{AddScaled, Blend, Mean, Product, Scale};
pub(crate) use carrier::{Carrier, Carriers};
pub(crate) use centred::Nabla;
pub(crate) use faces::{Fluxes, at_most, beta, divergence, fluxes, inflow, outflow};
pub(crate) use g_factor::{G, GFactor};
pub(crate) use reduction::{Reduce, Sums};

//! The option `div_3rd`. The properties in `transport` cover it in steady flows.

mod accuracy;
mod changes;
mod edges;
mod properties;

//! The tests that need nothing but Rust. They are one program, so that they share their kernels.

mod backward;
mod bed;
mod catalogue;
mod columns;
#[path = "../common/mod.rs"]
mod common;
mod conditions;
mod conformance;
mod control;
mod coordinates;
mod definitions;
mod drift;
mod edges;
mod flows;
mod hygiene;
mod implicit;
mod inflow;
mod inputs;
mod layers;
mod limits;
mod nonlocal;
mod notation;
mod operators;
mod output;
mod pictures;
mod plain;
mod predictor;
mod pressure;
mod pressure_scales;
mod published;
mod recovery;
#[path = "../common/research.rs"]
mod research;
mod response;
mod restart;
mod run_time;
mod schemes;
mod solids;
mod stability;
mod standard;
mod steps;
mod third_order;
mod threads;
mod transport;
#[path = "../common/twins.rs"]
mod twinning;
mod twins;
mod velocity;
mod waves;

//! Programs that were written against a release. They stand for users' programs: `.ci/run`
//! type-checks them, and they are never edited. A release adds a folder of its own.
#![allow(dead_code, unused_variables, clippy::duplicate_mod, reason = "nothing here is run")]

mod d422c8e;
#[path = "d5dfd3d/mod.rs"]
mod second_release;

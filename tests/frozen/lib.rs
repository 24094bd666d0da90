//! Programs that were written against a release. They stand for users' programs: `.ci/run`
//! type-checks them, and they are never edited. Each release adds a folder with those that are new, by
//! `freeze.py`. `python/tests/test_frozen.py` runs the ones in Python.
#![allow(dead_code, unused_variables, clippy::duplicate_mod, reason = "nothing here is run")]

mod d422c8e;
#[path = "d5dfd3d/mod.rs"]
mod second_release;
mod third_release;

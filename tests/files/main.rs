//! The feature `hdf5`, and the tests against other programs.
//!
//! The ignored tests need ncdump, gnuplot, and the Python packages of `.ci/requirements.txt` for
//! the interpreter that `PYTHON` names. `.ci/run` installs those and runs them.
//!
//! Run them with `--test-threads=1`. A process that one test starts would else inherit HDF5's lock
//! on a file that another is writing, and keep that test from reading it.

#[path = "../common/mod.rs"]
mod common;
mod coordinates;
mod damage;
mod flips;
mod gnuplot;
mod growth;
mod load;
mod models;
mod records;
#[path = "../common/research.rs"]
mod research;
mod restart;
mod sharing;

use std::path::{Path, PathBuf};
use std::process::Command;

/// The command that runs a function of `readers.py` on a folder.
fn python_command(function: &str, folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    command
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/readers.py"))
        .arg(function)
        .arg(folder);
    command
}

fn python(function: &str, folder: &Path) {
    common::printed(&mut python_command(function, folder));
}

/// A file of `tests/data`. Never write one again: they stand for users' files.
fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

//! The features `hdf5` and `netcdf`, and the tests against other programs.
//!
//! The ignored tests need ncdump, gnuplot, and the Python packages of `.ci/requirements.txt` for
//! the interpreter that `PYTHON` names. `.ci/run` installs those and runs them.
//!
//! Run them with `--test-threads=1`. A process that one test starts would else inherit HDF5's lock
//! on a file that another is writing, and keep that test from reading it.

mod classic;
#[path = "../common/mod.rs"]
mod common;
mod conventions;
mod coordinates;
mod curved;
mod damage;
mod dates;
mod flips;
mod follow;
mod gauge;
mod gnuplot;
mod growth;
mod input;
mod load;
mod models;
mod netcdf;
#[path = "../../examples/plume_source.rs"]
#[allow(dead_code, reason = "the example is a whole program")]
mod plume_source;
mod records;
#[path = "../common/research.rs"]
mod research;
mod restart;
mod series;
mod sharing;
mod third_order;
#[path = "../common/twins.rs"]
mod twinning;
#[path = "../common/winds.rs"]
mod winds;

use std::path::{Path, PathBuf};
use std::process::Command;

/// The command that runs a function of `readers.py` or `writers.py` on a folder, or one of
/// another script that is named as in `curved.write_grids`.
fn python_command(function: &str, folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    let usual = if function.starts_with("write_") { "writers" } else { "readers" };
    let (script, function) = function.split_once('.').unwrap_or((usual, function));
    // Without its compiled modules, each start of xarray takes seconds.
    command
        .env_remove("PYTHONDONTWRITEBYTECODE")
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/files/{script}.py")))
        .arg(function)
        .arg(folder);
    command
}

fn python(function: &str, folder: &Path) {
    common::printed(&mut python_command(function, folder));
}

/// A folder with the files that a function in Python makes.
fn written_by(function: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    python(function, folder.path());
    folder
}

/// A file of `tests/data`. Never write one again: they stand for users' files.
fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

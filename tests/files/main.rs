//! The feature `hdf5`, and the tests against other programs.
//!
//! The ignored tests need ncdump, gnuplot, and the Python packages of `.ci/requirements.txt` for
//! the interpreter that `PYTHON` names. `.ci/run` installs those and runs them.

#[path = "../common/mod.rs"]
mod common;
mod damage;
mod gnuplot;
mod load;
mod models;
mod records;
mod restart;

/// Runs a function of `readers.py` on a folder.
fn python(function: &str, folder: &std::path::Path) {
    let mut command =
        std::process::Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    common::printed(
        command
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/readers.py"))
            .arg(function)
            .arg(folder),
    );
}

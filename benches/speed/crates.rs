//! The figures that take a crate of their own: rebuilds, and the last release as a peer.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Instant, SystemTime};

use crate::peer::{self, ROOT};
use crate::timing::Case;

/// The commit of the release that the boxes are compared with.
pub const RELEASE: &str = "d422c8e";

/// Seconds to build in release mode, with these further `arguments`.
fn build(folder: &Path, arguments: &[&str]) -> f64 {
    let start = Instant::now();
    let mut cargo = Command::new(env!("CARGO"));
    let status = cargo.current_dir(folder).args(["build", "--quiet", "--release"]).args(arguments);
    assert!(status.status().unwrap().success(), "cargo failed; see the message above");
    start.elapsed().as_secs_f64()
}

/// Makes a crate with this `manifest` from its dependencies on, and returns its folder.
fn new_crate(name: &str, manifest: &str, program: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let package = format!("[package]\nname = {name:?}\nedition = \"2024\"\n[workspace]\n");
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::write(folder.join("Cargo.toml"), package + manifest).unwrap();
    fs::copy(Path::new(ROOT).join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    fs::write(folder.join("src/main.rs"), program).unwrap();
    build(&folder, &["--target-dir", "target"]);
    folder
}

/// The box in the last release, which it takes from this repository's history.
pub fn released(variant: &str, shape: &[usize]) -> Case {
    let url = format!("file://{ROOT}");
    let manifest = format!("[dependencies]\nmpdata = {{ git = {url:?}, rev = {RELEASE:?} }}\n");
    let folder = new_crate("released", &manifest, include_str!("../programs/released_peer.rs"));
    peer::taking_turns(Command::new(folder.join("target/release/released")), variant, shape)
}

/// Seconds to rebuild the 3D bubble after an edit to its term, with the README's profile.
pub fn rebuild_after_edit() -> f64 {
    let program = include_str!("../programs/bubble.rs");
    let manifest = format!(
        "[dependencies]\nmpdata = {{ path = {ROOT:?} }}\n[profile.release]\nincremental = true\n"
    );
    let folder = new_crate("edited", &manifest, program);
    let edited = program.replace("tht / 30", "(tht - 0.01 * tht * tht) / 30");
    assert_ne!(edited, program);
    fs::write(folder.join("src/main.rs"), edited).unwrap();
    build(&folder, &["--target-dir", "target"])
}

/// Seconds to build the 3D `thermal` example anew, with Cargo's default profile.
pub fn rebuild_of_example() -> f64 {
    let (root, example) = (Path::new(ROOT), ["--example", "thermal"]);
    build(root, &example);
    let source = fs::File::options().append(true).open(root.join("examples/thermal.rs"));
    source.and_then(|file| file.set_modified(SystemTime::now())).unwrap();
    build(root, &example)
}

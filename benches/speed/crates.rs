//! The figures that take a crate of their own: builds, and the last release as a peer.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Instant, SystemTime};

use crate::peer::{self, ROOT};
use crate::timing::Case;

/// The commit of the release that this one is compared with.
pub const RELEASE: &str = "2048dc3";

/// As the README has it.
const PROFILE: &str = "[profile.release]\nincremental = true\n";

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
    // To write it again would have it built again.
    if !fs::read_to_string(folder.join("src/main.rs")).is_ok_and(|old| old == program) {
        fs::write(folder.join("src/main.rs"), program).unwrap();
    }
    build(&folder, &["--target-dir", "target"]);
    folder
}

fn by_path() -> String {
    format!("[dependencies]\nmpdata = {{ path = {ROOT:?} }}\n")
}

/// A commit from this repository's history.
fn by_git(commit: &str) -> String {
    format!(
        "[dependencies]\nmpdata = {{ git = {:?}, rev = {commit:?} }}\n",
        format!("file://{ROOT}")
    )
}

/// One program, with this mpdata and with the last release.
pub fn now_and_released(variant: &str, shape: &[usize]) -> [Case; 2] {
    [("present", by_path()), ("released", by_git(RELEASE))].map(|(name, manifest)| {
        let folder = new_crate(name, &manifest, include_str!("../programs/released_peer.rs"));
        peer::taking_turns(Command::new(folder.join("target/release").join(name)), variant, shape)
    })
}

/// The last Rust program in the README, which is the boundary layer.
fn readme_model() -> &'static str {
    let (_, start) = include_str!("../../README.md").rsplit_once("```rust,no_run\n").unwrap();
    start.split("```").next().unwrap()
}

/// Seconds of processor time that the programs have taken which this one has started and waited for.
fn time_of_children() -> f64 {
    let status =
        fs::read_to_string("/proc/self/stat").expect("processor time is read from Linux's /proc");
    let numbers = status.rsplit(')').next().unwrap().split_whitespace();
    numbers.skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}

/// The last commit of this checkout.
pub fn head() -> String {
    let git = Command::new("git").current_dir(ROOT).args(["rev-parse", "HEAD"]).output();
    String::from_utf8(git.expect("git is installed").stdout).unwrap().trim().to_owned()
}

/// For the README's model at a `commit`: the seconds of processor time of its first build, and the seconds
/// that a build takes after an edit to a term.
pub fn first_build_and_edit(commit: &str) -> [f64; 2] {
    _ = fs::remove_dir_all(Path::new(env!("CARGO_TARGET_TMPDIR")).join("first"));
    let before = time_of_children();
    let folder = new_crate("first", &(by_git(commit) + PROFILE), readme_model());
    let first = time_of_children() - before;
    let edited = readme_model().replace("g * tht / 300", "1.01 * g * tht / 300");
    assert_ne!(edited, readme_model());
    fs::write(folder.join("src/main.rs"), edited).unwrap();
    [first, build(&folder, &["--target-dir", "target"])]
}

/// Seconds to build the 3D `thermal` example anew, with Cargo's default profile.
pub fn rebuild_of_example() -> f64 {
    let (root, example) = (Path::new(ROOT), ["--example", "thermal"]);
    build(root, &example);
    let source = fs::File::options().append(true).open(root.join("examples/thermal.rs"));
    source.and_then(|file| file.set_modified(SystemTime::now())).unwrap();
    build(root, &example)
}

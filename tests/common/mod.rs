//! Assertions and inputs that the test programs share.
#![allow(dead_code, unused_macros, unused_imports, reason = "no program uses all of it")]

use std::f64::consts::TAU;
use std::path::Path;
use std::process::Command;

use mpdata::ndarray::{Array, ArrayRef, Dim, Dimension};
use mpdata::{Axis, Builder, Model, Real, Simd};

/// The largest |a − b|, or NaN.
pub fn distance<D: Dimension>(a: &ArrayRef<f64, D>, b: &ArrayRef<f64, D>) -> f64 {
    assert_eq!(a.shape(), b.shape());
    largest(a.iter().zip(b).map(|(a, b)| a - b))
}

/// The root of the mean square.
pub fn rms<D: Dimension>(values: Array<f64, D>) -> f64 {
    values.pow2().mean().unwrap().sqrt()
}

/// `n` points round 2π.
pub fn around(n: usize) -> Axis {
    Axis::periodic(n).step(TAU / n as f64)
}

/// The largest magnitude, or NaN.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .fold(0.0, |most, x| if most.is_nan() || most > x.abs() { most } else { x.abs() })
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance:e} of {expected}"
    );
}

/// Asserts an error whose message holds each of `phrases`.
#[track_caller]
pub fn assert_refused<T>(result: mpdata::Result<T>, phrases: &[&str]) {
    let Err(error) = result else { panic!("no error about {phrases:?}") };
    let message = error.to_string();
    assert!(
        phrases.iter().all(|phrase| message.contains(phrase)),
        "{message:?} lacks one of {phrases:?}"
    );
}

/// The bits of every transported field.
pub fn bits<T: Real, const N: usize>(model: &impl Model<T, N>, names: &[&str]) -> Vec<u64>
where
    Dim<[usize; N]>: Dimension,
{
    (0..names.len())
        .flat_map(|n| model.advectee(n))
        .map(|&x| Into::<f64>::into(x).to_bits())
        .collect()
}

/// A repeatable value in [0, 1) for each place and seed, with no smoothness.
pub fn noise(seed: u64, at: &[f64]) -> f64 {
    let mix = |state: u64, x: &f64| {
        let state = (state ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (state ^ (state >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) ^ (state >> 32)
    };
    (at.iter().chain(&[0.3, 0.7]).fold(seed, mix) >> 11) as f64 / (1_u64 << 53) as f64
}

/// Makes a small grid cross every seam between tiles and between `threads`.
pub fn finely_cut<B: Builder>(mut builder: B, threads: usize) -> B {
    let tuning = &mut builder.__choices().settings.tuning;
    (tuning.grain, tuning.batch_bytes, tuning.slab_bytes) = (1, 64, 128);
    (tuning.tile_bytes, tuning.cached_bytes) = (256, 0);
    builder.threads(threads)
}

/// Every instruction set of this processor with every one of these numbers of `threads`.
pub fn simd_and_threads(threads: &[usize]) -> Vec<(Simd, usize)> {
    let with_each_count = |simd| threads.iter().map(move |&threads| (simd, threads));
    Simd::available().into_iter().flat_map(with_each_count).collect()
}

/// The names in a folder, in order.
pub fn listing(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The folder for this process to work in, if it is a [`child`].
pub fn as_child() -> Option<std::path::PathBuf> {
    std::env::var_os("MPDATA_TEST_CHILD").map(Into::into)
}

/// Runs the calling test again in another process, in which [`as_child`] gives `folder`.
pub fn child(folder: &Path) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([
        std::thread::current().name().unwrap(),
        "--exact",
        "--include-ignored",
        "--nocapture",
    ]);
    command.env("MPDATA_TEST_CHILD", folder);
    command
}

/// The standard output and error of a command that must succeed.
#[track_caller]
pub fn printed(command: &mut Command) -> [String; 2] {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let texts =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(
        output.status.success(),
        "{command:?} failed ({}):\n{}{}",
        output.status,
        texts[0],
        texts[1]
    );
    texts
}

/// What each of `runs` prints as warnings. They run in a [`child`], which ends here.
pub fn warnings_of<const K: usize>(runs: [&dyn Fn(); K]) -> [Vec<String>; K] {
    const END: &str = "end of run\n";
    if as_child().is_some() {
        for run in runs {
            run();
            eprint!("{END}");
        }
        std::process::exit(0);
    }
    let [_, log] = printed(&mut child(".".as_ref()));
    let logs = log.split_terminator(END).map(|log| log.lines().map(str::to_owned).collect());
    Vec::from_iter(logs).try_into().unwrap()
}

/// Asserts that there is one warning, which holds each of `phrases`.
#[track_caller]
pub fn assert_warned(warnings: &[String], phrases: &[&str]) {
    let is_right = |it: &String| phrases.iter().all(|phrase| it.contains(phrase));
    assert!(matches!(warnings, [one] if is_right(one)), "{warnings:#?} is not one of {phrases:?}");
}

/// How many threads of this process have a name that starts with `prefix`. It needs Linux.
pub fn threads_named(prefix: &str) -> usize {
    let threads = std::fs::read_dir("/proc/self/task").unwrap();
    let names =
        threads.filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("comm")).ok());
    names.filter(|name| name.starts_with(prefix)).count()
}

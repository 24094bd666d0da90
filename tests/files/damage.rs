//! Bad files are refused, and bad luck spoils no good one.

use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{as_child, assert_refused, bits, child, listing, noise, printed};
use crate::models::{Anelastic, Line, anelastic, blank_anelastic, line};
use crate::python;

#[test]
fn a_wrong_or_damaged_checkpoint_is_refused_and_changes_nothing() {
    let folder = tempdir().unwrap();
    let (path, mut source, mut model) =
        (folder.path().join("checkpoint.h5"), anelastic(), anelastic());
    let before = bits(&model, Anelastic::ADVECTEES);
    source.advance(2).and_then(|_| source.checkpoint(&path)).unwrap();
    let good = fs::read(&path).unwrap();

    for len in [0, 7, good.len() / 2, good.len() - 1] {
        fs::write(&path, &good[..len]).unwrap();
        assert_refused(model.restore(&path), &["checkpoint.h5", "truncated"]);
    }
    let (mut flipped, value) = (good.clone(), source.pressure()[[3, 3]].to_le_bytes());
    flipped[good.windows(8).position(|bytes| bytes == value).unwrap()] ^= 1;
    fs::write(&path, flipped).unwrap();
    assert_refused(model.restore(&path), &["damaged"]);

    line().checkpoint(&path).unwrap();
    assert_refused(model.restore(&path), &["\"Line\"", "\"Anelastic\""]);
    Anelastic::builder(Grid::new([Axis::periodic(8), Axis::open(7)]))
        .dt(1)
        .build()
        .unwrap()
        .checkpoint(&path)
        .unwrap();
    assert_refused(model.restore(&path), &["grid", "open to open"]);
    source.output(Hdf5::new(folder.path())).and_then(|()| source.advance(0)).unwrap();
    assert_refused(
        model.restore(folder.path().join("timestep0000000002.h5")),
        &["not an mpdata checkpoint"],
    );
    assert!(bits(&model, Anelastic::ADVECTEES) == before && model.timestep() == 0);
}

#[test]
#[ignore = "needs h5py"]
fn a_newer_format_is_refused() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("checkpoint.h5");
    line().checkpoint(&path).unwrap();
    python("raise_version", folder.path());
    assert_refused(line().restore(&path), &["version 4", "update"]);
}

#[test]
fn a_state_that_is_not_finite_never_replaces_a_checkpoint() {
    let (folder, mut model) = (tempdir().unwrap(), anelastic());
    let path = folder.path().join("checkpoint.h5");
    model.checkpoint(&path).unwrap();
    let good = fs::read(&path).unwrap();
    model.v[1].view_mut()[[2, 3]] = f64::NAN;
    assert_refused(model.checkpoint(&path), &["`v_z`", "[2, 3]", "kept"]);
    assert!(fs::read(&path).unwrap() == good && listing(folder.path()).len() == 1);
}

/// A limit on the size of files fails a write part of the way through, as a full disk does.
#[test]
#[cfg(unix)]
fn a_full_disk_spoils_no_earlier_file() {
    let large = || Line::builder(Grid::new([Axis::periodic(100_000)])).dt(1).build().unwrap();
    if let Some(folder) = as_child() {
        let mut model = large();
        model.restore(folder.join("checkpoint.h5")).and_then(|()| model.advance(1)).unwrap();
        assert_refused(model.checkpoint(folder.join("checkpoint.h5")), &["checkpoint.h5", "room"]);
        return assert_refused(
            model.output(Hdf5::new(folder)).and_then(|()| model.advance(1)),
            &["room"],
        );
    }
    let (folder, mut model) = (tempdir().unwrap(), large());
    model.output(Hdf5::new(folder.path())).and_then(|()| model.advance(1)).unwrap();
    model.checkpoint(folder.path().join("checkpoint.h5")).unwrap();
    let contents = || {
        listing(folder.path())
            .into_iter()
            .map(|name| fs::read(folder.path().join(name)).unwrap())
            .collect::<Vec<_>>()
    };
    let (before, test) = (contents(), child(folder.path()));
    let mut limited = Command::new("sh");
    limited
        .args(["-c", "trap '' XFSZ; ulimit -f 100; exec \"$@\"", "sh"])
        .arg(test.get_program())
        .args(test.get_args());
    printed(limited.envs(test.get_envs().filter_map(|(name, value)| Some((name, value?)))));
    assert!(contents() == before);
}

#[test]
fn a_run_that_is_killed_at_random_moments_restores_from_what_is_left() {
    let resume = |folder: &std::path::Path| {
        let (mut model, checkpoint) = (blank_anelastic(), folder.join("checkpoint.h5"));
        model.restore(&checkpoint).unwrap();
        model
            .output(Hdf5::new(folder).every(2))
            .and_then(|()| model.output(Checkpoint::new(checkpoint).every(3)))
            .unwrap();
        model
    };
    if let Some(folder) = as_child() {
        resume(&folder).advance(100_000).unwrap();
        return;
    }
    let (folder, mut whole) = (tempdir().unwrap(), anelastic());
    let checkpoint = folder.path().join("checkpoint.h5");
    whole.checkpoint(&checkpoint).unwrap();
    for round in 0..12 {
        let (before, start) = (fs::read(&checkpoint).unwrap(), Instant::now());
        let mut run = child(folder.path()).stdout(Stdio::null()).spawn().unwrap();
        while fs::read(&checkpoint).unwrap() == before && start.elapsed().as_secs() < 60 {
            std::thread::sleep(Duration::from_millis(1));
        }
        std::thread::sleep(Duration::from_secs_f64(0.03 * noise(round, &[])));
        assert!(run.try_wait().unwrap().is_none(), "the run failed by itself");
        run.kill().and_then(|()| run.wait()).unwrap();
    }
    let mut model = resume(folder.path());
    model.advance(20 + model.timestep() % 2).unwrap();
    assert!(model.timestep() >= 12 * 3 + 20);

    let (index, mut reader) =
        (fs::read_to_string(folder.path().join("series.xmf")).unwrap(), blank_anelastic());
    assert_eq!(index.matches("<Time ").count(), model.timestep() / 2 + 1);
    for step in (0..=model.timestep()).step_by(2) {
        whole.advance(step - whole.timestep()).unwrap();
        reader.load("tht", folder.path().join(format!("timestep{step:010}.h5")), "tht").unwrap();
        assert_eq!(reader.tht.view(), whole.tht.view());
    }
    assert_eq!(bits(&model, Anelastic::ADVECTEES), bits(&whole, Anelastic::ADVECTEES));
}

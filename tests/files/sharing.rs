//! Files that other runs and programs use too.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Stdio;
use std::sync::Barrier;
use std::thread;

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{as_child, assert_refused, child, listing, printed};
use crate::models::{Line, line};
use crate::python_command;

#[test]
fn runs_that_checkpoint_to_one_path_all_go_on() {
    if let Some(folder) = as_child() {
        let (path, mut model, mut reader) = (folder.join("checkpoint.h5"), line(), line());
        for _ in 0..150 {
            model
                .advance(1)
                .and_then(|_| model.checkpoint(&path))
                .and_then(|()| reader.restore(&path))
                .unwrap();
            assert_eq!(f64::from(reader.psi.view()[0]), reader.time());
        }
        return;
    }
    let folder = tempdir().unwrap();
    let runs = [(); 3].map(|()| child(folder.path()).stdout(Stdio::null()).spawn().unwrap());
    assert_eq!(runs.map(|mut run| run.wait().unwrap().success()), [true; 3]);
    assert_eq!(listing(folder.path()), ["checkpoint.h5"]);
}

#[test]
fn of_runs_that_start_together_on_one_path_one_goes_on() {
    let sinks: [fn(&Path, &mut Line) -> mpdata::Result<()>; 3] = [
        |folder, model| model.output(Hdf5::new(folder)),
        |folder, model| model.output(Netcdf::new(folder.join("run.nc"))),
        |folder, model| model.output(Plot::new(folder).svg()),
    ];
    for attach in sinks.into_iter().cycle().take(30) {
        let (folder, barrier) = (tempdir().unwrap(), Barrier::new(3));
        let run = || {
            let mut model = line();
            attach(folder.path(), &mut model).unwrap();
            barrier.wait();
            model.advance(2).map_err(|error| error.to_string())
        };
        let outcomes =
            thread::scope(|scope| [(); 3].map(|()| scope.spawn(run)).map(|it| it.join().unwrap()));
        let refusals = Vec::from_iter(outcomes.into_iter().filter_map(Result::err));
        assert!(
            refusals.len() == 2 && refusals.iter().all(|it| it.contains(" run")),
            "{refusals:?}"
        );
        assert!(listing(folder.path()).iter().all(|name| !name.starts_with('.')));
    }
}

#[test]
fn the_draft_of_a_killed_run_is_cleared_away_by_the_next() {
    let folder = tempdir().unwrap();
    for left in [".checkpoint.h5.0.lock", ".checkpoint.h5.0.partial"] {
        fs::write(folder.path().join(left), "half").unwrap();
    }
    line().checkpoint(folder.path().join("checkpoint.h5")).unwrap();
    assert_eq!(listing(folder.path()), ["checkpoint.h5"]);
}

#[test]
#[cfg(unix)]
fn a_checkpoint_goes_where_its_symbolic_link_points() {
    use std::os::unix::fs::symlink;
    let (folder, mut model, mut reader) = (tempdir().unwrap(), line(), line());
    let at = |name| folder.path().join(name);
    fs::create_dir(at("scratch")).unwrap();
    symlink("scratch/middle", at("link"))
        .and_then(|()| symlink("real.h5", at("scratch/middle")))
        .unwrap();
    // The first time, the link points to nothing yet.
    for step in 1..3 {
        model.advance(1).and_then(|_| model.checkpoint(at("link"))).unwrap();
        reader.restore(at("scratch/real.h5")).unwrap();
        assert!(
            reader.timestep() == step
                && at("link").is_symlink()
                && at("scratch/middle").is_symlink()
        );
    }
    symlink("loop", at("loop")).unwrap();
    assert_refused(model.checkpoint(at("loop")), &["links form a loop"]);
}

#[test]
fn a_locked_file_is_said_to_be_locked_and_opens_without_locking() {
    if let Some(folder) = as_child() {
        return line().restore(folder.join("checkpoint.h5")).unwrap();
    }
    let (folder, mut model) = (tempdir().unwrap(), line());
    let path = folder.path().join("checkpoint.h5");
    model.checkpoint(&path).unwrap();
    let other = fs::File::open(&path).unwrap();
    other.lock().unwrap();
    for outcome in [model.restore(&path), model.load("psi", &path, "fields/psi")] {
        assert!(!outcome.as_ref().unwrap_err().to_string().contains("damaged"));
        assert_refused(outcome, &["locked by another program", "`HDF5_USE_FILE_LOCKING=FALSE`"]);
    }
    printed(child(folder.path()).env("HDF5_USE_FILE_LOCKING", "FALSE"));
    other.unlock().unwrap();
    model.restore(&path).unwrap();
}

#[test]
#[ignore = "needs h5py"]
fn a_checkpoint_that_h5py_has_open_restores_once_it_is_closed_or_without_locking() {
    if let Some(folder) = as_child() {
        return line().restore(folder.join("checkpoint.h5")).unwrap();
    }
    let (folder, mut model) = (tempdir().unwrap(), line());
    let path = folder.path().join("checkpoint.h5");
    model.checkpoint(&path).unwrap();
    let mut python = python_command("hold_open", folder.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    python.stdout.as_mut().unwrap().read_exact(&mut [0; 5]).unwrap();
    assert_refused(model.restore(&path), &["locked"]);
    printed(child(folder.path()).env("HDF5_USE_FILE_LOCKING", "FALSE"));
    assert!(python.wait().unwrap().success());
    model.restore(&path).unwrap();
}

#[test]
fn checkpoints_are_written_while_another_thread_starts_processes() {
    // In a process of its own, since those that it starts would inherit the other tests' files.
    let Some(folder) = as_child() else {
        printed(&mut child(tempdir().unwrap().path()));
        return;
    };
    let model = crate::models::anelastic();
    let starter = std::thread::spawn(|| {
        let start = |_| std::process::Command::new("sleep").arg("0.05").spawn().unwrap();
        for mut process in Vec::from_iter((0..300).map(start)) {
            process.wait().unwrap();
        }
    });
    while !starter.is_finished() {
        model.checkpoint(folder.join("checkpoint.h5")).unwrap();
    }
    starter.join().unwrap();
}

//! A checkpoint with one flipped bit gives an error or the right data.
//!
//! Each byte in use gets one flip. With `MPDATA_EVERY_BIT` set, every byte gets all eight, and is
//! inverted too; that takes many minutes.

use std::fs::{self, File};
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::fixture;
use crate::gauge::JUNE;
use crate::models::{anelastic, blank_anelastic};
use crate::winds::write_stamped;

fn assert_safe_from_flips(good: &Path) {
    let folder = tempdir().unwrap();
    let (path, copy) = (folder.path().join("flipped.h5"), folder.path().join("copy.h5"));
    let (bytes, mut model) = (fs::read(good).unwrap(), blank_anelastic());
    // Equal states give equal checkpoints, which cover all that a restore sets.
    let mut restored = |path: &Path| {
        model.restore(path).ok()?;
        model.checkpoint(&copy).unwrap();
        fs::read(&copy).ok()
    };
    let expected = restored(good).unwrap();

    fs::write(&path, &bytes).unwrap();
    let mut file = File::options().write(true).open(&path).unwrap();
    let mut set = |at: usize, byte| {
        file.seek(SeekFrom::Start(at as u64)).and_then(|_| file.write_all(&[byte])).unwrap()
    };
    let every_bit = std::env::var_os("MPDATA_EVERY_BIT").is_some();
    let (mut refused, mut wrong) = (0, Vec::new());
    for (at, &byte) in bytes.iter().enumerate() {
        // Most of a file is room that was never used, and a sample of that is enough.
        let is_unused = bytes[at.saturating_sub(16)..].iter().take(32).all(|&byte| byte == 0);
        let masks = match (every_bit, is_unused && at % 101 != 0) {
            (true, _) => vec![1, 2, 4, 8, 16, 32, 64, 128, 255],
            (false, true) => vec![],
            (false, false) => vec![1 << ((at + at / 8) % 8)],
        };
        for mask in masks {
            set(at, byte ^ mask);
            match restored(&path) {
                Some(found) if found != expected => wrong.push((at, mask)),
                found => refused += usize::from(found.is_none()),
            }
        }
        set(at, byte);
    }
    assert!(wrong.is_empty(), "these bytes and masks restore wrong data: {wrong:?}");
    assert!(refused > 1000, "only {refused} flips were noticed");
}

#[test]
fn in_a_new_checkpoint() {
    let (folder, mut model) = (tempdir().unwrap(), anelastic());
    let path = folder.path().join("checkpoint.h5");
    let files = [0.0, 1.0].map(|hour| {
        let (path, ends) = (folder.path().join(format!("{hour}.nc")), &[0.0, 9.0][..]);
        write_stamped(&path, (JUNE, "", &[hour]), [("z", "", ends), ("x", "", ends)], |_, _| hour);
        path
    });
    model.follow("ambient", Input::series(files, "f").unwrap().backwards()).unwrap();
    model.advance(2).and_then(|_| model.checkpoint(&path)).unwrap();
    assert_safe_from_flips(&path);
}

#[test]
fn in_a_version_1_checkpoint() {
    assert_safe_from_flips(&fixture("checkpoint_v1.h5"));
}

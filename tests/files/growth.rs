//! Files that grow with each record: their earlier bytes stay, and they are valid at every moment.
#![cfg(unix)]

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::assert_refused;
use crate::models::line;

fn records_in_index(bytes: &[u8]) -> usize {
    let document = roxmltree::Document::parse(std::str::from_utf8(bytes).unwrap()).unwrap();
    document.descendants().filter(|node| node.has_tag_name("Time")).count()
}

fn frames(bytes: &[u8]) -> usize {
    gif::Decoder::new(bytes).unwrap().into_iter().map(Result::unwrap).count()
}

/// Takes `records` records, and returns how many of them replaced the file at `path`. Of the
/// others, it checks what a kill would leave: the first changed bytes are written last.
fn replacements(
    sink: impl mpdata::Sink + 'static,
    path: &Path,
    records: usize,
    count: fn(&[u8]) -> usize,
) -> usize {
    let (mut model, mut replaced) = (line(), 0);
    model.output(sink).and_then(|()| model.advance(0)).unwrap();
    for record in 1..records {
        let (old_file, before) = (File::open(path).unwrap(), fs::read(path).unwrap());
        model.advance(1).unwrap();
        let after = fs::read(path).unwrap();
        assert_eq!(count(&after), record + 1);
        if old_file.metadata().unwrap().ino() != fs::metadata(path).unwrap().ino() {
            replaced += 1;
            continue;
        }
        let switch = before.iter().zip(&after).position(|(a, b)| a != b).unwrap();
        let content = (switch + 8).min(before.len());
        for written in (content..=after.len()).step_by(397) {
            let rest = before.get(written..).unwrap_or_default();
            assert_eq!(
                count(&[&before[..content], &after[content..written], rest].concat()),
                record
            );
        }
    }
    replaced
}

#[test]
fn the_index_is_written_afresh_only_when_its_size_doubles() {
    let folder = tempdir().unwrap();
    let sink = Hdf5::new(folder.path()).derive("a?> -- ψ", "", |record| record.field("psi"));
    assert!(replacements(sink, &folder.path().join("series.xmf"), 64, records_in_index) <= 6);
}

#[test]
fn an_animation_is_never_written_afresh() {
    let folder = tempdir().unwrap();
    assert_eq!(
        replacements(Plot::new(folder.path()).gif(), &folder.path().join("psi.gif"), 5, frames),
        0
    );
}

#[test]
fn a_record_that_is_offered_again_appears_once() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    model.output(Plot::new(folder.path()).gif()).and_then(|()| model.advance(1)).unwrap();
    let obstacle = folder.path().join("psi_0000000002.png");
    fs::create_dir(&obstacle).unwrap();
    assert_refused(model.advance(1), &["psi_0000000002.png", "cannot write"]);
    fs::remove_dir(obstacle).unwrap();
    model.advance(1).unwrap();
    assert_eq!(frames(&fs::read(folder.path().join("psi.gif")).unwrap()), 4);
}

#[test]
fn an_index_that_was_removed_comes_back_whole() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    let index = folder.path().join("series.xmf");
    model.output(Hdf5::new(folder.path())).and_then(|()| model.advance(4)).unwrap();
    fs::remove_file(&index).unwrap();
    model.advance(1).unwrap();
    assert_eq!(records_in_index(&fs::read(index).unwrap()), 6);
}

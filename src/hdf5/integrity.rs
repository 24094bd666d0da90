//! Checks the parts of our own files that HDF5 stores without a checksum, before the library reads
//! them. It trusts them, so a flipped bit there would crash it, hang it, or lose values.
//!
//! They are the global heap, which holds the texts of attributes, and the chunk indexes of
//! version 1 checkpoints. The layouts are those of the HDF5 File Format Specification, with
//! addresses and lengths of 8 bytes.

use std::fs;
use std::ops::Range;

use hdf5_metno::filters::Filter;
use hdf5_metno::{Dataset, Result};

use super::ffi::header_address;
use super::open::Opened;
use crate::classic::bytes_at;

/// The texts are written before any array, and so lie this close to the start.
const HEAP_SEARCH: u64 = 4 << 20;
const HEAP_SIGNATURE: &[u8] = b"GCOL\x01\0\0\0";
/// The size of a heap's header, and of the header of each object in it.
const HEAP_HEADER: usize = 16;

/// The most children of a node in a chunk index, and the size of its header.
const NODE_CHILDREN: usize = 64;
const NODE_HEADER: usize = 24;
const CHECKSUM_SIZE: u64 = 4;

fn read(file: &fs::File, offset: u64, len: u64) -> Result<Vec<u8>> {
    bytes_at(file, offset, len).map_err(|error| error.to_string().into())
}

/// The little-endian number of `size` bytes at `offset`.
fn number(bytes: &[u8], offset: usize, size: usize) -> Option<u64> {
    let digits = bytes.get(offset..)?.get(..size)?;
    Some(digits.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

/// Refuses a file whose heaps of texts are damaged. Returns their extents.
pub(super) fn check_heaps(opened: &Opened) -> Result<Vec<Range<u64>>> {
    let start = read(&opened.bytes, 0, HEAP_SEARCH)?;
    let found = start
        .windows(HEAP_SIGNATURE.len())
        .enumerate()
        .filter(|(_, bytes)| *bytes == HEAP_SIGNATURE);
    let check = |(offset, _): (usize, _)| {
        let size =
            number(&start, offset + HEAP_SIGNATURE.len(), 8).filter(|&size| size <= HEAP_SEARCH);
        let heap = read(&opened.bytes, offset as u64, size.unwrap_or(0))?;
        if size != Some(heap.len() as u64) || heap_objects_fit(&heap) != Some(true) {
            return Err("the heap of its texts is broken".into());
        }
        Ok(offset as u64..(offset + heap.len()) as u64)
    };
    found.map(check).collect()
}

/// Whether the objects are numbered from 1 on, and fill the heap exactly, with its free space as
/// the last object.
fn heap_objects_fit(heap: &[u8]) -> Option<bool> {
    let (mut rest, mut expected) = (heap.get(HEAP_HEADER..)?, 1);
    while rest.len() >= HEAP_HEADER {
        let (index, size) = (number(rest, 0, 2)?, usize::try_from(number(rest, 8, 8)?).ok()?);
        if index != expected {
            return Some(index == 0 && size == rest.len());
        }
        rest = rest[HEAP_HEADER..].get(size.checked_next_multiple_of(8)?..)?;
        expected += 1;
    }
    Some(rest.iter().all(|&byte| byte == 0))
}

/// Refuses a version 1 checkpoint whose chunk indexes lose a chunk or lead to a wrong one. `taken`
/// holds the extents of its heaps.
pub(super) fn check_chunk_indexes(opened: &Opened, mut taken: Vec<Range<u64>>) -> Result<()> {
    for group in ["fields", "solver"] {
        let group = opened.file.group(group)?;
        for name in group.member_names()? {
            let Some(mut index) = ChunkIndex::of(&opened.bytes, &group.dataset(&name)?)? else {
                continue;
            };
            if !index.is_sound() {
                return Err(format!("the index of `{name}` is broken").into());
            }
            taken.append(&mut index.extents);
        }
    }
    taken.sort_by_key(|extent| extent.start);
    if taken.windows(2).any(|pair| pair[0].end > pair[1].start) {
        return Err("two of its parts overlap".into());
    }
    Ok(())
}

/// A walk through the B-tree of a dataset that is cut into chunks along its first axis.
struct ChunkIndex<'a> {
    file: &'a fs::File,
    root: u64,
    /// The shape of a chunk, and then the size of a value.
    chunk: Vec<u64>,
    /// How many chunks the dataset has, and how many the walk has passed.
    count: u64,
    passed: u64,
    /// Of the nodes and chunks so far.
    extents: Vec<Range<u64>>,
}

impl<'a> ChunkIndex<'a> {
    /// Nothing for a dataset that another program has stored in another way.
    fn of(file: &'a fs::File, dataset: &Dataset) -> Result<Option<Self>> {
        let (shape, Some(chunk)) = (dataset.shape(), dataset.chunk()) else { return Ok(None) };
        if dataset.filters() != [Filter::Fletcher32] || chunk[1..] != shape[1..] {
            return Ok(None);
        }
        let count = shape[0].div_ceil(chunk[0]) as u64;
        let chunk: Vec<u64> =
            chunk.into_iter().chain([dataset.dtype()?.size()]).map(|len| len as u64).collect();
        // The header has a checksum. Its layout message is: version 3, class 2, the number of
        // lengths, the address of the root, and the lengths.
        let lengths: Vec<u8> = chunk.iter().flat_map(|&len| (len as u32).to_le_bytes()).collect();
        let header = read(file, header_address(dataset)?, 512)?;
        let mut messages = header.windows(11 + lengths.len());
        let layout = messages
            .find(|bytes| bytes[..3] == [3, 2, chunk.len() as u8] && bytes[11..] == lengths);
        let root = layout.and_then(|layout| number(layout, 3, 8));
        Ok(root.map(|root| Self { file, root, chunk, count, passed: 0, extents: Vec::new() }))
    }

    fn is_sound(&mut self) -> bool {
        self.walk(self.root, None).is_some() && self.passed == self.count
    }

    /// The coordinates in the key of the chunk that comes next.
    fn next_corner(&self) -> Vec<u64> {
        let mut corner = vec![0; self.chunk.len()];
        corner[0] = self.passed * self.chunk[0];
        corner
    }

    /// Checks the node at `address`, which must have this `level`, and all below it.
    fn walk(&mut self, address: u64, level: Option<u64>) -> Option<()> {
        // A key is the chunk's size, its skipped filters and its corner. A child's address follows.
        let (key_size, chunk) = (8 + 8 * self.chunk.len(), self.chunk.clone());
        let size = NODE_HEADER + NODE_CHILDREN * (key_size + 8) + key_size;
        let node = read(self.file, address, size as u64).ok()?;
        let (found_level, children) = (number(&node, 5, 1)?, number(&node, 6, 2)? as usize);
        let is_node = node.starts_with(b"TREE\x01") && (1..=NODE_CHILDREN).contains(&children);
        (is_node && level.is_none_or(|level| level == found_level)).then_some(())?;
        self.extents.push(address..address.checked_add(size as u64)?);

        let key = |nth: usize| NODE_HEADER + nth * (key_size + 8);
        let corner = |nth| {
            (0..chunk.len())
                .map(|d| number(&node, key(nth) + 8 + 8 * d, 8))
                .collect::<Option<Vec<_>>>()
        };
        let stored_size = chunk.iter().product::<u64>() + CHECKSUM_SIZE;
        for nth in 0..children {
            let child = number(&node, key(nth) + key_size, 8)?;
            (corner(nth)? == self.next_corner()).then_some(())?;
            if found_level > 0 {
                self.walk(child, Some(found_level - 1))?;
            } else {
                (number(&node, key(nth), 8)? == stored_size).then_some(())?;
                self.extents.push(child..child.checked_add(stored_size)?);
                self.passed += 1;
            }
        }
        // The closing key must lie beyond the last chunk, or a search would not find that.
        let closing: Vec<u64> =
            corner(children)?.iter().zip(&chunk).map(|(at, len)| at / len).collect();
        let mut last = vec![0; chunk.len()];
        last[0] = self.passed - 1;
        (closing > last).then_some(())
    }
}

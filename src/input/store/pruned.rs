//! Makes the cost of a read independent of the length of a netCDF-4 file.
//!
//! `hdf5-reader` walks the whole index of a variable's chunks for each slice, which takes seconds
//! in a long file. It is handed the file's bytes with those branches of the index emptied that
//! cannot lead to the slice. The layout is that of a version 1 B-tree in the HDF5 File Format
//! Specification, with addresses of 8 bytes; any other index is left as it is.

use std::cell::RefCell;
use std::ops::Range;

use hdf5_reader::error::Result;
use hdf5_reader::{FileStorage, Storage, StorageBuffer};

/// The start of a node that indexes chunks. Its level follows, and then the number of its children.
const SIGNATURE: &[u8] = b"TREE\x01";
const HEADER: usize = 24;
/// A key has the size and the filters of a chunk, then its offset along each axis, and one more.
const WORD: usize = 8;
/// The address of no child.
const NOWHERE: [u8; WORD] = [0xff; WORD];

thread_local! {
    /// While a slice is read, the offsets of its first chunk and of its last value.
    static WANTED: RefCell<Option<[Vec<u64>; 2]>> = const { RefCell::new(None) };
}

pub(super) struct Pruned(pub FileStorage);

/// Runs `read`, which needs only these `ranges` of a variable that has chunks of this `shape`.
pub(super) fn only<R>(ranges: &[Range<usize>], shape: &[u32], read: impl FnOnce() -> R) -> R {
    let start_of_chunk = |(range, &len): (&Range<usize>, &u32)| {
        range.start as u64 - (range.start as u64).checked_rem(len.into()).unwrap_or(0)
    };
    let first = ranges.iter().zip(shape).map(start_of_chunk).collect();
    WANTED.set(Some([
        first,
        ranges.iter().map(|range| range.end.saturating_sub(1) as u64).collect(),
    ]));
    let result = read();
    WANTED.set(None);
    result
}

impl Storage for Pruned {
    fn len(&self) -> u64 {
        self.0.len()
    }

    fn read_range(&self, offset: u64, len: usize) -> Result<StorageBuffer> {
        let bytes = self.0.read_range(offset, len)?;
        let node = WANTED.with_borrow(|wanted| pruned(bytes.as_ref(), wanted.as_ref()?));
        Ok(node.map_or(bytes, StorageBuffer::from_vec))
    }
}

/// If `bytes` are a whole inner node, that node with only the children that may hold wanted chunks.
fn pruned(bytes: &[u8], [first, last]: &[Vec<u64>; 2]) -> Option<Vec<u8>> {
    let &[1..=u8::MAX, low, high, ..] = bytes.strip_prefix(SIGNATURE)? else { return None };
    let (children, key) = (usize::from(u16::from_le_bytes([low, high])), (first.len() + 2) * WORD);
    if bytes.len() != HEADER + children * (key + WORD) + key {
        return None;
    }
    let key_of = |child: usize| HEADER + child * (key + WORD);
    // The chunks are in row-major order, and a child's key is the first of its own.
    let first_chunk = |child: usize| {
        let offsets = bytes[key_of(child) + WORD..].as_chunks().0.iter().take(first.len());
        Vec::from_iter(offsets.map(|&word| u64::from_le_bytes(word)))
    };
    let mut node = bytes.to_vec();
    for child in 0..children {
        if first_chunk(child) > *last || child + 1 < children && first_chunk(child + 1) <= *first {
            node[key_of(child) + key..][..WORD].copy_from_slice(&NOWHERE);
        }
    }
    Some(node)
}

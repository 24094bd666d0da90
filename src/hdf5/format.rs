//! The kinds of file that mpdata writes, and their versions.

/// A kind of file in its newest layout. A change of layout raises the version, and keeps reading
/// the older ones.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Format {
    pub kind: &'static str,
    pub version: u64,
}

impl Format {
    pub const RECORD: Self = Self { kind: "record", version: 1 };
    pub const CHECKPOINT: Self = Self { kind: "checkpoint", version: 2 };
}

//! The file formats. Each gives the same plain view of a variable, with no convention applied.
#![allow(missing_docs, reason = "only the Python package sees these types")]

mod classic;
#[cfg(feature = "hdf5")]
mod fallback;
mod hdf5;
mod open;
mod pruned;

use std::collections::BTreeMap;
use std::ops::Range;

use ndarray::ArrayD;
pub(super) use open::open;
#[cfg(feature = "hdf5")]
pub(crate) use open::{locked, marked_as_locked};

pub(crate) use crate::format::{MARK, Reading, damaged};

/// An open file.
pub trait Store: Send + Sync {
    /// Describes the variable at a path such as `"group/name"`.
    fn header(&self, name: &str) -> Reading<Header>;

    /// A box of a variable's values, as they are stored.
    fn read(&self, name: &str, ranges: &[Range<usize>]) -> Reading<ArrayD<f64>>;

    /// The rows of a variable of characters, if they can be read.
    fn texts(&self, name: &str) -> Option<Vec<String>>;

    /// The paths of the variables in the same group as `name`.
    fn siblings(&self, name: &str) -> Vec<String>;

    /// Whether mpdata wrote it, so that its axes are in the model's order.
    fn is_from_mpdata(&self) -> bool;
}

/// How the values of a variable are stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Integer {
        bytes: u8,
        is_signed: bool,
    },
    Single,
    Double,
    /// Texts or records.
    Other,
}

#[derive(Clone)]
pub enum Attribute {
    Texts(Vec<String>),
    Numbers(Vec<f64>, Kind),
}

impl Attribute {
    /// Stands for one of a rare type, so that a `scale_factor` of that type is not overlooked.
    const UNREADABLE: Self = Self::Texts(Vec::new());
}

/// What a file says of one axis of a variable.
#[derive(Clone, Default)]
pub struct Dimension {
    /// It may have none, or a label as well as a name.
    pub names: Vec<String>,
    /// The path of the variable that would hold its coordinates.
    pub scale: Option<String>,
}

#[derive(Clone)]
pub struct Header {
    /// The path in the file.
    pub name: String,
    pub shape: Vec<usize>,
    /// One for each axis.
    pub dimensions: Vec<Dimension>,
    pub kind: Kind,
    pub attributes: BTreeMap<String, Attribute>,
    /// What the file itself gives for a value that was never written.
    pub fill: Option<f64>,
    /// The shape of the pieces that can only be read whole.
    pub chunks: Option<Vec<usize>>,
}

impl Header {
    /// The text of an attribute without outer spaces, or an empty one.
    pub fn text(&self, name: &str) -> &str {
        match self.attributes.get(name) {
            Some(Attribute::Texts(texts)) if !texts.is_empty() => {
                texts[0].trim_matches(|c: char| c.is_whitespace() || c == '\0')
            }
            _ => "",
        }
    }

    /// Its name without its groups.
    pub fn short_name(&self) -> &str {
        short_name(&self.name)
    }

    /// The path of the variable `name` in the same group.
    pub fn sibling(&self, name: &str) -> String {
        self.name.rsplit_once('/').map_or(name.to_owned(), |(group, _)| format!("{group}/{name}"))
    }

    /// Takes the paths of the HDF5 dimension scales of its axes, and gives those their names.
    pub fn attach(&mut self, scales: Vec<Option<String>>) {
        let labels = match self.attributes.get("DIMENSION_LABELS") {
            Some(Attribute::Texts(labels)) => &labels[..],
            _ => &[],
        };
        let is_scale = self.shape.len() == 1 && self.text("CLASS") == "DIMENSION_SCALE";
        let dimension = |(d, scale): (usize, Option<String>)| {
            let scale = scale.or_else(|| is_scale.then(|| self.name.clone()));
            let label = labels.get(d).filter(|label| !label.is_empty());
            let name = scale.as_deref().map(short_name);
            Dimension {
                names: label.cloned().into_iter().chain(name.map(String::from)).collect(),
                scale: scale.or_else(|| label.map(|label| self.sibling(label))),
            }
        };
        self.dimensions = scales.into_iter().enumerate().map(dimension).collect();
    }
}

pub(crate) fn short_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The paths of the groups that a variable lies in, from the innermost on. The root's is empty.
pub(crate) fn groups_around(name: &str) -> impl Iterator<Item = &str> {
    name.rmatch_indices('/').map(|(end, _)| &name[..end]).chain([""])
}

fn no_such_variable(names: impl std::fmt::Debug) -> String {
    format!("there is no such variable; the file has {names:?}")
}

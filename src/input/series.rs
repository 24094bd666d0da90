//! Files that continue one another in time. Only a few are open at once.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use mpdata_core::Result;

use super::curvilinear::Positions;
use super::signature::Signature;
use super::time::{Index, Member, Stamps};
use super::variable::Variable;

/// Besides the first. Two records in a row lie in at most two files, unless those overlap.
const MAX_OPEN: usize = 2;

pub(super) struct Series {
    /// In order of time.
    pub members: Vec<Member>,
    pub index: Arc<Index>,
    /// What all must share, and the digest of any 2D longitudes and latitudes.
    signature: Signature,
    positions: Option<u64>,
    /// By their numbers, the latest first.
    open: Mutex<VecDeque<(usize, Arc<Variable>)>>,
}

fn describe(variable: &Variable) -> Result<(Stamps, Signature)> {
    let stamps = Stamps::read(variable, &vec![None; variable.axes.len()]);
    let stamps = stamps.map_err(|cause| variable.error(cause))?;
    let signature = Signature::of(variable, stamps.axis);
    Ok((stamps, signature))
}

/// A mistake in them is reported if they are used.
fn digest_of_positions(variable: &Variable) -> Option<u64> {
    Positions::find(variable).ok()?.map(|positions| positions.digest())
}

fn check_alike(variable: &Variable, difference: Option<String>, other: &Path) -> Result<()> {
    difference.map_or(Ok(()), |what| {
        Err(variable.error(format!(
            "it differs from {} in {what}; convert the files of a series to one grid and unit, or \
             `follow` one part after the other",
            other.display()
        )))
    })
}

impl Series {
    /// Reads the times of each file, and opens the earliest.
    pub fn scan(paths: &[PathBuf], name: &str) -> Result<(Arc<Variable>, Self)> {
        let (_, signature) = describe(&Variable::open(&paths[0], name)?)?;
        let check = |variable: Variable| {
            let (stamps, own) = describe(&variable)?;
            check_alike(&variable, own.difference(&signature), &paths[0])?;
            Ok(Member { path: variable.path, stamps })
        };
        // Only a full opening finds out that a file needs the HDF5 library.
        let member = |path: &PathBuf| {
            Variable::open_unread(path, name)
                .and_then(check)
                .or_else(|_| Variable::open(path, name).and_then(check))
        };
        let mut members: Vec<Member> = paths.iter().map(member).collect::<Result<_>>()?;
        Member::sort(&mut members)?;
        let index = Arc::new(Index::of(&members)?);
        let first = Arc::new(Variable::open(&members[0].path, name)?);
        let (positions, open) = (digest_of_positions(&first), Mutex::default());
        Ok((first, Self { members, index, signature, positions, open }))
    }

    /// One of the files after the `first`.
    pub fn open(&self, member: usize, first: &Variable) -> Result<Arc<Variable>> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, variable)) = open.iter().find(|(other, _)| *other == member) {
            return Ok(Arc::clone(variable));
        }
        let Member { path, stamps } = &self.members[member];
        let variable = Arc::new(Variable::open(path, &first.header.name)?);
        let (now, signature) = describe(&variable)?;
        if !stamps.go_on_as(&now) {
            return Err(variable.error(
                "its times have changed since the series was opened; open the series again"
                    .to_owned(),
            ));
        }
        let has_moved = digest_of_positions(&variable) != self.positions;
        let moved = has_moved.then(|| "its longitudes and latitudes".to_owned());
        check_alike(&variable, signature.difference(&self.signature).or(moved), &first.path)?;
        open.push_front((member, Arc::clone(&variable)));
        open.truncate(MAX_OPEN);
        Ok(variable)
    }
}

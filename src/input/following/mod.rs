//! Which files a model's fields follow.

mod restart;

use std::collections::BTreeMap;
use std::sync::Arc;

use mpdata_core::Result;
pub(crate) use restart::find_dates;

use super::Input;
use super::source::Source;
use super::time::{Index, Present, Records};
use crate::date::{Date, Origin};

/// What one field follows.
pub(crate) struct Following {
    /// If it has dates, its `starting` is the one that became time 0.
    source: Source,
    /// What the user gave, unless it came from a checkpoint.
    given: Option<(Input, Arc<Index>)>,
    /// Whether a restore has left it for the next run to take up.
    is_pending: bool,
    zero: Option<Date>,
}

impl Following {
    pub fn of(Records { input, index, zero, .. }: &Records) -> Self {
        let (source, given) =
            (input.source.placed(*zero), Some((input.clone(), Arc::clone(index))));
        Self { source, given, is_pending: false, zero: *zero }
    }

    /// The date that it gives a model which has none.
    pub fn origin(&self) -> Option<Origin> {
        self.zero.map(|date| Origin { date, is_backwards: self.source.is_backwards })
    }
}

/// By the number of the field.
#[derive(Default)]
pub(crate) struct Sources(BTreeMap<usize, Following>);

impl Sources {
    pub fn set(&mut self, field: usize, following: Option<Following>) {
        self.0.remove(&field);
        self.0.extend(following.map(|following| (field, following)));
    }

    pub(super) fn present(&self, field: usize, time: f64, origin: Option<Origin>) -> Present<'_> {
        let restored = self.0.get(&field).filter(|following| following.given.is_none());
        Present { time, origin, saved: restored.and_then(|it| it.source.starting.as_deref()) }
    }

    /// The next field that has yet to take up its file after a restore, and that file.
    pub fn next_pending(&self) -> Option<(usize, Result<Input>)> {
        let (&field, Following { source, given, .. }) =
            self.0.iter().find(|(_, it)| it.is_pending)?;
        let input = match given {
            Some((input, _)) => Ok(Input::new(Arc::clone(&input.files), source.clone())),
            None => Input::reopen(source),
        };
        Some((field, input))
    }
}

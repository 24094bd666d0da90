//! Takes up the followed files of a checkpoint.

use mpdata_core::Ranks;

use super::{Following, Input, Origin, Present, Source, Sources};

/// Before checkpoints had dates, each file counted from its first record. This looks those
/// up in the files that are still there, and returns a warning for each that is out of step.
pub(crate) fn find_dates(
    sources: &mut [(usize, Source)],
    origin: &mut Option<Origin>,
    ranks: &Ranks,
) -> Vec<String> {
    let mut warnings = Vec::new();
    for (_, source) in sources {
        let first = Input::reopen(source).and_then(|Input { files, source, .. }| {
            Ok((files.index(&files.selection(&source)?.0)?.first, files.title()))
        });
        let Ok((Some(date), title)) = ranks.agree(first) else { continue };
        *source = source.placed(Some(date));
        let model = origin.get_or_insert(Origin { date, is_backwards: false }).date;
        if model.to_string() != date.to_string() {
            warnings.push(format!(
                    "{title} goes on counting from its first record, {date}, though another \
                     followed file counts from {model}; to move it, `follow` it with `.starting(..)`"
                ));
        }
    }
    warnings
}

impl Following {
    /// Places a file that was followed before a restore as if the restore had come first. Returns any
    /// warnings.
    fn place_again(&mut self, present: Present<'_>) -> Vec<String> {
        let Some((Input { files, source, .. }, index)) = &self.given else { return Vec::new() };
        let zero = self.source.starting.as_deref();
        let origin = present.origin.map(|origin| origin.date.to_string());
        let is_settled =
            source.starting.is_some() || [present.saved, origin.as_deref()].contains(&zero);
        let placing = (!is_settled).then(|| index.place(source, present).ok()).flatten();
        let Some(placing) = placing.filter(|placing| placing.zero != self.zero) else {
            return Vec::new();
        };
        (self.source, self.zero, self.is_pending) =
            (source.placed(placing.zero), placing.zero, true);
        placing.warnings.iter().map(|warning| format!("{} {warning}", files.title())).collect()
    }
}

impl Sources {
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Source)> {
        self.0.iter().map(|(&field, following)| (field, &following.source))
    }

    /// Takes the files and the `origin` of a checkpoint at `time`. A field that already follows a
    /// file keeps that. Returns any warnings.
    pub fn restore(
        &mut self,
        saved: Vec<(usize, Source)>,
        saved_origin: Option<Origin>,
        time: f64,
        origin: &mut Option<Origin>,
    ) -> Vec<String> {
        self.0.retain(|_, following| following.given.is_some());
        *origin = saved_origin.or(origin.filter(|_| !self.0.is_empty()));
        let mut warnings = Vec::new();
        for (field, following) in &mut self.0 {
            let source = saved.iter().find(|(other, _)| other == field);
            let saved = source.and_then(|(_, source)| source.starting.as_deref());
            warnings.extend(following.place_again(Present { time, origin: *origin, saved }));
        }
        for (field, source) in saved {
            let restored = Following { source, given: None, is_pending: true, zero: None };
            self.0.entry(field).or_insert(restored);
        }
        warnings
    }
}

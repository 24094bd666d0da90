//! The times of the records of one file.

use crate::date::{Calendar, Date};
use crate::input::axis::FileAxis;
use crate::input::source::Selection;
use crate::input::store::Reading;
use crate::input::variable::{Located, Variable};

/// The seconds that the times of records are usually multiples of, the roundest first.
const ROUND_TIMES: [f64; 8] = [3600.0, 1800.0, 900.0, 600.0, 300.0, 60.0, 10.0, 1.0];

#[derive(Clone)]
pub(in crate::input) struct Stamps {
    /// The variable's axis of time. A file of one record may have none.
    pub axis: Option<usize>,
    /// The coordinate that has them.
    pub name: String,
    /// As they are stored. They rise.
    pub values: Vec<f64>,
    /// The seconds in their unit, and their relative precision.
    pub unit: f64,
    precision: f64,
    /// The date that they count from.
    pub epoch: Option<Date>,
    /// Why there is no `epoch`, though the file names one.
    pub doubt: Option<String>,
}

pub(super) fn lacks_records(variable: &Variable) -> String {
    format!(
        "its shape is {}, but it needs one axis of time, with two records or more, that is not \
         selected; give it `units` such as \"hours since 2000-01-01\", `.select(..)` any other time, \
         join files of one record with `Input::series`, or use `set_from` without `.starting(..)`",
        variable.layout()
    )
}

impl Stamps {
    pub fn read(variable: &Variable, selection: &Selection) -> Reading<Self> {
        let is_open = |&d: &usize| variable.axes[d].is_time() && selection[d].is_none();
        let open = Vec::from_iter((0..variable.axes.len()).filter(is_open));
        let (axis, is_single) =
            match Vec::from_iter(open.iter().filter(|&&d| variable.axes[d].len > 1))[..] {
                [] => (open.first().copied(), true),
                [&axis] => (Some(axis), false),
                _ => return Err(lacks_records(variable)),
            };
        let unlisted = unlisted_time(variable).filter(|_| is_single);
        let all = variable.coordinates().chain(unlisted.iter().map(|time| (None, time)));
        // Some have a value for each record, and the others one for all.
        let (own, others): (Vec<Located<'_>>, Vec<_>) =
            all.filter(|(_, it)| it.is_time()).partition(|&(along, _)| match along {
                Some(d) if is_single => open.contains(&d),
                _ => is_single || along == axis,
            });

        // The date that a forecast is for, before the one that it starts from, before a plain time.
        let rank = |&&(_, it): &&Located<'_>| {
            (!it.counts_from_date(), is_reference(variable, it), !it.has_coordinates())
        };
        let &(_, chosen) = own.iter().min_by_key(rank).ok_or_else(|| lacks_records(variable))?;
        let read = Self::of(variable, chosen).and_then(|stamps| {
            let partners = others.iter().chain(own.iter().filter(|_| is_single));
            stamps.with_rest_of_forecast(variable, chosen, partners, selection)
        });
        let is_dated = read.as_ref().is_ok_and(|stamps| stamps.epoch.is_some());
        let written = || Self::written_out(variable, axis.map_or(1, |d| variable.axes[d].len));
        let stamps = (!is_dated).then(written).flatten().map_or(read, Ok)?;
        stamps.check()?;
        Ok(Self { axis, ..stamps })
    }

    fn of(variable: &Variable, time: &FileAxis) -> Reading<Self> {
        let ((values, precision), unit) = (time.values(&*variable.store)?, time.seconds()?);
        let (units, calendar, name) = (time.units(), time.text("calendar"), time.name.clone());
        let since = units.split_once("since").map(|(_, date)| date).filter(|_| calendar != "none");
        let epoch = since.and_then(|date| Date::parse(date, Calendar::named(&calendar)?));
        let epoch = epoch.filter(|_| values.iter().all(|it| it.abs() * unit < Date::MAX_SECONDS));
        let doubt = (since.is_some() && epoch.is_none()).then(|| {
            format!(
                "the `units` {units:?} and the `calendar` {calendar:?} of `{name}` give no date; \
                 write them as \"hours since 2000-01-01 00:00\" and a calendar of the CF conventions"
            )
        });
        Ok(Self { axis: None, name, values, unit, precision, epoch, doubt })
    }

    /// A forecast is for the date of its start plus its period. If the `chosen` coordinate is one of
    /// those, this adds the one value of the other.
    fn with_rest_of_forecast<'a>(
        self,
        variable: &Variable,
        chosen: &FileAxis,
        mut partners: impl Iterator<Item = &'a Located<'a>>,
        selection: &Selection,
    ) -> Reading<Self> {
        let completes = |(_, other): &&Located<'_>| match chosen.is_forecast_period() {
            true => other.counts_from_date(),
            false => other.is_forecast_period() && is_reference(variable, chosen),
        };
        let Some(&(along, partner)) = partners.find(completes) else { return Ok(self) };
        let partner = Self::of(variable, partner)?;
        let added = partner.offsets()[along.and_then(|d| selection[d]).unwrap_or(0)];
        let epoch = self.epoch.or(partner.epoch).filter(|_| added.abs() < Date::MAX_SECONDS);
        let doubt = self.doubt.clone().or(partner.doubt);
        Ok(Self { epoch: epoch.map(|epoch| epoch.plus(added)), doubt, ..self })
    }

    /// WRF writes the date of each record as a text.
    fn written_out(variable: &Variable, len: usize) -> Option<Self> {
        let name = "Times".to_owned();
        let texts = variable.store.texts(&variable.header.sibling(&name))?;
        let dates = texts.iter().map(|text| Date::parse(text, Calendar::Gregorian));
        let dates: Vec<Date> = dates.collect::<Option<_>>().filter(|_| texts.len() == len)?;
        let values = dates.iter().map(|date| date.since(dates[0])).collect();
        let epoch = Some(dates[0]);
        Some(Self {
            axis: None,
            name,
            values,
            unit: 1.0,
            precision: f64::EPSILON,
            epoch,
            doubt: None,
        })
    }

    fn check(&self) -> Reading<()> {
        if self.values.is_sorted_by(|a, b| a < b) && (2.0 * self.farthest()).is_finite() {
            return Ok(());
        }
        let name = &self.name;
        Err(format!("the times of `{name}` do not rise; sort them, as with xarray's `sortby`"))
    }

    /// Whether a file that has these times `now` still has its records. It may have gained more.
    pub fn go_on_as(&self, now: &Self) -> bool {
        (self.axis, self.unit, self.epoch) == (now.axis, now.unit, now.epoch)
            && now.values.starts_with(&self.values)
    }

    /// In seconds from the epoch.
    fn farthest(&self) -> f64 {
        self.unit * self.values[0].abs().max(self.values[self.values.len() - 1].abs())
    }

    /// How many seconds a time may be off. One in `f64` may be the result of a few operations.
    pub fn rounding(&self) -> f64 {
        (self.precision / 2.0).max(4.0 * f64::EPSILON) * self.farthest()
    }

    /// The seconds since the epoch. If all are round but for their precision, they are made so:
    /// `f32` days miss the full hour by a fraction of a second.
    pub fn offsets(&self) -> Vec<f64> {
        let (stored, rounding) =
            (self.values.iter().map(|value| value * self.unit), self.rounding());
        let rounded = |step: f64| stored.clone().map(move |time| step * (time / step).round());
        let fits = |&step: &f64| {
            step > 3.0 * rounding
                && rounded(step)
                    .zip(stored.clone())
                    .all(|(round, time)| (round - time).abs() <= rounding)
                && rounded(step).is_sorted_by(|a, b| a < b)
        };
        ROUND_TIMES
            .into_iter()
            .find(fits)
            .map_or_else(|| stored.clone().collect(), |step| rounded(step).collect())
    }

    /// Whether they are in single precision, and [`offsets`](Self::offsets) corrects them.
    pub fn are_corrected(&self) -> bool {
        let stored = self.values.iter().map(|value| value * self.unit);
        self.precision > f64::EPSILON && !stored.eq(self.offsets())
    }
}

/// Whether a coordinate has the dates that forecasts start from.
fn is_reference(variable: &Variable, time: &FileAxis) -> bool {
    const VALID: &str = "valid_time";
    time.text("standard_name") == "forecast_reference_time"
        || time.name != VALID && variable.listed.iter().any(|it| it.short_name() == VALID)
}

/// The single `time` of a file whose variable does not name it.
fn unlisted_time(variable: &Variable) -> Option<FileAxis> {
    if variable.coordinates().any(|(_, it)| it.is_time()) {
        return None;
    }
    let time = variable.store.header(&variable.header.sibling("time")).ok()?;
    matches!(time.shape[..], [] | [1]).then(|| FileAxis::of_coordinate(&time, 1))
}

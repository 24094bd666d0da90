//! A model that only shows what it follows, and files whose value is the hour of each record.

use std::path::Path;

use mpdata::prelude::*;

use crate::winds::write_stamped;

pub const HOUR: f64 = 3600.0;
pub const JUNE: &str = "hours since 2024-06-01";

#[mpdata_model(dims(x, lev))]
pub struct Gauge {
    #[rhs(a * b)]
    pub total: Scalar,
    pub a: Aux,
    pub b: Aux,
}

impl Gauge {
    /// The two followed fields, once it has run to this hour.
    pub fn at_hour(&mut self, hour: f64) -> [f64; 2] {
        self.advance_to(hour * HOUR).unwrap();
        [self.a.view()[[1, 1]], self.b.view()[[1, 1]]]
    }
}

/// Its steps are half an hour long.
pub fn gauge() -> Gauge {
    Gauge::builder(Grid::new([Axis::rigid(4); 2])).dt(HOUR / 2.0).build().unwrap()
}

/// One that follows these as `a` and as `b`.
pub fn following<const N: usize>(inputs: [Input; N]) -> Gauge {
    let mut model = gauge();
    ["a", "b"].into_iter().zip(inputs).for_each(|(name, input)| model.follow(name, input).unwrap());
    model
}

/// A file whose value is the time of each record, as it is stored.
pub fn stamped(path: &Path, units: &str, calendar: &str, stamps: &[f64]) -> Input {
    let axes = [("lev", "", &[0.0, 3.0][..]), ("x", "", &[0.0, 3.0][..])];
    write_stamped(path, (units, calendar, stamps), axes, |n, _| stamps[n])
}

/// Nine records three hours apart, from this hour of June on.
pub fn day(path: &Path, first: f64) -> Input {
    stamped(path, JUNE, "", &Vec::from_iter((0..9).map(|n| first + 3.0 * f64::from(n))))
}

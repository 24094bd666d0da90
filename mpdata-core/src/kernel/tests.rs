//! Each assertion that guards raw memory, tripped once. The first test shows that they can pass.

use super::sweep::sweep_in_lanes;
use super::{Cell, Job, Kernel, OnPoints, Operand, Points};
use crate::index::Point;
use crate::simd::{Lanes, Simd};
use crate::storage::{Map, Region, Source, Target};

/// Copies the value that lies `OFFSET` rows further.
#[derive(Clone, Copy)]
struct Shifted<const REACH: usize, const OFFSET: isize>;

impl<const REACH: usize, const OFFSET: isize> Kernel<f64, 2, 1> for Shifted<REACH, OFFSET> {
    type Reads = OnPoints;
    const REACH: usize = REACH;

    fn at<'s, V: Lanes<Real = f64>>(
        &self,
        source: &Operand<'s>,
        cell: &mut Cell<'s, V, 2>,
    ) -> [V; 1] {
        [cell.points(*source)[Point::HERE + OFFSET]]
    }
}

/// A sweep over the middle of a 4 × 4 array, with whatever a test spoils.
#[derive(Clone, Copy)]
struct Case {
    region: Region,
    map: Map,
    source_len: usize,
    target_len: usize,
    lanes: usize,
}

const SOUND: Case = Case {
    region: Region { dims: 2, lo: [1, 1, 0], hi: [3, 3, 1] },
    map: Map { origin: 0, strides: [4, 1, 0], ring_mask: -1 },
    source_len: 16,
    target_len: 11,
    lanes: 1,
};

impl Case {
    fn run<const REACH: usize, const OFFSET: isize>(self) -> Vec<f64> {
        let source: Vec<f64> = (0..self.source_len).map(|n| n as f64).collect();
        let mut target = vec![0.0; self.target_len];
        let job =
            &mut Job { simd: Simd::Portable, region: self.region, sums: &mut [], upcoming: None };
        let targets = &mut [Target::new(&mut target, SOUND.map)];
        let source = &Source { data: &source, map: self.map };
        sweep_in_lanes(self.lanes, Shifted::<REACH, OFFSET>, job, source, targets);
        target
    }

    fn with_map(origin: isize, strides: [isize; 3], ring_mask: isize) -> Self {
        Self { map: Map { origin, strides, ring_mask }, ..SOUND }
    }
}

#[test]
fn a_sweep_that_just_fits_runs() {
    assert_eq!(SOUND.run::<1, 1>(), [0., 0., 0., 0., 0., 9., 10., 0., 0., 13., 14.]);
}

macro_rules! trips {
    ($($name:ident: $message:literal, $work:expr;)*) => {$(
        #[test]
        #[should_panic(expected = $message)]
        fn $name() {
            let _ = $work;
        }
    )*};
}

const FOUR_ROWS_WRAP: usize = 1 << (usize::BITS - 2);

trips! {
    a_source_one_value_short: "ends beyond", Case { source_len: 15, ..SOUND }.run::<1, 0>();
    a_target_one_value_short: "ends beyond", Case { target_len: 10, ..SOUND }.run::<1, 0>();
    a_target_without_room_for_the_last_vector: "ends beyond",
        Case { lanes: 4, source_len: 64, ..SOUND }.run::<0, 0>();
    a_ring_longer_than_its_array: "ends beyond", Case::with_map(0, [4, 1, 0], 7).run::<0, 0>();
    a_source_that_starts_one_value_late: "starts before", Case::with_map(-1, [4, 1, 0], -1).run::<1, 0>();
    a_reach_beyond_the_halo: "starts before", SOUND.run::<2, 0>();
    a_source_without_room_for_the_vector_before: "starts before",
        Case { lanes: 4, source_len: 64, target_len: 64, ..SOUND }.run::<1, 0>();
    rows_with_gaps: "not contiguous", Case::with_map(0, [4, 2, 0], -1).run::<0, 0>();
    a_negative_stride: "runs backwards", Case::with_map(12, [-4, 1, 0], -1).run::<0, 0>();
    a_negative_ring: "runs backwards", Case::with_map(8, [4, 1, 0], -2).run::<0, 0>();
    a_region_of_other_axes: "other axes",
        Case { region: Region { dims: 3, ..SOUND.region }, ..SOUND }.run::<0, 0>();
    a_reach_that_wraps_to_minus_one: "indices of a sweep overflow", SOUND.run::<{ usize::MAX }, 0>();
    a_reach_that_wraps_the_offsets: "offsets of a sweep overflow", SOUND.run::<FOUR_ROWS_WRAP, 0>();
    a_stride_that_wraps_the_offsets: "offsets of a sweep overflow",
        Case::with_map(0, [isize::MAX, 1, 0], -1).run::<0, 0>();
    a_wrong_table_of_lanes: "table of lanes", Case { lanes: 2, ..SOUND }.run::<0, 0>();
    an_index_above_the_reach: "stencil index out of bounds", SOUND.run::<0, 1>();
    an_index_below_the_reach: "stencil index out of bounds", SOUND.run::<0, -1>();
    an_index_beyond_a_view: "stencil index out of bounds",
        Points::around(ndarray::array![1.0, 2.0].view(), [1])[Point::HERE + 1];
    a_centre_beyond_a_view: "stencil index out of bounds",
        Points::around(ndarray::array![1.0, 2.0].view(), [usize::MAX])[Point::HERE];
}

/// Gives `work` the first two of four rows in each slab of a 2 × 4 × 4 array.
fn with_band<R>(slab_stride: isize, work: impl FnOnce(&mut Target<'_, f64>) -> R) -> R {
    let map = Map { origin: 0, strides: [slab_stride, 4, 1], ring_mask: -1 };
    let mut values = Vec::from_iter((0..32).map(f64::from));
    work(&mut Target::new(&mut values, map).split(BOX, 1, 2).0)
}

const BOX: Region = Region { dims: 3, lo: [0; 3], hi: [2, 4, 4] };

#[test]
fn a_band_has_its_rows_in_every_slab() {
    assert_eq!(with_band(16, |band| band.row([1, 1, 0], 4).to_vec()), [20., 21., 22., 23.]);
    assert_eq!(with_band(16, |band| band.claim(&BOX.with(1, 0..2)).1), 32);
}

trips! {
    a_sweep_into_the_next_band: "beyond its rows", with_band(16, |band| band.claim(&BOX.with(1, 0..3)));
    a_vector_that_spills_into_the_next_band: "beyond its rows",
        with_band(16, |band| band.claim(&BOX.with(1, 0..2).with(2, 0..5)));
    a_value_of_the_next_band: "beyond its rows", with_band(16, |band| band[[0, 2, 0]]);
    a_row_that_runs_into_the_next_band: "beyond its rows", with_band(16, |band| band.row([0, 1, 1], 4).len());
    a_run_through_the_other_band: "beyond its rows", with_band(16, |band| band.rows(BOX.with(1, 0..2)).len());
    a_whole_array_from_a_band: "beyond its rows", with_band(16, |band| band.copy(BOX, [0; 3], 0));
    a_slab_beyond_a_band: "beyond its array", with_band(16, |band| band[[2, 0, 0]]);
    bands_of_slabs_that_overlap: "overlap", with_band(12, |_| ());
}

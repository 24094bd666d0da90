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
        let job = Job { simd: Simd::Portable, region: self.region, sums: &mut [], upcoming: None };
        let targets = &mut [Target::new(&mut target, SOUND.map)];
        let source = Source { data: &source, map: self.map };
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

//! Threads that split a 3D grid along its first two axes.

use std::sync::atomic::{AtomicUsize, Ordering};

use mpdata::prelude::*;
use mpdata::{Builder, Simd};

use crate::common::{bits, finely_cut, simd_and_threads};
use crate::pressure::{divergence, rough};

/// It has an array for a definition, a solve per column, a response and a pressure.
#[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
struct Mixed {
    #[rhs(div(km * grad(tht)), scheme = euler_b)]
    #[rhs(div(0.1 * d_z(tht) * e_z), scheme = backward)]
    tht: Scalar,
    #[rhs(tht * e_z - 0.1 * v)]
    v: Vector,
    #[define(0.01 * exp(-norm(strain(v))))]
    km: Derived,
}

#[test]
fn boxes_of_rows_and_slabs_give_the_bits_of_one_thread() {
    // Two have fewer slabs or rows than threads, and all have lines for several batches.
    for axes in [
        [Axis::periodic(3), Axis::periodic(35), Axis::rigid(19)],
        [Axis::rigid(19), Axis::open(4), Axis::rigid(40)],
        [Axis::periodic(22), Axis::rigid(37), Axis::periodic(33)],
    ] {
        let run = |builder: MixedBuilder| {
            let mut model = builder.dt(0.2).build().unwrap();
            model.tht.set(|at| rough(axes, 5, at));
            model.v.set(|at| std::array::from_fn(|d| rough(axes, d as u64, at)));
            model.advance(3).unwrap();
            let v = Vec::from_iter(model.v.iter().map(|v| v.view().to_owned().into_dyn()));
            assert!(divergence(&axes, &v) < 1e-12, "{axes:?}");
            bits(&model, Mixed::ADVECTEES)
        };
        for (simd, threads) in simd_and_threads(&[2, 7, 24]) {
            let builder = || Mixed::builder(Grid::new(axes)).simd(simd);
            let is_alike = run(finely_cut(builder(), threads)) == run(builder().threads(1));
            assert!(is_alike, "{simd:?}, {threads} threads, {axes:?}");
        }
    }
}

#[test]
fn sixteen_threads_take_square_boxes() {
    #[mpdata_model(dims(x, y, z))]
    struct Tracer {
        psi: Scalar,
    }
    static COMPUTED: AtomicUsize = AtomicUsize::new(0);
    let grid = Grid::new([Axis::periodic(32), Axis::periodic(32), Axis::periodic(8)]);
    let mut builder = Tracer::builder(grid).threads(16).simd(Simd::Portable);
    let tuning = &mut builder.__choices().settings.tuning;
    (tuning.grain, tuning.computed) = (1, Some(&COMPUTED));
    builder.build().unwrap().advance(1).unwrap();
    // Each has 8³ points. The four kernels cover 4, 3, 2 and 0 more along each axis.
    let each: usize = [12, 11, 10, 8].map(|len| len * len * len).iter().sum();
    assert_eq!(COMPUTED.load(Ordering::Relaxed), 16 * each);
}

//! The prognosed velocity, `vip`.

use std::f64::consts::TAU;

use mpdata::Simd;
use mpdata::ndarray::array;
use mpdata::prelude::*;

use crate::common::{assert_near, bits, distance, finely_cut, largest, noise, simd_and_threads};

#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h)]
pub struct ShallowWater {
    pub h: Scalar,
    #[rhs("-h ∇h")]
    pub q: Vector,
}

#[test]
fn the_advector_is_extrapolated_in_time_and_averaged_in_space() {
    #[mpdata_model(dims(x), opts(nug, iga, dfl), vip = u)]
    struct Burgers {
        u: Scalar,
    }
    let mut model = Burgers::builder(Grid::new([Axis::open(4).step(2.0)])).dt(0.1).build().unwrap();
    model.g_factor_mut().assign(&array![1.0, 2.0, 1.0, 0.5]);
    model.u.view_mut().assign(&array![1.0, 2.0, 3.0, 4.0]);
    model.advance(1).unwrap();
    assert_near(distance(&model.advector(0), &(array![2.5, 3.5, 2.5] * 0.05)), 0.0, 1e-15);

    // b = 0.2 / (2 · 0.1) = 1
    let flux = (&model.u.view() * 2.0 - array![1.0, 2.0, 3.0, 4.0]) * model.g_factor();
    model.set_dt(0.2).and_then(|()| model.advance(1)).unwrap();
    let expected =
        mpdata::ndarray::Array::from_shape_fn(3, |i| 0.1 * (flux[i] + flux[i + 1]) / 2.0);
    assert_near(distance(&model.advector(0), &expected), 0.0, 1e-15);
}

#[test]
fn scalar_components_give_the_bits_of_a_vector() {
    macro_rules! run {
        ($name:ident ($($vip:tt)*) $fields:tt) => {{
            #[mpdata_model(dims(x, y, z), opts(iga, fct, dfl), vip = $($vip)*)]
            struct $name $fields
            let grid = Grid::new([Axis::rigid(5), Axis::open(6), Axis::periodic(9)]);
            let mut model = $name::builder(grid).dt(0.1).build().unwrap();
            for n in 0..4 {
                let value = |(i, j, k)| 1.0 + noise(n as u64, &[i as f64, j as f64, k as f64]);
                model.advectee_mut(n).indexed_iter_mut().for_each(|(at, psi)| *psi = value(at));
            }
            model.advance(3).unwrap();
            bits(&model, $name::ADVECTEES)
        }};
    }
    let velocity = run!(A (v) { h: Scalar, v: Vector });
    let momentum = run!(B (q / h) { h: Scalar, q: Vector });
    assert!(velocity != momentum);
    assert!(velocity == run!(C ([u, v, w]) { h: Scalar, u: Scalar, v: Scalar, w: Scalar }));
    assert!(
        momentum == run!(D ([qx, qy, qz] / h) { h: Scalar, qx: Scalar, qy: Scalar, qz: Scalar })
    );
}

fn pond(axes: [Axis; 2], threads: usize, simd: Simd) -> ShallowWater {
    let mut model = finely_cut(ShallowWater::builder(Grid::new(axes)), threads)
        .simd(simd)
        .dt(0.1)
        .build()
        .unwrap();
    model.h.set(|at| 1.0 + 0.2 * noise(1, &at));
    model.q.set(|at| [0.2 * noise(2, &at), -0.1]);
    model
}

#[test]
fn shallow_water_between_walls_keeps_its_mass_and_does_not_cross_them() {
    let mut model = pond([Axis::rigid(17), Axis::rigid(23)], 1, Simd::Portable);
    let mass = model.integral(&model.h);
    model.advance(300).unwrap();
    assert_near(model.integral(&model.h) / mass, 1.0, 1e-14);
    let (along, across) = (model.q[0].view(), model.q[1].view());
    for wall in [along.row(0), along.row(16), across.column(0), across.column(22)] {
        assert_eq!(largest(wall.to_vec()), 0.0);
    }
    assert!(largest(across.row(0).to_vec()) > 1e-3);
}

#[test]
fn threads_and_vectors_change_no_bit_on_any_edge() {
    let mixed = Axis::new(19, Boundary::Rigid, Boundary::Open);
    for axes in
        [[Axis::periodic(10), Axis::polar(17)], [Axis::open(9), mixed], [mixed, Axis::open(32)]]
    {
        let run = |(simd, threads)| {
            let mut model = pond(axes, threads, simd);
            model.advance(2).and_then(|_| model.advance(5)).unwrap();
            bits(&model, ShallowWater::ADVECTEES)
        };
        assert!(
            simd_and_threads(&[1, 2, 3, 4])
                .into_iter()
                .all(|choice| run(choice) == run((Simd::Portable, 1)))
        );
    }
}

#[test]
fn a_uniform_stream_passes_through_open_edges() {
    let mut model = ShallowWater::builder(Grid::new([Axis::open(9); 2])).dt(0.2).build().unwrap();
    model.h.set(|_| 2.0);
    model.q.set(|_| [1.0, -0.5]);
    assert_near(model.courant(), 0.15, 1e-15);
    model.advance(20).unwrap();
    assert_near(largest(&model.h.view() - 2.0) + largest(&model.q[1].view() + 0.5), 0.0, 1e-14);
}

#[test]
fn changing_the_step_keeps_second_order() {
    #[mpdata_model(dims(x), opts(iga), vip = u)]
    struct Accelerating {
        psi: Scalar,
        #[rhs(2 * t)]
        u: Scalar,
    }
    let [coarse, fine] = [200, 400].map(|n| {
        let dx = 1.0 / n as f64;
        let mut model =
            Accelerating::builder(Grid::new([Axis::periodic(n).step(dx)])).dt(dx).build().unwrap();
        model.psi.set(|[x]| (TAU * x).sin());
        for step in 0..2 * n {
            model.set_dt([0.25, 0.75][step % 2] * dx).and_then(|()| model.advance(1)).unwrap();
        }
        // u = t², so the wave has moved by 1/3.
        largest(
            model
                .psi
                .view()
                .indexed_iter()
                .map(|(i, psi)| psi - (TAU * (i as f64 * dx - 1.0 / 3.0)).sin()),
        )
    });
    assert_near((coarse / fine).log2(), 2.0, 0.05);
}

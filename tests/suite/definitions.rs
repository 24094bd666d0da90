//! `Derived` fields, and the names, functions, tensors and means that expressions use.

use std::sync::atomic::{AtomicUsize, Ordering};

use mpdata::ndarray::{self, Array2, Array3};
use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, distance, largest, noise};

const PLANE: Grid<2> = Grid::new([Axis::periodic(6).step(0.5), Axis::rigid(9).step(0.25)]);

/// A function's values on [`PLANE`].
fn on_plane(value: impl Fn(f64, f64) -> f64) -> Array2<f64> {
    Array2::from_shape_fn((6, 9), |(i, k)| value(0.5 * i as f64, 0.25 * k as f64))
}

#[test]
fn newtons_method_sees_through_definitions_in_any_order() {
    #[mpdata_model(dims(x, z))]
    struct Decay {
        #[define(k * square)]
        loss: Derived,
        #[rhs(-loss)]
        psi: Scalar,
        #[define("psi²")]
        square: Derived,
        k: f64,
    }
    let mut model = Decay::builder(PLANE).k(0.8).dt(0.5).build().unwrap();
    model.psi.set(|[x, z]| 1.0 + (x + z) / 4.0);
    model.advance(1).unwrap();
    // ψ + 0.2 ψ² = ψ₀ − 0.2 ψ₀²
    let root = |old: f64| ((1.0 + 0.8 * (old - 0.2 * old * old)).sqrt() - 1.0) / 0.4;
    let exact = on_plane(|x, z| root(1.0 + (x + z) / 4.0));
    assert!(distance(&model.psi.view(), &exact) < 1e-14);
    assert!(distance(&model.evaluate("loss").unwrap(), &(0.8 * exact.pow2())) < 1e-14);
}

#[test]
fn a_named_scalar_is_on_the_points_and_a_named_flux_stays_compact() {
    #[mpdata_model(dims(x, z))]
    struct Ripple {
        psi: Scalar,
        #[define(d_x(psi))]
        slope: Derived,
        #[define(grad(psi))]
        flux: Derived,
        #[define(div(slope * e_x))]
        wide: Derived,
        #[define(div(flux))]
        compact: Derived,
    }
    let mut model = Ripple::builder(PLANE).build().unwrap();
    let zigzag = |x: f64, _| (std::f64::consts::TAU * x).cos();
    model.psi.set(|[x, z]| zigzag(x, z));
    assert!(largest(model.evaluate("wide").unwrap()) < 1e-13);
    assert!(distance(&model.evaluate("compact").unwrap(), &(-16.0 * on_plane(zigzag))) < 1e-13);
    assert_eq!(model.evaluate("flux_x").unwrap(), model.evaluate("slope").unwrap());
    assert_refused(model.evaluate("flux"), &["`flux`", "\"flux_x\", \"flux_z\""]);
}

#[test]
fn each_part_is_computed_along_its_own_axes_and_only_when_it_changes() {
    static CALLS: [AtomicUsize; 4] = [const { AtomicUsize::new(0) }; 4];
    fn counted(nth: f64, value: f64) -> f64 {
        CALLS[nth as usize].fetch_add(1, Ordering::Relaxed);
        value
    }
    #[mpdata_model(dims(x, z), rhs_scheme = euler_b)]
    struct Forced {
        #[rhs(constant + profile + d_z(profile) * wave + map)]
        psi: Scalar,
        b: Aux,
        #[define(counted(0, k))]
        constant: Derived,
        #[define(counted(1, 2 * z))]
        profile: Derived,
        #[define(counted(2, x * t))]
        wave: Derived,
        #[define(counted(3, b))]
        map: Derived,
        k: f64,
    }
    let calls = || CALLS.each_ref().map(|count| count.swap(0, Ordering::Relaxed));
    let mut model = Forced::builder(PLANE).k(1.0).dt(1).build().unwrap();
    model.advance(3).and_then(|_| model.advance(2)).unwrap();
    assert_eq!(calls(), [1, 9, 5 * 6, 6 * 9]);
    model.k = 10.0;
    model.advance(1).unwrap();
    assert_eq!(calls(), [1, 0, 6, 0]);
    model.b.set(|_| 100.0);
    model.advance(1).unwrap();
    assert_eq!(calls(), [0, 0, 6, 6 * 9]);
    assert_eq!(model.psi.view(), on_plane(|x, z| 25.0 + 7.0 * 2.0 * z + 21.0 * 2.0 * x + 100.0));
}

#[test]
fn the_steps_and_the_standard_functions_exist() {
    #[mpdata_model(dims(lon, z))]
    struct Named {
        #[rhs(1 / dt)]
        steps: Scalar,
        #[define([dlon + 10 * dz, dt])]
        lengths: Derived,
        #[define("[Δlon + 10 Δz, Δt]")]
        greek: Derived,
        #[define([[tan(z), asin(z / 2)], [acos(z / 2), atan(z)]])]
        angles: Derived,
        #[define("[[atan2(z, lon − 1), sinh(z)], [cosh(z), log10(1 + z)]]")]
        others: Derived,
    }
    let mut model = Named::builder(PLANE).dt(0.125).build().unwrap();
    model.advance(2).and_then(|_| model.set_dt(4)).and_then(|()| model.advance(1)).unwrap();
    assert_eq!(model.steps.view(), on_plane(|_, _| 3.0));
    type Function = fn(f64, f64) -> f64;
    let expected: [(&str, Function); 12] = [
        ("lengths_lon", |_, _| 3.0),
        ("lengths_z", |_, _| 4.0),
        ("greek_lon", |_, _| 3.0),
        ("greek_z", |_, _| 4.0),
        ("angles_lonlon", |_, z| z.tan()),
        ("angles_lonz", |_, z| (z / 2.0).asin()),
        ("angles_zlon", |_, z| (z / 2.0).acos()),
        ("angles_zz", |_, z| z.atan()),
        ("others_lonlon", |x, z| z.atan2(x - 1.0)),
        ("others_lonz", |_, z| z.sinh()),
        ("others_zlon", |_, z| z.cosh()),
        ("others_zz", |_, z| (1.0 + z).log10()),
    ];
    for (name, function) in expected {
        assert!(distance(&model.evaluate(name).unwrap(), &on_plane(function)) < 1e-14, "{name}");
    }
}

#[test]
fn tensors_have_their_closed_forms_in_tokens_and_strings() {
    #[mpdata_model(dims(x, z))]
    struct Sheared {
        v: Vector,
        #[define(grad(v))]
        gradient: Derived,
        #[define(strain(v))]
        rate: Derived,
        #[define("(∇v + (∇v)ᵀ) / 2")]
        written_out: Derived,
        #[define([trace(gradient), norm(gradient)])]
        invariants: Derived,
        #[define(dot(v, gradient))]
        advection: Derived,
        #[define("v·∇v")]
        advection_string: Derived,
        #[define(dot(transpose(gradient), e_x) * gradient.zx)]
        turned: Derived,
        #[define("∇·(v ⊗ v) + ‖v‖ e_z")]
        momentum: Derived,
        #[define(div(grad(v * x * z)) - laplace(v * x * z))]
        nothing: Derived,
    }
    let mut model = Sheared::builder(Grid::new([Axis::open(7); 2])).build().unwrap();
    model.v.set(|[x, z]| [x + 2.0 * z, 3.0 * x - 5.0 * z]);
    // At (3, 2), v = (7, −1).
    for (name, expected) in [
        ("gradient_xx", 1.0),
        ("gradient_xz", 3.0),
        ("gradient_zx", 2.0),
        ("gradient_zz", -5.0),
        ("rate_xz", 2.5),
        ("rate_zx", 2.5),
        ("rate_zz", -5.0),
        ("written_out_xz", 2.5),
        ("invariants_x", -4.0),
        ("invariants_z", 39_f64.sqrt()),
        ("advection_x", 5.0),
        ("advection_z", 26.0),
        ("advection_string_z", 26.0),
        ("turned_x", 2.0),
        ("turned_z", 6.0),
        ("momentum_x", 5.0 - 4.0 * 7.0),
        ("momentum_z", 26.0 + 4.0 + 50_f64.sqrt()),
    ] {
        assert_near(model.evaluate(name).unwrap()[[3, 2]], expected, 1e-13);
    }
    assert_eq!(largest(model.evaluate("nothing_z").unwrap()), 0.0);
}

#[test]
fn a_mean_is_weighted_like_the_integral_and_keeps_only_its_other_axes() {
    #[mpdata_model(dims(x, y, z), opts(nug, iga, fct))]
    struct Cube {
        s: Scalar,
        #[define(mean(s, [x]))]
        of_x: Derived,
        #[define(mean(s, [y]))]
        of_y: Derived,
        #[define(mean(s, [z]))]
        of_z: Derived,
        #[define(mean(s, [x, y]))]
        of_xy: Derived,
        #[define(mean(s, [z, x]))]
        of_xz: Derived,
        #[define(mean(s, [y, z]))]
        of_yz: Derived,
        #[define(mean(s, [x, y, z]))]
        of_xyz: Derived,
        #[define(s - of_xy)]
        anomaly: Derived,
    }
    let grid = Grid::new([Axis::cyclic(6), Axis::open(4), Axis::rigid(19)]);
    let mut model = Cube::builder(grid).build().unwrap();
    model.s.set(|[x, y, z]| 1.0 + noise(1, &[x % 5.0, y, z]));
    let g = model.s.view().to_owned();
    model.g_factor_mut().assign(&g);
    model.s.set(|[x, y, z]| noise(2, &[x % 5.0, y, z]));

    for along in ["x", "y", "z", "xy", "xz", "yz", "xyz"] {
        let weights = Array3::from_shape_fn(g.dim(), |(i, j, k)| {
            let is_repeated = along.contains('x') && i == 5;
            g[[i, j, k]]
                * f64::from(!is_repeated)
                * if along.contains('z') && k % 18 == 0 { 0.5 } else { 1.0 }
        });
        let sum = |values: Array3<f64>| {
            let axes = along.bytes().map(|name| ndarray::Axis(usize::from(name - b'x')));
            axes.fold(values, |values, axis| values.sum_axis(axis).insert_axis(axis))
        };
        let expected = sum(&weights * &model.s.view()) / sum(weights);
        assert!(
            distance(&model.evaluate(&format!("of_{along}")).unwrap(), &expected) < 1e-14,
            "{along}"
        );
    }
    let anomaly = &model.s.view() - &model.evaluate("of_xy").unwrap();
    assert_eq!(model.evaluate("anomaly").unwrap(), anomaly);
}

#[test]
fn a_term_sees_the_mean_of_each_step() {
    #[mpdata_model(dims(x, z))]
    struct Nudged {
        #[rhs(-0.5 * mean(a, [x]), scheme = euler_b)]
        a: Scalar,
        #[rhs(d_z(mean(a * z, [x])))]
        b: Scalar,
    }
    let mut model = Nudged::builder(PLANE).dt(1).build().unwrap();
    model.a.set(|[x, _]| x + 6.75);
    model.advance(3).unwrap();
    assert_eq!(model.a.view(), on_plane(|x, _| x - 0.25));
    assert_eq!(model.b.view(), on_plane(|_, _| 8.0 / 2.0 + 4.0 + 2.0 + 1.0 / 2.0));
}

#[test]
fn sinks_take_derived_fields_by_name() {
    #[mpdata_model(dims(x, z))]
    struct Shown {
        s: Scalar,
        #[define(1 / s)]
        #[unit("1/K")]
        inverse: Derived,
        #[define(mean(s, [x]))]
        profile: Derived,
        #[define(mean(s, [x, z]))]
        total: Derived,
    }
    let (folder, mut model) =
        (tempfile::tempdir().unwrap(), Shown::builder(PLANE).build().unwrap());
    assert_refused(model.evaluate("inverse"), &["`inverse` is not finite", "[0, 0]"]);
    assert_refused(
        model.output(Plot::new(folder.path()).fields(["total"])),
        &["`total` is one number"],
    );
    assert_refused(model.output(Plot::new(folder.path()).fields(["profil"])), &["\"profile\""]);

    model.s.set(|[_, z]| 1.0 + z);
    let plot =
        Plot::new(folder.path()).svg().fields(["inverse", "profile"]).derive("one", "", |record| {
            assert_eq!(record.field("total")?.into_raw_vec_and_offset().0, [2.0]);
            Ok(record.field("inverse")? * record.field("profile")?)
        });
    model.output(plot).and_then(|()| model.advance(0)).unwrap();
    let picture = |name| {
        std::fs::read_to_string(folder.path().join(format!("{name}_0000000000.svg"))).unwrap()
    };
    let has_label = |name, label| picture(name).lines().any(|line| line.trim() == label);
    assert!(has_label("inverse", "inverse [1/K]") && has_label("inverse", "x"));
    assert!(has_label("profile", "z") && !has_label("profile", "x"));
}

/// A program from before the language had these names.
mod older {
    use mpdata::prelude::*;

    fn mean(a: f64, b: f64) -> f64 {
        (a + b) / 2.0
    }
    fn norm(a: f64) -> f64 {
        10.0 * a
    }
    fn strain(a: f64) -> f64 {
        100.0 * a
    }
    fn trace(a: f64) -> f64 {
        1e3 * a
    }
    fn tan(a: f64) -> f64 {
        1e4 * a
    }

    #[mpdata_model(dims(x))]
    struct Older {
        #[rhs(mean(dx, 4) + norm(dx) + strain(dx) + trace(dx) + tan(dx))]
        a: Scalar,
        #[rhs("mean(dx, 4) + norm(−dx) + d x")]
        b: Scalar,
        dx: f64,
        d: f64,
    }

    trait Score {
        fn evaluate(&self) -> [f64; 2];
    }

    impl Score for Older {
        fn evaluate(&self) -> [f64; 2] {
            [self.a.view()[1], self.b.view()[1]]
        }
    }

    #[test]
    fn its_own_functions_parameters_and_methods_keep_their_meaning() {
        let mut model =
            Older::builder(Grid::new([Axis::periodic(4)])).dx(2.0).d(7.0).dt(1).build().unwrap();
        model.advance(1).unwrap();
        assert_eq!(model.evaluate(), [22_223.0, -10.0]);
    }

    mod degrees {
        pub fn acos(cosine: f64) -> f64 {
            cosine.acos().to_degrees().round()
        }
    }

    #[test]
    fn so_does_a_function_beside_the_model_in_a_block() {
        #[allow(unused_imports, reason = "the macro repeats it")]
        use degrees::*;
        fn asin(sine: f64) -> f64 {
            sine.asin().to_degrees().round()
        }
        #[mpdata_model(dims(x))]
        struct Local {
            #[rhs(asin(0.5) + acos(0.5) + tan(1) + sinh(0))]
            a: Scalar,
        }
        let mut model = Local::builder(Grid::new([Axis::periodic(4)])).dt(1).build().unwrap();
        model.advance(1).unwrap();
        assert_eq!(model.a.view()[0], 10_090.0);
    }
}

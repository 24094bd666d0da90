//! The runs of `tests/data/conformance`, on every vector width.

use mpdata::Simd;
use mpdata::ndarray::ArrayD;
use mpdata::prelude::*;
use serde_json::Value;

use crate::catalogue::{Run, Setup, assign, set_g};
use crate::common::{distance, listing};
use crate::twinning;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/conformance");

fn array(value: &Value) -> ArrayD<f64> {
    let (mut shape, mut level) = (Vec::new(), vec![value]);
    while let Some(first) = level[0].as_array() {
        shape.push(first.len());
        level = level.into_iter().flat_map(|list| list.as_array().unwrap()).collect();
    }
    ArrayD::from_shape_vec(shape, level.iter().map(|x| x.as_f64().unwrap()).collect()).unwrap()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// The arrays of a table of fields, in the order in which the models below declare them.
fn fields(table: &Value) -> Vec<ArrayD<f64>> {
    let order = ["psi", "phi", "h", "q_x", "q_y", "tht", "v_x", "v_y", "v_z"];
    let fields: Vec<_> = order.iter().filter_map(|name| table.get(name)).map(array).collect();
    assert_eq!(fields.len(), table.as_object().unwrap().len());
    fields
}

fn setup(case: &Value, run: &Value, simd: Simd) -> Setup {
    let axis = |(d, points): (usize, &Value)| {
        let kind = match case["boundaries"][d].as_str().unwrap() {
            "cyclic" => Axis::cyclic,
            "open" => Axis::open,
            "rigid" => Axis::rigid,
            "polar" => Axis::polar,
            other => panic!("unknown boundary {other}"),
        };
        kind(points.as_u64().unwrap() as usize).step(case["steps"][d].as_f64().unwrap_or(1.0))
    };
    Setup {
        axes: list(&case["shape"]).enumerate().map(axis).collect(),
        opts: list(&run["opts"]).map(|option| option.as_str().unwrap().to_owned()).collect(),
        n_iters: run["n_iters"].as_u64().unwrap() as usize,
        dt: case["dt"].as_f64().unwrap_or(1.0),
        fields: fields(&case["initial"]),
        advector: list(&case["advector"]).map(array).collect(),
        g: case.get("g_factor").map(array),
        simd,
        threads: None,
    }
}

/// Checks the files whose names start with `prefix`, and returns the number of their runs. It leaves their
/// fields, under the name of the pressure's `scheme`, for Python to get the same bits.
fn check(
    prefix: &str,
    scheme: &str,
    build: impl Fn(&Setup, &dyn Fn(&str) -> f64, &Value) -> Box<dyn Run>,
) -> usize {
    let mut runs = 0;
    for name in listing(FOLDER.as_ref()).iter().filter(|name| name.starts_with(prefix)) {
        let case: Value =
            serde_json::from_slice(&std::fs::read(format!("{FOLDER}/{name}")).unwrap()).unwrap();
        for (nth, run) in list(&case["runs"]).enumerate() {
            for simd in Simd::available() {
                let parameter = |name: &str| case["parameters"][name].as_f64().unwrap();
                let mut model = build(&setup(&case, run, simd), &parameter, run);
                model.advance(case["n_steps"].as_u64().unwrap() as usize);
                let values =
                    (0..fields(&run["expected"]).len()).flat_map(|index| model.field(index));
                let twin = twinning::folder().join(format!("{name}.{nth}.{scheme}.{simd:?}"));
                std::fs::write(twin, Vec::from_iter(values.flat_map(f64::to_le_bytes))).unwrap();
                for (index, expected) in fields(&run["expected"]).iter().enumerate() {
                    let error = distance(&model.field(index), expected);
                    assert!(
                        error <= case["tolerance"].as_f64().unwrap(),
                        "{name}, {} /{}, {simd:?}: field {index} is off by {error:e}",
                        run["opts"],
                        run["n_iters"]
                    );
                }
            }
            runs += 1;
        }
    }
    runs
}

#[test]
fn advection_gives_the_reference_fields() {
    assert_eq!(check("advection", "none", |setup, _, _| setup.tracers()), 138);
}

#[test]
fn the_oscillator_gives_the_reference_fields_in_each_scheme() {
    let runs = check("oscillator", "none", |setup, parameter, run| {
        macro_rules! schemes {
            ($($scheme:ident)*) => {$(
                if run["rhs_scheme"] == stringify!($scheme) {
                    #[mpdata_model(dims(x), rhs_scheme = $scheme)]
                    struct Oscillator {
                        #[rhs(omega * phi)]
                        psi: Scalar,
                        #[rhs(-omega * psi)]
                        phi: Scalar,
                        omega: f64,
                    }
                    let builder = setup.configure(Oscillator::builder(setup.grid()));
                    let mut model = builder.omega(parameter("omega")).build().unwrap();
                    assign(model.advector_mut(0), &setup.advector[0]);
                    return setup.start(model);
                }
            )*};
        }
        schemes!(trapez euler_a euler_b);
        panic!("unknown scheme")
    });
    assert_eq!(runs, 3);
}

#[test]
fn shallow_water_gives_the_reference_fields() {
    let runs = check("shallow_water", "none", |setup, parameter, _| {
        macro_rules! variants {
            ($($gauge:ident $dims:literal ($($axis:ident),*))*) => {$(
                if setup.is($dims, &[stringify!($gauge), "fct", "dfl"]) {
                    #[mpdata_model(dims($($axis),*), opts($gauge, fct, dfl), vip = q / h)]
                    struct ShallowWater {
                        h: Scalar,
                        #[rhs("-g h ∇h")]
                        q: Vector,
                        g: f64,
                    }
                    let builder = setup.configure(ShallowWater::builder(setup.grid()));
                    return setup.start(builder.g(parameter("g")).vip_eps(parameter("vip_eps")).build().unwrap());
                }
            )*};
        }
        variants!(iga 1 (x) abs 1 (x) iga 2 (x, y) abs 2 (x, y));
        panic!("unknown options")
    });
    assert_eq!(runs, 7);
}

macro_rules! boussinesq {
    ($test:ident, $scheme:ident) => {
        boussinesq!($test, $scheme, 2 (x, z) [iga fct] 2 (x, z) [nug iga fct] 3 (x, y, z) [iga fct]);
    };
    ($test:ident, $scheme:ident, $($dims:literal ($($axis:ident),*) [$($option:ident)*])*) => {
        #[test]
        fn $test() {
            let runs = check("boussinesq", stringify!($scheme), |setup, parameter, _| {
                $(if setup.is($dims, &[$(stringify!($option)),*]) {
                    #[mpdata_model(dims($($axis),*), opts($($option),*), vip = v, prs_scheme = $scheme)]
                    struct Boussinesq {
                        tht: Scalar,
                        #[rhs(g * (tht - tht_ref) / tht_ref * e_z)]
                        v: Vector,
                        g: f64,
                        tht_ref: f64,
                    }
                    let builder = setup.configure(Boussinesq::builder(setup.grid())).prs_tol(parameter("prs_tol"));
                    #[allow(unused_mut)]
                    let mut model = builder.g(parameter("g")).tht_ref(parameter("tht_ref")).build().unwrap();
                    set_g!(model, setup, $($option)*);
                    return setup.start(model);
                })*
                panic!("unknown options")
            });
            assert_eq!(runs, 8);
        }
    };
}
boussinesq!(boussinesq_gives_the_reference_fields_with_fft, fft);
boussinesq!(boussinesq_gives_the_reference_fields_with_cr, cr);
boussinesq!(boussinesq_gives_the_reference_fields_with_mr, mr);

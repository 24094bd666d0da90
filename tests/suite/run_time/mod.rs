//! Models that are known only at run time, against those of the macro.

mod interpreter;
mod model;

use mpdata::ndarray::{Dim, Dimension};
use mpdata::prelude::*;
use mpdata::{Model, Real, Record};
use mpdata_lang::{Declaration, Item, Kind, Source};
use proptest::prelude::*;

use crate::catalogue::{LISTED, Run, Setup, assign, combinations};
use crate::common::{assert_near, assert_refused, largest, noise};
use crate::research;
use crate::transport::{ANY, for_all, grids, rough};
use model::{RunTime, Settings, halved};

/// The items of `text`, which has `;` between them, and `:` after each key.
fn items(text: &str) -> Vec<Item> {
    let item = |text: &str| match text.split_once(':') {
        Some((key, value)) => Item::setting(key.trim(), value.trim()),
        None => Item::text(text.trim()),
    };
    text.split(';').map(item).collect()
}

/// Each attribute is its name, a space and its [`items`].
fn field(name: &str, kind: Kind, attributes: &[&str]) -> Declaration {
    let attributes = attributes.iter().map(|it| it.split_once(' ').unwrap());
    attributes
        .fold(Declaration::new(name, kind), |field, (name, text)| field.with(name, items(text)))
}

fn tracers<const N: usize>(setup: &Setup) -> Box<dyn Run>
where
    Dim<[usize; N]>: Dimension,
{
    let arguments =
        format!("dims: {}; opts: {}", ["x", "y", "z"][..N].join(" "), setup.opts.join(" "));
    let source = Source::new("Tracers", items(&arguments), [field("psi", Kind::Tracers, &[])]);
    let settings = setup.configure(Settings::new::<f64>()).max_divergence(f64::MAX);
    let mut model = RunTime::<f64, N>::new(&source, &[2], &[], setup.grid(), settings).unwrap();
    setup.g.iter().filter(|_| setup.has("nug")).for_each(|g| assign(model.g_factor_mut(), g));
    setup.advector.iter().enumerate().for_each(|(d, values)| assign(model.advector_mut(d), values));
    setup.start(model)
}

#[test]
fn options_that_are_read_at_run_time_give_the_bits_of_specialised_kernels() {
    let in_3d = LISTED.map(|opts| (3, opts.to_owned()));
    for (nth, (dims, opts)) in
        combinations().into_iter().map(|opts| (2, opts)).chain(in_3d).enumerate()
    {
        let setups = (grids(dims, ANY), 2..=3_usize)
            .prop_map(|(axes, passes)| rough(axes, &opts, passes, nth as u64));
        for_all(3, setups, |setup| {
            let general = if dims == 2 { tracers::<2>(&setup) } else { tracers::<3>(&setup) };
            let [general, specialised] = [general, setup.tracers()].map(|mut model| {
                model.advance(3);
                [0, 1].map(|index| model.field(index).mapv(f64::to_bits))
            });
            assert!(general == specialised);
        });
    }
}

/// Starts `ours` from the fields of the macro's model, and compares the two after some steps.
fn assert_alike<T: Real, const N: usize>(
    mut ours: RunTime<T, N>,
    mut theirs: impl Model<T, N>,
    tolerance: f64,
) where
    Dim<[usize; N]>: Dimension,
{
    let all_values = |fields: &[&Scalar<T, N>]| -> Vec<f64> {
        fields.iter().flat_map(|field| field.view()).map(|&value| value.into()).collect()
    };
    for (to, from) in ours.fields.iter_mut().zip(theirs.__parts().1.fields) {
        to.view_mut().assign(&from.view());
    }
    let start = all_values(&theirs.__parts().1.fields);
    ours.advance(30).and_then(|_| theirs.advance(30)).unwrap();
    let [found, expected] = [ours.__parts().1, theirs.__parts().1].map(|it| all_values(&it.fields));
    let apart = |a: &[f64]| largest(a.iter().zip(&expected).map(|(a, b)| (a - b).abs()));
    assert_eq!(found.len(), expected.len());
    assert!(apart(&start) > 0.01, "the model is to do something");
    assert_near(apart(&found), 0.0, tolerance);
    assert_near(ours.time(), theirs.time(), tolerance);
}

#[test]
fn each_pressure_scheme_is_chosen_at_run_time() {
    let grid = Grid::new([Axis::periodic(17), Axis::rigid(9)]);
    macro_rules! bubble {
        ($scheme:ident, $force:literal, $tolerance:literal $(, $terrain:ident)?) => {{
            #[mpdata_model(dims(x, z), vip = v, prs_scheme = $scheme $(, coordinates = $terrain)?)]
            struct Bubble {
                b: Scalar,
                #[rhs($force)]
                v: Vector,
            }
            let arguments = concat!("dims: x z; vip: v; prs_scheme: ", stringify!($scheme) $(, "; coordinates: ", stringify!($terrain))?);
            let fields = [field("b", Kind::Scalar, &[]), field("v", Kind::Vector, &[concat!("rhs ", $force)])];
            let (builder, mut settings) = (Bubble::builder(grid), Settings::new::<f64>().dt(0.2));
            settings = settings.prs_tol(1e-12);
            $(
                let $terrain = research::valley_floor;
                settings.0.set_heights(&grid, $terrain);
                let builder = builder.heights($terrain);
            )?
            let mut theirs = builder.dt(0.2).prs_tol(1e-12).warnings(false).build().unwrap();
            theirs.b.set(|at| 0.1 * noise(1, &at));
            let source = Source::new("Bubble", items(arguments), fields);
            assert_alike(RunTime::new(&source, &[], &[], grid, settings).unwrap(), theirs, $tolerance);
        }};
    }
    bubble!(fft, "b e_z", 0.0);
    bubble!(cr, "b e_z", 0.0);
    bubble!(mr, "b e_z", 0.0);
    bubble!(fft, "b e_z", 0.0, terrain);
    bubble!(fft, "b e_z − 0.01 x v", 0.0);
    bubble!(cr, "b e_z − 0.01 x v", 0.0, terrain);
}

#[test]
fn nonlinear_solves_and_edges_come_out_of_the_ir_as_the_macro_prints_them() {
    let v = [
        "rhs [-0.5 across, b] - 2 / dt * sill v",
        "edge z_min; flux: -0.3 ‖v‖ v",
        "edge x; value: 0.1 (1 + sin(t)) e_x",
    ];
    let fields = [
        field("b", Kind::Scalar, &["rhs -(1 + 0.1 z) v.z - 0.1 b"]),
        field("across", Kind::Scalar, &["rhs 0.5 v.x"]),
        field("v", Kind::Vector, &v),
        field("wake", Kind::Scalar, &["rhs ‖strain(v)‖ - wake"]),
        field("sill", Kind::Aux, &[]),
    ];
    let source = Source::new("Fjord", items("dims: x z; vip: v; prs_scheme: cr"), fields);
    let theirs = research::fjord(|builder| builder.prs_tol(1e-13).warnings(false));
    let settings =
        Settings::new::<f64>().prs_tol(1e-13).adaptive(Adaptive::courant(0.2).max_dt(1.0));
    assert_alike(RunTime::new(&source, &[], &[], theirs.grid(), settings).unwrap(), theirs, 1e-10);
}

#[test]
fn the_predictor_on_the_sphere_comes_out_of_the_ir_as_the_macro_prints_it() {
    let arguments = "dims: lon lat; coordinates: sphere; opts: iga fct dfl; vip: [east, north] / h; vip_scheme: predictor";
    let fields = [
        field("h", Kind::Scalar, &["rhs 0.001 curl([east, north]); scheme: euler_b"]),
        field("east", Kind::Scalar, &["rhs -h grad(h).lon"]),
        field("north", Kind::Scalar, &["rhs -h grad(h).lat"]),
    ];
    let (source, theirs) = (
        Source::new("Planet", items(arguments), fields),
        research::planet(|it| it.warnings(false)),
    );
    let mut settings = Settings::new::<f64>().adaptive(Adaptive::courant(0.1).max_dt(0.3));
    settings.0.settings.radius = 10.0;
    assert_alike(RunTime::new(&source, &[], &[], theirs.grid(), settings).unwrap(), theirs, 1e-12);
}

/// Every rule that names a field stands behind an array, whose length moves its number.
fn seeds() -> Source {
    let dust = [
        "drift -0.1 e_z",
        "edge z_min; flux: 0.1 ground",
        "edge x_min; inflow: 1",
        "edge z_max; value: k",
    ];
    let heat = [
        "rhs div(k ∂z(heat) e_z); scheme: backward",
        "rhs halved(v.x); scheme: euler_a",
        "adjust min(heat, 0.9)",
    ];
    let fields = [
        field("ground", Kind::Aux, &["rhs 0.1 (mean(heat, [x]) - ground); scheme: euler_b"]),
        field("pollen", Kind::Tracers, &[]),
        field("dust", Kind::Tracers, &dust),
        field("v", Kind::Vector, &["rhs 0.01 [1, heat]"]),
        field("heat", Kind::Scalar, &heat).with("unit", [Item::text("K")]),
        field("k", Kind::Parameter, &[]),
    ];
    Source::new("Seeds", items("dims: x z; vip: v / ground; opts: iga fct dfl"), fields)
}

const FIELD: Grid<2> = Grid::new([Axis::open(9), Axis::rigid(7)]);

#[test]
fn arrays_get_their_lengths_at_run_time() {
    macro_rules! with_lengths {
        ($pollen:literal, $dust:literal) => {{
            #[mpdata_model(dims(x, z), vip = v / ground, opts(iga, fct, dfl))]
            struct Seeds {
                #[rhs(0.1 * (mean(heat, [x]) - ground), scheme = euler_b)]
                ground: Aux,
                pollen: [Scalar; $pollen],
                #[drift(-0.1 * e_z)]
                #[edge(z_min, flux = 0.1 * ground)]
                #[edge(x_min, inflow = 1)]
                #[edge(z_max, value = k)]
                dust: [Scalar; $dust],
                #[rhs(0.01 * [1, heat])]
                v: Vector,
                #[rhs(div(k * d_z(heat) * e_z), scheme = backward)]
                #[rhs(halved(v.x), scheme = euler_a)]
                #[adjust(min(heat, 0.9))]
                heat: Scalar,
                k: f64,
            }
            let mut theirs = Seeds::builder(FIELD).dt(0.5).k(0.2).warnings(false).build().unwrap();
            theirs.ground.set(|_| 1.0);
            theirs.heat.set(|at| noise(1, &at));
            theirs.pollen.iter_mut().for_each(|it| it.set(|at| noise(2, &at)));
            let settings = Settings::new::<f64>().dt(0.5);
            let mut ours =
                RunTime::new(&seeds(), &[$pollen, $dust], &[0.2], FIELD, settings).unwrap();
            ours.output(Names(Seeds::ADVECTEES)).unwrap();
            assert_alike(ours, theirs, 0.0);
        }};
    }
    with_lengths!(3, 2);
    with_lengths!(0, 11);
}

/// With arrays of one tracer, the fields keep the numbers that the compiler gave them.
#[test]
fn the_lengths_of_arrays_change_nothing_for_the_fields_behind_them() {
    let mut with_pressure = seeds();
    with_pressure.arguments = items("dims: x z; vip: v; prs_scheme: cr");
    with_pressure.declarations[3] = field("v", Kind::Vector, &["rhs 0.1 heat e_z − 0.2 v"]);
    for source in [seeds(), with_pressure] {
        let last_fields = |lengths: &[usize]| {
            let settings = Settings::new::<f64>().dt(0.5);
            let mut model = RunTime::new(&source, lengths, &[0.2], FIELD, settings).unwrap();
            let [.., heat, ground] = &mut model.fields[..] else { unreachable!() };
            heat.set(|at| noise(1, &at));
            ground.set(|_| 1.0);
            model.advance(20).unwrap();
            Vec::from_iter(model.fields.iter().rev().take(5).map(|field| field.view().to_owned()))
        };
        let expected = last_fields(&[1, 1]);
        assert!(expected.iter().all(|field| field.iter().any(|&value| value != 0.0)));
        assert!(last_fields(&[3, 2]) == expected && last_fields(&[0, 11]) == expected);
    }
}

/// Checks the names that a sink sees.
struct Names(&'static [&'static str]);

impl mpdata::Sink for Names {
    fn write(&mut self, record: &Record<'_>) -> mpdata::Result<()> {
        assert_eq!(Vec::from_iter(record.advectees()), self.0);
        assert_eq!((record.unit("heat"), record.parameter("k")?), ("K", 0.2));
        Ok(())
    }
}

#[test]
fn a_solver_that_does_not_fit_its_blueprint_is_refused() {
    let settings = || Settings::new::<f64>().dt(0.5);
    let without_lengths = RunTime::<f64, 2>::new(&seeds(), &[1], &[0.2], FIELD, settings());
    assert_refused(without_lengths, &["`Seeds` has an array", "with_tracers"]);
    let in_3d = RunTime::<f64, 3>::new(
        &seeds(),
        &[1, 1],
        &[0.2],
        Grid::new([Axis::open(9); 3]),
        settings(),
    );
    assert_refused(in_3d, &["`Seeds` is 2D", "solver is 3D"]);
    let without_values = RunTime::<f64, 2>::new(&seeds(), &[1, 1], &[], FIELD, settings());
    assert_refused(without_values, &["the parameter `k` has no value"]);
}

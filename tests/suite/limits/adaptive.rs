//! Adaptive steps obey the limit, with no `max_dt`.

use mpdata::prelude::*;

use super::{HUMP, Ocean, Pond, departure, ocean, pond, ripple};
use crate::common::{around, assert_near, assert_refused, noise};

#[test]
fn a_vortex_decays_at_the_rate_of_its_viscosity() {
    #[mpdata_model(dims(x, y), vip = v, prs_scheme = fft)]
    struct Vortex {
        #[rhs(0.05 * laplace(v), scheme = euler_b)]
        v: Vector,
    }
    let builder = Vortex::builder(Grid::new([around(32); 2])).dt(0.01);
    let mut model = builder.adaptive(Adaptive::courant(0.5)).build().unwrap();
    model.v.set(|[x, y]| [x.sin() * y.cos(), -x.cos() * y.sin()]);
    model.advance_to(20).unwrap();
    // Explicit steps of this length decay 1.5 % too fast.
    assert_near(departure(&model.v[0], 0.0) / (-2.0_f64).exp(), 1.0, 0.03);
}

#[test]
fn waves_keep_within_their_first_height() {
    let steps = Adaptive::courant(0.5);
    let builder = Pond::builder(Grid::new([Axis::rigid(16); 2])).dt(0.1).adaptive(steps);
    let (mut pond, mut globe) = (
        pond(builder, [0.0; 2]),
        ocean(Ocean::builder(Grid::sphere(32, 16)).dt(60).adaptive(steps)),
    );
    for _ in 0..100 {
        pond.advance(30).and_then(|_| globe.advance(30)).unwrap();
        assert!(departure(&pond.h, 1.0) <= HUMP && departure(&globe.h, 4000.0) <= 1.0);
    }
    assert!(pond.dt() > 0.3 && globe.dt() > 800.0, "{} {}", pond.dt(), globe.dt());
}

#[test]
fn waves_that_cross_a_channel_do_not_grow_in_a_long_run() {
    for froude in [0.03, 0.3, 1.2] {
        let builder = Pond::builder(Grid::new([Axis::periodic(16), Axis::rigid(9)])).dt(0.01);
        let mut model = builder.adaptive(Adaptive::courant(1.0)).build().unwrap();
        let h = |at: [f64; 2]| 1.0 + 1e-7 * ripple(0, &at);
        model.h.set(h);
        model.q.set(|at| [h(at) * froude * 9.81_f64.sqrt(), 0.0]);
        let start = model.h.view().std(0.0);
        model.advance(60_000).unwrap();
        assert!(model.h.view().std(0.0) < start, "{froude}");
    }
}

#[test]
fn buoyancy_waves_are_resolved_unless_a_max_dt_is_given() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Stratified {
        #[rhs(b * e_z)]
        v: Vector,
        #[rhs(-0.25 * v.z)]
        b: Scalar,
    }
    let steps = Adaptive::courant(0.5);
    for (steps, expected) in [(steps, 2.0 / 0.5), (steps.max_dt(50.0), 50.0)] {
        let builder = Stratified::builder(Grid::new([Axis::periodic(8), Axis::rigid(9)]));
        let mut model = builder.dt(1).adaptive(steps).build().unwrap();
        model.b.set(|at| 1e-9 * ripple(0, &at));
        model.advance(20).unwrap();
        assert_near(model.dt(), expected, 1e-12);
        assert!(model.step_limit().dt > 1e6);
    }
}

#[mpdata_model(dims(x))]
struct Decay {
    #[rhs(-k * s, scheme = euler_b)]
    s: Scalar,
    k: f64,
}

fn decay(steps: Adaptive) -> Decay {
    let builder = Decay::builder(Grid::new([Axis::periodic(4)])).k(1.0);
    let mut model = builder.dt(100).adaptive(steps).build().unwrap();
    model.s.set(|_| 1.0);
    model
}

#[test]
fn an_explicit_decay_keeps_its_sign_even_when_its_rate_has_just_changed() {
    let mut model = decay(Adaptive::courant(0.5));
    for k in [1.0, 1.0, 50.0, 3.0] {
        model.k = k;
        model.advance(1).unwrap();
        assert!(model.s.view()[0] > 0.0 && model.dt() * k > 0.05);
        assert_near(model.step_limit().dt, 2.0 / k, 1e-12);
    }
}

#[test]
fn a_term_that_needs_less_than_min_dt_is_named() {
    let phrases = ["the term `-k * s` of `s`", "lower `min_dt`"];
    assert_refused(decay(Adaptive::courant(0.5).min_dt(5.0)).advance(1), &phrases);
    decay(Adaptive::courant(0.5).min_dt(0.5)).advance(1).unwrap();
}

/// Draws repeatable numbers.
struct Dice {
    seed: u64,
    throws: f64,
}

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.throws += 1.0;
        low + (high - low) * noise(self.seed, &[self.throws])
    }

    /// From 10^`low` to 10^`high`, or in one case of three 0.
    fn strength(&mut self, low: f64, high: f64) -> f64 {
        10_f64.powf(self.between(low, high)) * f64::from(self.between(0.0, 3.0) > 1.0)
    }

    /// Of either sign.
    fn speed(&mut self, low: f64, high: f64) -> f64 {
        self.strength(low, high) * self.between(-1.0, 1.0).signum()
    }

    fn axis(&mut self, kind: fn(usize) -> Axis) -> Axis {
        kind(self.between(6.0, 14.0) as usize).step(self.between(0.5, 2.0))
    }

    /// A grid that has walls in half the cases, and whether it does.
    fn grid(&mut self) -> (Grid<2>, bool) {
        let has_walls = self.between(0.0, 1.0) < 0.5;
        let last = if has_walls { Axis::rigid } else { Axis::periodic };
        (Grid::new([self.axis(Axis::periodic), self.axis(last)]), has_walls)
    }

    fn steps(&mut self) -> Adaptive {
        Adaptive::courant(self.between(0.2, 1.0))
    }
}

fn cases() -> impl Iterator<Item = (u64, Dice)> {
    (0..60).map(|seed| (seed, Dice { seed, throws: 0.0 }))
}

/// Asserts that the definition `energy` never gets above its first value.
macro_rules! assert_no_gain {
    ($model:ident, $seed:ident) => {
        let start = f64::from($model.evaluate("energy").unwrap()[[0, 0]]);
        for _ in 0..100 {
            $model.advance(5).unwrap_or_else(|error| panic!("seed {}: {error}", $seed));
            let gain = f64::from($model.evaluate("energy").unwrap()[[0, 0]]) / start;
            assert!(gain <= 1.0, "seed {}: {gain} by step {}", $seed, $model.timestep());
        }
    };
}

#[test]
fn random_tracers_gain_no_variance() {
    #[mpdata_model(dims(x, y), rhs_scheme = euler_b, stream_function = chi)]
    struct Tracer {
        #[rhs(div(k * grad(s)) - hyper * laplace(laplace(s)) - decay * s)]
        #[rhs(div(beside * (1 + sin(t)) * d_x(s) * e_x), scheme = euler_a)]
        s: Scalar,
        k: Aux,
        decay: Aux,
        chi: Aux,
        #[define(mean(s * s, [x, y]))]
        energy: Derived,
        hyper: f64,
        beside: f64,
    }
    for (seed, mut dice) in cases() {
        let (grid, has_walls) = dice.grid();
        let builder =
            Tracer::builder(grid).hyper(dice.strength(-3.0, 0.0)).beside(dice.strength(-2.0, 1.0));
        let mut model =
            builder.dt(dice.between(0.01, 100.0)).adaptive(dice.steps()).build().unwrap();
        let [k, decay, stirring] = [(); 3].map(|_| dice.strength(-2.0, 1.0));
        model.s.set(|at| ripple(seed, &at));
        model.k.set(|at| k * noise(seed + 1, &at).powi(4));
        model.decay.set(|at| decay * noise(seed + 2, &at).powi(4));
        model.chi.set(|at| stirring * ripple(seed + 3, &at) * f64::from(!has_walls));
        assert_no_gain!(model, seed);
    }
}

#[test]
fn random_tracers_over_rough_ground_gain_no_variance() {
    #[mpdata_model(dims(x, z), coordinates = terrain, real = f32)]
    struct Tracer {
        #[rhs(div(k * grad(s) + level * d_x(s) * e_x), scheme = euler_b)]
        #[rhs(div(column * d_z(s) * e_z), scheme = backward)]
        s: Scalar,
        k: Aux,
        #[define(mean(s * s, [x, z]))]
        energy: Derived,
        level: f32,
        column: f32,
    }
    for (seed, mut dice) in cases() {
        let grid = Grid::new([dice.axis(Axis::rigid), Axis::rigid(12)]);
        let (hills, stretch) = (dice.between(0.0, 1.0), dice.between(0.0, 0.1));
        let height = |[x, z]: [f64; 2]| {
            z * (1.0 + stretch * z) + hills * noise(seed, &[x]) * (1.0 - z / 11.0)
        };
        let [k, level, column] = [(); 3].map(|_| dice.strength(-2.0, 1.0));
        let builder =
            Tracer::builder(grid).heights(height).level(level as f32).column(column as f32);
        let mut model = builder.dt(1).adaptive(dice.steps()).build().unwrap();
        model.s.set(|at| ripple(seed, &at));
        model.k.set(|at| k * (0.1 + noise(seed + 1, &at)));
        assert_no_gain!(model, seed);
    }
}

#[test]
fn random_eddies_gain_no_energy() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Eddies {
        #[rhs(div(2 * km * strain(v)) - drag * norm(v) * v, scheme = euler_b)]
        #[rhs(n * b * e_z)]
        v: Vector,
        #[rhs(div(3 * km * grad(b)), scheme = euler_b)]
        #[rhs(-n * v.z)]
        b: Scalar,
        #[define(nu + smagorinsky * norm(strain(v)))]
        km: Derived,
        #[define(mean(dot(v, v) + b * b, [x, z]))]
        energy: Derived,
        nu: f64,
        smagorinsky: f64,
        drag: f64,
        n: f64,
    }
    for (seed, mut dice) in cases() {
        let (grid, _) = dice.grid();
        let [nu, smagorinsky, drag, n] = [(); 4].map(|_| dice.strength(-3.0, 0.5));
        let builder = Eddies::builder(grid).nu(nu).smagorinsky(smagorinsky).drag(drag).n(n);
        let mut model =
            builder.dt(dice.between(0.01, 100.0)).adaptive(dice.steps()).build().unwrap();
        let (wind, gusts) = (dice.speed(-1.0, 1.0), dice.between(0.01, 2.0));
        model.v.set(|at| [wind + gusts * ripple(seed, &at), gusts * ripple(seed + 1, &at)]);
        assert_no_gain!(model, seed);
    }
}

#[test]
fn random_waves_in_a_current_gain_no_energy() {
    #[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
    struct Sea {
        h: Scalar,
        #[rhs(-g * h * grad(h))]
        #[rhs(div(nu * h * grad(q / h)), scheme = euler_b)]
        q: Vector,
        #[define(q / h - mean(q, [x, y]) / mean(h, [x, y]))]
        u: Derived,
        /// That of the waves.
        #[define(mean(h * dot(u, u) + g * (h - mean(h, [x, y])) ** 2, [x, y]))]
        energy: Derived,
        g: f64,
        nu: f64,
    }
    for (seed, mut dice) in cases() {
        let (grid, has_walls) = dice.grid();
        let builder = Sea::builder(grid).g(dice.between(0.1, 10.0)).nu(dice.strength(-3.0, 0.0));
        let mut model =
            builder.dt(dice.between(0.01, 100.0)).adaptive(dice.steps()).build().unwrap();
        let current = [dice.speed(-2.0, 0.7), dice.speed(-2.0, 0.7) * f64::from(!has_walls)];
        let (depth, height) = (dice.between(0.5, 4.0), 10_f64.powf(dice.between(-5.0, -1.0)));
        let h = |at: [f64; 2]| depth + height * ripple(seed, &at);
        model.h.set(h);
        model.q.set(|at| current.map(|u| h(at) * u));
        assert_no_gain!(model, seed);
    }
}

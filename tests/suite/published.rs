//! The examples against the values in the test suite of libmpdata++ (Jaruga et al. 2015).
#![allow(dead_code, clippy::duplicate_mod, reason = "the examples are whole programs")]

use crate::common::{assert_near, distance, largest};

#[path = "../../examples/advection_options.rs"]
mod advection_options;
#[path = "../../examples/boussinesq.rs"]
mod boussinesq;
#[path = "../../examples/convergence.rs"]
mod convergence;
#[path = "../../examples/harmonic_oscillator.rs"]
pub mod harmonic_oscillator;
#[path = "../../examples/over_the_pole.rs"]
mod over_the_pole;
#[path = "../../examples/revolving_sphere.rs"]
mod revolving_sphere;
#[path = "../../examples/rotating_cone.rs"]
mod rotating_cone;
#[path = "../../examples/shallow_water.rs"]
mod shallow_water;

type Variant<const M: usize> = (&'static str, fn(Option<mpdata::Plot>) -> mpdata::Result<[f64; M]>);

fn assert_table<const ROWS: usize, const M: usize>(
    variants: [Variant<M>; ROWS],
    table: [[f64; M]; ROWS],
    tolerances: [f64; M],
) {
    for ((name, run), expected) in variants.into_iter().zip(table) {
        let found = run(None).unwrap();
        assert!(
            (0..M).all(|m| (found[m] - expected[m]).abs() <= tolerances[m]),
            "{name}: {found:?}, not {expected:?}"
        );
    }
}

#[test]
fn iga_gives_both_boxcars_one_shape_and_fct_keeps_their_range() {
    for (name, run) in advection_options::VARIANTS {
        let [positive, signed] = run(None).unwrap();
        assert_eq!(distance(&(&positive - 3.0), &signed) < 1e-10, name.contains("iga"), "{name}");
        assert_eq!(
            largest(signed).max(largest(positive - 3.0)) < 1.0 + 1e-12,
            name.contains("fct"),
            "{name}"
        );
    }
}

#[test]
fn the_gaussian_converges_as_published() {
    let table = [
        [2.1564e-3, 3.1607e-4, 2.0176e-5],
        [8.6660e-4, 1.5326e-5, 5.9278e-8],
        [5.4527e-4, 4.4743e-6, 1.6642e-8],
        [4.7572e-4, 1.4953e-6, 3.7744e-10],
        [8.9503e-4, 1.6812e-5, 7.2852e-8],
        [5.0459e-4, 4.4101e-6, 1.6641e-8],
        [6.0711e-4, 8.9672e-6, 4.5632e-8],
        [5.4334e-4, 7.0859e-6, 2.3477e-8],
    ];
    for ((_, error), row) in convergence::VARIANTS.into_iter().zip(table) {
        for (dx, expected) in [1.0, 1.0 / 8.0, 1.0 / 128.0].into_iter().zip(row) {
            assert_near(error(dx, 0.35).unwrap(), expected, 1e-3 * expected);
        }
    }
}

#[test]
fn the_cone_rotates_as_published() {
    let table = [
        [0.86381076, 3.54697914, 0.00037726],
        [1.0, 3.52544410, 0.00036731],
        [1.0, 4.26672894, 0.00012049],
        [1.0, 4.25518091, 0.00026658],
        [1.0, 4.24063598, 0.00010491],
    ];
    assert_table(rotating_cone::VARIANTS, table, [1e-6, 1e-6, 1e-7]);
}

#[test]
fn the_sphere_revolves_as_published() {
    let table = [
        [1.72131033, 3.38441916, 0.00567238],
        [4.94170863, 2.92022414, 0.00367407],
        [3.99999978, 2.74523808, 0.00281070],
    ];
    assert_table(revolving_sphere::VARIANTS, table, [1e-6; 3]);
}

#[test]
fn tot_deforms_the_first_sphere_less() {
    let [basic, tot] = revolving_sphere::FIRST_VARIANTS.map(|(_, run)| run(None).unwrap()[2]);
    assert!(tot < basic, "{tot} with `tot`, {basic} without");
}

#[test]
fn the_cone_crosses_the_poles_as_published() {
    let table =
        [[-0.12406172, 0.07387930, -0.06625659, 0.0], [-0.11622545, 0.04586822, -0.10626399, 0.0]];
    assert_table(over_the_pole::VARIANTS, table, [1e-6, 1e-6, 1e-6, 1e-13]);
}

#[test]
fn the_oscillator_ends_as_published() {
    let model = harmonic_oscillator::run(None).unwrap();
    let [psi, phi] =
        [&model.psi, &model.phi].map(|field| field.view().fold(0.0, |a: f64, &b| a.min(b)));
    assert_near(psi, -0.99825403, 1e-6);
    assert_near(phi, -0.00045137, 1e-6);
    assert_eq!(model.psi.view()[800], psi);
}

#[test]
fn the_drop_spreads_as_published() {
    let table = [
        [0.0, 0.19649652, 0.00928934],
        [0.0, 0.19698937, 0.00431101],
        [0.0, 0.0524667, 0.0032659],
        [0.0, 0.0526432, 0.0022010],
    ];
    assert_table(shallow_water::VARIANTS, table, [0.0, 1e-6, 1e-6]);
}

#[test]
fn the_bubble_rises_as_published() {
    for bubble in [boussinesq::fft, boussinesq::cr].map(|run| run(1e-10, 200, None).unwrap()) {
        let height = bubble
            .warmth
            .indexed_iter()
            .map(|((_, k), warmth)| 10.0 * k as f64 * warmth)
            .sum::<f64>()
            / 980.5;
        assert_near(bubble.warmth.sum(), 980.5, 1e-6);
        assert_near(bubble.warmth.pow2().sum() / 467.79, 1.0, 1e-3);
        assert_near(height / 352.56, 1.0, 1e-3);
        assert_near(largest(bubble.speed) / 1.8411, 1.0, 1e-3);
    }
}

#[test]
fn the_bubble_has_no_larger_spurious_extrema_than_published() {
    assert!(boussinesq::fft(1e-7, 800, None).unwrap().spurious() < 1e-11);
    for (tolerance, published) in [(1e-5, 3e-4), (1e-7, 8e-6)] {
        assert!(boussinesq::cr(tolerance, 800, None).unwrap().spurious() < 3.0 * published);
    }
}

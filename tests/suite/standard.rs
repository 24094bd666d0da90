//! The examples that state their physics wholly on the struct, and the bits of all the language.
#![allow(dead_code, clippy::duplicate_mod, reason = "the examples are whole programs")]

use mpdata::prelude::*;

use crate::common::{assert_near, bits, finely_cut, simd_and_threads};
use crate::research::{advanced, each_research_model};

#[path = "../../examples/boundary_layer.rs"]
pub mod boundary_layer;
#[path = "../../examples/cavity.rs"]
pub mod cavity;
#[path = "../../examples/density_current.rs"]
pub mod density_current;
#[path = "../../examples/rayleigh_benard.rs"]
pub mod rayleigh_benard;
#[path = "../../examples/warm_rain.rs"]
pub mod warm_rain;

#[test]
fn convection_sets_in_at_the_critical_rayleigh_number() {
    assert_near(rayleigh_benard::onset(17).unwrap(), 1707.76, 70.0);
    assert_near(rayleigh_benard::onset(33).unwrap(), 1707.76, 20.0);
}

#[test]
fn the_cavity_has_the_published_profile_and_its_lid_reads_one() {
    let model = cavity::run(None).unwrap();
    for (z, published) in cavity::GHIA {
        assert_near(model.u_at(z), published, 0.012);
    }
    let lid = model.v[0].view().column(32).to_vec();
    assert_eq!(lid, [&[0.0][..], &[1.0; 31], &[0.0]].concat());
}

#[test]
fn warm_rain_keeps_its_water_and_never_turns_negative() {
    let mut model = warm_rain::bubble().unwrap();
    let [start, _] = model.water();
    for _ in 0..960 {
        model.advance(1).unwrap();
        assert!(model.rain.view().iter().chain(model.cloud.view()).all(|&water| water >= 0.0));
    }
    let [aloft, fallen] = model.water();
    assert!(fallen > 1e-4 * start, "{fallen} of {start} has fallen");
    assert_near((aloft + fallen) / start, 1.0, 1e-13);
}

#[test]
fn the_boundary_layer_has_the_profiles_of_libmpdataxx() {
    let mut model = boundary_layer::at_rest(boundary_layer::layer(32)).unwrap();
    model.advance(600).unwrap();
    assert_eq!(model.prs_iters(), 1);
    assert_near(model.evaluate("mean_tht").unwrap()[[0, 0, 10]], 300.242, 0.01);
    let (variance, height) = model.peak("w_variance", 1.0).unwrap();
    assert_near(variance, 0.13, 0.02);
    assert_near(height, 285.0, 75.0);
    let (flux, height) = model.peak("heat_flux", -1.0).unwrap();
    assert_near(flux / 0.01, -0.18, 0.1);
    assert_near(height, 660.0, 60.0);
}

#[test]
fn the_density_current_has_its_front_where_it_belongs() {
    let model = density_current::run(None).unwrap();
    assert_near(model.front(), 15_500.0, 200.0);
    assert_eq!(model.prs_iters(), 1);
}

#[test]
fn every_part_of_the_language_has_the_same_bits_on_any_threads_and_vectors() {
    macro_rules! check {
        ($build:path, $model:ty) => {
            let plain = advanced($build(|builder| builder.threads(1)), 6);
            for (simd, threads) in simd_and_threads(&[1, 2, 3, 12]) {
                let cut = $build(|builder| finely_cut(builder, threads).simd(simd));
                let (cut, names) = (advanced(advanced(cut, 2), 4), <$model>::ADVECTEES);
                assert!(bits(&cut, names) == bits(&plain, names), "{names:?}, {simd:?}, {threads}");
            }
        };
    }
    each_research_model!(check);
}

//! Fields on rotated, projected and bent grids.

use std::fs;

use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, assert_warned, distance, rms, warnings_of};
use crate::gauge::HOUR;
use crate::models::{Cube, degrees};
use crate::research::Planet;
use crate::written_by;

#[mpdata_model(dims(lon, lat, z), coordinates = sphere, real = f32)]
struct Air {
    tracer: Scalar,
    given: Aux,
}

const REGIONAL: [&str; 11] = [
    "rotated",
    "rotated about its pole",
    "rotated with positions",
    "mom",
    "mom unlisted",
    "cmip",
    "nemo",
    "lambert",
    "wrf",
    "roms",
    "roms turned",
];

fn smooth([lon, lat]: [f64; 2]) -> f64 {
    lat.cos() * (lon.cos() + 2.0 * lon.sin()) + 3.0 * lat.sin()
}

fn planet(axes: [Axis; 2]) -> Planet {
    let mut model = Planet::builder(Grid::new(axes)).dt(1).build().unwrap();
    model.east.set(smooth);
    model
}

fn europe() -> Planet {
    planet([degrees(51, 0.6, -5.0), degrees(21, 0.7, 45.0)])
}

/// The greatest error of `smooth`, and the root of its mean square.
fn errors(mut model: Planet, input: &Input) -> [f64; 2] {
    model.set_from("h", input).unwrap();
    [distance(&model.h.view(), &model.east.view()), rms(&model.h.view() - &model.east.view())]
}

#[test]
#[ignore = "needs xarray and pyproj"]
fn a_field_comes_through_each_curved_grid_at_its_true_positions() {
    let run = || {
        let folder = written_by("curved.write_grids");
        let open = |name: &str, n: u32, variable| {
            Input::open(folder.path().join(format!("{name} {n}")), variable).unwrap()
        };
        for name in REGIONAL {
            let linear = open(name, 40, "linear");
            let grid =
                Grid::new([degrees(7, 5.0, -5.0), degrees(5, 3.5, 45.0), Axis::rigid(4).step(1e3)]);
            let mut air = Air::builder(grid).dt(HOUR).build().unwrap();
            air.follow("given", linear.clone()).and_then(|()| air.advance(2)).unwrap();
            air.tracer.set(|[lon, lat, z]| 2.0 + z / 1e3 + (2.0 * lon + 3.0 * lat).to_degrees());
            let error =
                distance(&air.given.view().mapv(f64::from), &air.tracer.view().mapv(f64::from));
            assert!(error < 5e-5, "{name}: {error}");

            let level = linear.starting("2024-06-01 03:00").select("z", 5000);
            let named = level.clone().axes(["lat", "lon"]).at([50.0, -3.0]).unwrap();
            let unnamed = if name == "lambert" { named } else { level.at([-3.0, 50.0]).unwrap() };
            assert!(
                [named, unnamed].iter().all(|it| (it - 152.0).abs() < 1e-10),
                "{name}: {named}, {unnamed}"
            );

            let [coarse, fine] = [40, 80].map(|n| errors(europe(), &open(name, n, "smooth")));
            assert!(coarse[0] < 1e-3 && coarse[1] > 3.6 * fine[1], "{name}: {coarse:?}, {fine:?}");
        }
        // The grid includes the pole. Across a gap there or along a fold, the nearest edge holds.
        let north = || planet([degrees(277, 1.3, 0.0), degrees(129, 0.703, 0.0)]);
        for (name, order) in [
            ("rotated globe", 2),
            ("polar", 2),
            ("meshed", 2),
            ("orca", 2),
            ("meshed short", 1),
            ("folded", 1),
        ] {
            let [coarse, fine] = [40, 80].map(|n| errors(north(), &open(name, n, "smooth"))[0]);
            let (most, gain) = if order == 2 { (0.02, 3.6) } else { (0.2, 1.8) };
            assert!(coarse < most && coarse > gain * fine, "{name}: {coarse}, {fine}");
            assert_near(open(name, 80, "smooth").at([0.0, 90.0]).unwrap(), 3.0, most);
        }
    };
    let [warnings] = warnings_of([&run]);
    assert!(warnings.is_empty(), "{warnings:#?}");
}

#[test]
#[ignore = "needs xarray and pyproj"]
fn a_position_that_a_curved_grid_does_not_tell_is_refused() {
    let folder = written_by("curved.write_oddities");
    let input = |name| Input::open(folder.path().join(name), "smooth").unwrap();
    let equator = || planet([degrees(5, 1.0, 0.0), degrees(5, 1.0, 0.0)]);
    assert_refused(
        equator().set_from("h", &input("rotated")),
        &["latitude 0° lies outside", "curved grid"],
    );
    for position in [[0.0, 0.0], [f64::NAN, 52.0], [10.0, 91.0], [3610.0, 52.0]] {
        assert_refused(input("rotated").at(position), &["outside"]);
    }
    // The last row is at 14.21° of the rotated grid, and the rows are 1.89° apart.
    assert_near(
        input("rotated").at([10.0, 67.1]).unwrap(),
        input("rotated").at([10.0, 66.3]).unwrap(),
        1e-9,
    );
    assert_refused(input("rotated").at([10.0, 67.3]), &["outside"]);

    assert_refused(
        equator().set_from("h", &input("no pole")),
        &["are rotated", "`.axes([\"rlon\", \"rlat\"])`"],
    );
    assert_refused(input("no pole").at([0.0, 0.0]), &["are rotated"]);
    assert_refused(
        europe().set_from("h", &input("only metres")),
        &["do not tell an angle", "2D variables"],
    );
    assert_refused(europe().set_from("h", &input("moving")), &["`XLONG`", "moving nest"]);

    // The origin of both projections is at 10°E, 52°N.
    let centre = smooth([10.0, 52.0].map(f64::to_radians));
    assert_near(input("no pole").axes(["rlon", "rlat"]).at([0.0, 0.0]).unwrap(), centre, 1e-3);
    assert_near(input("lambert").at([0.0, 0.0]).unwrap(), centre, 1e-3);
    assert_near(input("lambert").axes(["x", "y"]).at([10.0, 52.0]).unwrap(), centre, 1e-3);
    assert_refused(
        input("lambert").at([10.0, 52.0]),
        &["both as degrees", "`.axes([\"lon\", \"lat\"])`"],
    );
    let mut local = Cube::builder(Grid::new([Axis::open(4).step(1e3); 3])).build().unwrap();
    local.set_from("psi", &input("lambert")).unwrap();
    assert_near(local.psi.view()[[0, 0, 0]], centre, 1e-3);

    let in_degrees = [(10.0, "degrees_east"), (52.0, "degrees_north"), (0.0, "m")];
    let grid = Grid::new(in_degrees.map(|(first, unit)| Axis::open(4).origin(first).unit(unit)));
    let mut flat = Cube::builder(grid).build().unwrap();
    flat.set_from("psi", &input("rotated")).unwrap();
    assert_near(flat.psi.view()[[0, 0, 0]], centre, 1e-3);

    assert_near(
        input("cut").at([-10.5, 30.0]).unwrap(),
        smooth([-10.5, 30.0].map(f64::to_radians)),
        1e-3,
    );
    assert_refused(input("cut").fill(0).at([90.0, 30.0]), &["outside"]);

    let days = |count| {
        Input::series((0..count).map(|day| folder.path().join(format!("day {day}"))), "linear")
    };
    let noon = days(2).unwrap().starting("2024-06-01 12:00").select("z", 0);
    assert_near(noon.at([10.0, 52.0]).unwrap(), 12.0 + 176.0, 1e-10);
    assert_refused(days(3), &["day 2", "its longitudes and latitudes"]);
}

#[test]
#[ignore = "needs xarray and pyproj"]
fn land_without_positions_takes_the_fill_and_a_point_on_a_coast_needs_no_land() {
    let folder = written_by("curved.write_oddities");
    let input = |name| Input::open(folder.path().join(name), "smooth").unwrap();
    for name in ["zeros", "gaps", "torn"] {
        let mut model = europe();
        assert_refused(model.set_from("h", &input(name)), &["no position", "`.fill(..)`"]);
        model.set_from("h", &input(name).fill(-9)).unwrap();
        let mut pairs = model.h.view().into_iter().zip(model.east.view());
        assert!(
            pairs.all(|(&found, exact)| found == -9.0 || (found - exact).abs() < 0.06),
            "{name}"
        );
        assert_eq!(
            [model.h.view()[[25, 10]], input(name).fill(-9).at([10.0, 52.0]).unwrap()],
            [-9.0; 2]
        );
        assert_near(model.h.view()[[0, 0]], model.east.view()[[0, 0]], 1e-3);
    }
    assert_near(errors(europe(), &input("coast"))[0], 0.0, 1e-6);
}

#[test]
#[ignore = "needs xarray and pyproj"]
fn positions_that_were_never_written_count_as_none() {
    let folder = written_by("curved.write_oddities");
    let input = |name| Input::open(folder.path().join(name), "smooth").unwrap().fill(0);
    for blank in ["zeros", "gaps"] {
        let rotated = input(format!("rotated all {blank}"));
        assert_near(errors(europe(), &rotated)[0], 0.0, 1e-3);
        assert_refused(rotated.at([0.0, 0.0]), &["outside"]);
        let refused = europe().set_from("h", &input(format!("nemo all {blank}")));
        assert_refused(refused, &["no coordinates"]);
    }
}

#[test]
#[ignore = "needs xarray and pyproj"]
fn winds_along_a_curved_grid_and_positions_that_are_not_used_get_a_warning() {
    let run = || {
        let folder = written_by("curved.write_oddities");
        let at = |name| folder.path().join(name);
        let input = |name, variable| Input::open(at(name), variable).unwrap();
        for variable in ["U10", "ubar", "current", "wind", "u_eastward", "uas", "mask_u", "smooth"]
        {
            europe().set_from("h", &input("winds", variable)).unwrap();
        }
        europe()
            .set_from("h", &input("own", "u"))
            .and_then(|()| europe().load("h", at("own"), "u"))
            .unwrap();

        let own_frame = || {
            planet([degrees(20, 36.0 / 19.0, -18.0), degrees(16, 36.0 / 19.0, -18.0 + 72.0 / 19.0)])
        };
        let (mut named, mut loaded) = (own_frame(), own_frame());
        named.set_from("h", &input("rotated", "smooth").axes(["rlon", "rlat"])).unwrap();
        loaded.load("h", at("rotated"), "smooth").unwrap();
        assert_eq!(named.h.view(), loaded.h.view());
        own_frame().set_from("h", &input("only nominal", "smooth")).unwrap();
    };
    let [warnings] = warnings_of([&run]);
    let expected = [
        ["`U10`", "not east and north"],
        ["`ubar`", "not east and north"],
        ["`current`", "not east and north"],
        ["`wind`", "not east and north"],
        ["no true longitude", "`.axes([..])`"],
        ["curved grid", "`set_from`"],
        ["no true longitude", "`geolon`"],
    ];
    assert_eq!(warnings.len(), expected.len(), "{warnings:#?}");
    warnings
        .chunks(1)
        .zip(expected)
        .for_each(|(warning, phrases)| assert_warned(warning, &phrases));
}

#[test]
#[ignore = "needs xarray and pyproj"]
fn a_curved_file_that_is_damaged_anywhere_gives_no_panic() {
    let (folder, mut random) = (written_by("curved.write_oddities"), fastrand::Rng::with_seed(1));
    let (path, grid) =
        (folder.path().join("damaged"), [degrees(5, 5.0, 0.0), degrees(5, 3.0, 45.0)]);
    let mut model = Planet::builder(Grid::new(grid)).dt(1).warnings(false).build().unwrap();
    for name in ["small wrf", "small rotated"] {
        let (whole, mut read) = (fs::read(folder.path().join(name)).unwrap(), 0);
        for _ in 0..2000 {
            let mut bytes = whole.clone();
            (0..3).for_each(|_| bytes[random.usize(..whole.len())] ^= 1 << random.u8(..8));
            fs::write(&path, bytes).unwrap();
            let Ok(input) = Input::open(&path, "linear") else { continue };
            let input = input.starting("2024-06-01 03:00").select("z", 0);
            read +=
                usize::from(input.at([10.0, 52.0]).is_ok() && model.set_from("h", &input).is_ok());
        }
        assert!((100..1900).contains(&read), "{name}: {read}");
    }
}

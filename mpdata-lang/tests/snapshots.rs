//! The IR of some models, as text. After a change to the compiler, `UPDATE_EXPECT=1 cargo test` rewrites
//! the files in `ir`, whose differences are then to be read.

use expect_test::expect_file;
use mpdata_lang::{Declaration, Item, Kind, Source, compile};

fn text(source: &Source) -> String {
    compile(source).unwrap().ir.to_string()
}

fn rhs(name: &str, kind: Kind, term: &str) -> Declaration {
    Declaration::new(name, kind).with("rhs", [Item::text(term)])
}

#[test]
fn the_manual_shows_the_ir_of_its_example() {
    let fields = [
        Declaration::new("h", Kind::Scalar),
        Declaration::new("q", Kind::Vector)
            .with("rhs", [Item::text("-g h ∇b"), Item::setting("scheme", "euler_b")]),
        Declaration::new("b", Kind::Aux),
        Declaration::new("g", Kind::Parameter),
    ];
    let ir = text(&Source::new("Slope", [Item::setting("dims", "x")], fields));
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/architecture.md"));
    assert!(manual.unwrap().contains(&format!("```text\n{ir}```")), "the manual is to show:\n{ir}");
}

#[test]
fn newtons_loop_holds_only_what_depends_on_the_unknown() {
    let fields =
        [rhs("n", Kind::Scalar, "exp(-light) n - n² + noise()"), rhs("light", Kind::Aux, "sin(t)")];
    let source =
        Source::new("Algae", [Item::setting("dims", "x"), Item::setting("real", "f32")], fields);
    expect_file!["ir/algae.txt"].assert_eq(&text(&source));
}

#[test]
fn a_flux_is_computed_only_on_its_edge_and_an_array_is_one_field() {
    let dust = Declaration::new("dust", Kind::Tracers)
        .with("drift", [Item::text("-0.1 e_z")])
        .with("edge", [Item::text("x_min"), Item::setting("inflow", "1")]);
    let heat = Declaration::new("heat", Kind::Scalar)
        .with("rhs", [Item::text("∇·(0.1 ∂z(heat) e_z)"), Item::setting("scheme", "backward")])
        .with(
            "edge",
            [
                Item::text("z_min"),
                Item::setting("flux", "sqrt(x)"),
                Item::setting("scheme", "euler_b"),
            ],
        )
        .with("adjust", [Item::text("max(heat, 0)")]);
    let profile =
        Declaration::new("profile", Kind::Derived).with("define", [Item::text("mean(heat, [x])")]);
    let source = Source::new("Layer", [Item::setting("dims", "x z")], [dust, heat, profile]);
    expect_file!["ir/layer.txt"].assert_eq(&text(&source));
}

#[test]
fn implicit_buoyancy_gives_the_pressure_a_response() {
    let arguments = [("dims", "x z"), ("vip", "v"), ("prs_scheme", "fft")]
        .map(|(key, text)| Item::setting(key, text));
    let fields = [
        rhs("b", Kind::Scalar, "-n² v.z"),
        rhs("v", Kind::Vector, "b e_z"),
        Declaration::new("n", Kind::Parameter),
    ];
    expect_file!["ir/waves.txt"].assert_eq(&text(&Source::new("Waves", arguments, fields)));
}

#[test]
fn a_stress_has_a_version_for_the_interior_that_asks_about_no_wall() {
    let stress = [Item::text("div(k strain(v))"), Item::setting("scheme", "euler_b")];
    let fields =
        [Declaration::new("v", Kind::Vector).with("rhs", stress), Declaration::new("k", Kind::Aux)];
    let ir = text(&Source::new("Stress", [Item::setting("dims", "x y z")], fields));
    let (tests, rest) = ir.split_once("unless any").unwrap();
    for side in ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"] {
        assert!(tests.contains(side), "{side} is missing from\n{tests}");
    }
    let (interior, general) = rest.split_once("give").unwrap();
    assert!(interior.contains("k[0, 0, 1]") && !interior.contains("select"), "{interior}");
    assert!(general.contains("select OnWall(z_min)"));
}

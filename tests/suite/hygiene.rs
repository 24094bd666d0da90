//! Generated code beside the user's own names. Clippy reads this file too.
#![deny(warnings, clippy::pedantic)]
#![allow(clippy::float_cmp)]

use mpdata::prelude::*;

const LINE: Grid<1> = Grid::new([Axis::periodic(4)]);

#[test]
fn fields_may_have_the_names_that_generated_code_would_like() {
    #[mpdata_model(dims(x))]
    #[derive(Debug)]
    struct Crowded {
        #[rhs("k ψ + r + t + pi")]
        grid: Scalar,
        #[rhs(r#type * parameters)]
        result: Scalar,
        ψ: Scalar,
        r: Aux,
        k: f64,
        #[default(10)]
        t: f64,
        #[default(100)]
        pi: f64,
        #[default(2)]
        r#type: f64,
        #[default(-4)]
        parameters: f64,
    }
    let mut model = Crowded::builder(LINE).dt(1).k(3.0).build().unwrap();
    model.ψ.set(|_| 2.0);
    model.advance(1).unwrap();
    assert_eq!([model.grid.view()[0], model.result.view()[0]], [116.0, -8.0]);
    assert_eq!(Crowded::ADVECTEES, ["grid", "result", "ψ"]);
    assert!(format!("{model:?}").contains("116"));
}

#[allow(dead_code, non_camel_case_types, non_snake_case)]
mod shadowed {
    pub struct Result;
    pub struct Option;
    pub struct Vec;
    pub struct Box;
    pub struct usize;
    pub trait Clone {}
    pub fn Ok() {}
    pub fn Some() {}
    mod core {}
    mod std {}

    #[mpdata::mpdata_model(dims(x))]
    pub struct First {
        #[rhs(Self::double(k))]
        pub psi: mpdata::Scalar,
        #[default(1.5)]
        k: f64,
    }

    impl First {
        fn double(x: f64) -> f64 {
            2.0 * x
        }
    }

    #[mpdata::mpdata_model(dims(x))]
    pub struct Second {
        #[rhs(-psi * psi)]
        pub psi: mpdata::Scalar,
    }
}

#[test]
fn two_models_share_a_module_that_shadows_the_standard_names() {
    let mut first = shadowed::First::builder(LINE).dt(1).build().unwrap();
    let mut second = shadowed::Second::builder(LINE).dt(1).build().unwrap();
    first.advance(2).and_then(|_| second.advance(1)).unwrap();
    assert_eq!([first.psi.view()[0], second.psi.view()[0]], [6.0, 0.0]);
}

#[test]
fn a_macro_can_pass_in_names_types_and_terms() {
    macro_rules! forced {
        ($field:ident: $kind:ty, $term:expr, $text:literal) => {
            #[mpdata_model(dims(x))]
            struct Forced {
                #[rhs(2 * $term)]
                #[rhs($text)]
                $field: $kind,
            }
        };
    }
    forced!(salt: Scalar, 1 + 2, "10 x");
    let mut model = Forced::builder(LINE).dt(1).build().unwrap();
    model.advance(1).unwrap();
    assert_eq!(model.salt.view()[1], 16.0);
}

#[test]
fn a_model_moves_to_another_thread_and_keeps_its_own_methods() {
    #[mpdata_model(dims(x))]
    struct Clocked {
        psi: Scalar,
    }
    impl Clocked {
        fn time(&self) -> String {
            format!("{} steps", self.timestep())
        }
    }
    let mut model = Clocked::builder(LINE).build().unwrap();
    let model =
        std::thread::spawn(move || model.advance(3).map(|_| model)).join().unwrap().unwrap();
    assert_eq!(model.time(), "3 steps");
}

#[test]
fn a_program_keeps_its_own_integral_at_delta_and_pressure() {
    fn integral(a: f64, b: f64) -> f64 {
        a + 2.0 * b
    }
    fn at(a: f64, b: f64) -> f64 {
        a * b
    }
    fn delta(a: f64) -> f64 {
        1000.0 * a
    }
    #[mpdata_model(dims(x))]
    struct Older {
        #[rhs(integral(pressure, x) + at(10 * pressure, x_min))]
        #[rhs("delta(x) + at(x, 1e5)")]
        s: Scalar,
        #[default(3)]
        pressure: f64,
        #[default(5)]
        x_min: f64,
    }
    let mut model = Older::builder(LINE).dt(1).build().unwrap();
    model.advance(1).unwrap();
    assert_eq!(model.s.view()[2], 202_157.0);
}

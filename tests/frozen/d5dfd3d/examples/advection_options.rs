//! Two boxcars, one of them of both signs, under five sets of options (Jaruga et al. 2015).

mod support;

use mpdata::ndarray::Array1;
use mpdata::prelude::*;
use support::Variant;

/// Each variant gives the final fields, "4 over 2" and "1 over −1".
macro_rules! variant {
    ($name:literal, $($option:ident),*) => {
        ($name, |plot| {
            #[mpdata_model(dims(x), opts($($option),*))]
            struct Boxcars {
                positive: Scalar,
                signed: Scalar,
            }
            let mut model = Boxcars::builder(Grid::new([Axis::cyclic(601)])).build()?;
            model.positive.set(|[x]| 3.0 + boxcar(x));
            model.signed.set(|[x]| boxcar(x));
            model.advector_mut(0).fill(-0.75);
            support::advance(&mut model, 1200, plot)?;
            Ok([&model.positive, &model.signed].map(|field| field.view().to_owned()))
        })
    };
}

pub(crate) const VARIANTS: [Variant<[Array1<f64>; 2]>; 5] = [
    variant!("abs", abs),
    variant!("iga", iga),
    variant!("iga tot", iga, tot),
    variant!("iga fct", iga, fct),
    variant!("iga tot fct", iga, tot, fct),
];

fn boxcar(x: f64) -> f64 {
    if 75.0 < x && x < 125.0 { 1.0 } else { -1.0 }
}

fn main() -> mpdata::Result<()> {
    // The boxcar travels 900 points to the left: one and a half turns.
    let exact = Array1::from_shape_fn(601, |i| boxcar(i as f64 - 300.0));
    println!(
        "{:<12} {:>10} {:>10} {:>10}   of the boxcar 1 over -1",
        "variant", "min", "max", "rms error"
    );
    for (name, run) in VARIANTS {
        let [_, signed] =
            run(Some(support::plot(&format!("advection_options/{name}")).every(1200).trail()))?;
        let ((min, max), (_, rms)) =
            (support::range(signed.view()), support::errors(signed.view(), exact.view()));
        println!("{name:<12} {min:>10.6} {max:>10.6} {rms:>10.6}");
    }
    println!("Pictures: output/advection_options");
    Ok(())
}

//! Six turns of a cone in a solid-body rotation (Jaruga et al. 2015).

mod support;

use mpdata::prelude::*;
use support::Variant;

const TURN: usize = 628;

/// Each variant gives the minimum, the maximum and the error.
macro_rules! variant {
    ($name:literal, $passes:literal $(, $option:ident)*) => {
        ($name, |plot| {
            #[mpdata_model(dims(x, y), opts($($option),*))]
            struct Cone {
                psi: Scalar,
            }
            // The corners of this problem reach Courant number 1.
            let builder = Cone::builder(Grid::new([Axis::open(101); 2])).warnings(false);
            let mut model = builder.dt(0.1).n_iters($passes).build()?;
            model.psi.set(|[x, y]| 1.0 + (4.0 - 4.0 * (x - 50.0).hypot(y - 75.0) / 15.0).max(0.0));
            model.set_velocity(|[x, y]| [0.1 * (y - 50.0), -0.1 * (x - 50.0)]);
            let start = model.psi.view().to_owned();
            support::advance(&mut model, 6 * TURN, plot)?;

            let (min, max) = support::range(model.psi.view());
            Ok([min, max, support::errors(model.psi.view(), start.view()).1 / model.time()])
        })
    };
}

pub(crate) const VARIANTS: [Variant<[f64; 3]>; 5] = [
    variant!("basic", 2),
    variant!("fct", 2, fct),
    variant!("tot fct /3", 3, tot, fct),
    variant!("iga fct", 2, iga, fct),
    variant!("iga tot fct", 2, iga, tot, fct),
];

fn main() -> mpdata::Result<()> {
    println!("{:<12} {:>11} {:>11} {:>11}", "variant", "min", "max", "error");
    for (name, run) in VARIANTS {
        let plot = support::plot(&format!("rotating_cone/{name}"))
            .every(3 * TURN)
            .range(0.75, 5.0)
            .contours(7);
        let [min, max, error] = run(Some(plot))?;
        println!("{name:<12} {min:>11.8} {max:>11.8} {error:>11.8}");
    }
    println!("Pictures: output/rotating_cone");
    Ok(())
}

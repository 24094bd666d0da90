//! Two hills on the globe, drawn out into filaments by a flow that then brings them back (Lauritzen
//! et al. 2012). In such a flow only `div_3rd` is of third order.

mod support;

use std::f64::consts::PI;

use mpdata::prelude::*;
use mpdata::{Model, Result};

/// The time at which the hills are back where they began.
const PERIOD: f64 = 5.0;

/// How one run is made.
pub(crate) struct Run {
    /// The number of latitudes. There are twice as many longitudes.
    pub n: usize,
    /// By default, all.
    pub threads: Option<usize>,
    pub plot: Option<Plot>,
}

/// Each variant gives the relative l₂ error at the end.
macro_rules! variant {
    ($name:literal, $($option:ident),*) => {
        ($name, |Run { n, threads, plot }| {
            #[mpdata_model(
                dims(lon, lat),
                coordinates = sphere,
                opts($($option),*),
                stream_function = "0.4π sin(lat) − 2 sin(lon − 0.4π t)² cos(lat)² cos(π t / 5)"
            )]
            struct Deformation {
                psi: Scalar,
            }
            let builder = Deformation::builder(Grid::sphere(2 * n, n)).radius(1);
            let builder = builder.adaptive(Adaptive::courant(0.8));
            let mut model = if let Some(n) = threads { builder.threads(n) } else { builder }.build()?;
            model.psi.set(hills);
            there_and_back(&mut model, plot, |model| model.integral(&model.psi))
        })
    };
}

type Variant = (&'static str, fn(Run) -> Result<f64>);

pub(crate) const VARIANTS: [Variant; 5] = [
    variant!("fct", fct),
    variant!("iga fct", iga, fct),
    variant!("iga tot fct", iga, tot, fct),
    variant!("iga div_3rd fct", iga, div_3rd, fct),
    variant!("iga div_3rd", iga, div_3rd),
];

fn hills([lon, lat]: [f64; 2]) -> f64 {
    let hill = |centre: f64| 0.95 * (-10.0 * (1.0 - lat.cos() * (lon - centre).cos())).exp();
    hill(5.0 * PI / 6.0) + hill(7.0 * PI / 6.0)
}

fn there_and_back<M: Model<f64, 2>>(
    model: &mut M,
    plot: Option<Plot>,
    integral: fn(&M) -> f64,
) -> Result<f64> {
    let exact = model.advectee(0).to_owned();
    support::run(model, plot, |model| model.advance_to(PERIOD))?;
    let [error, size] = [&model.advectee(0) - &exact, exact].map(|values| {
        model.advectee_mut(0).assign(&values.pow2());
        integral(model)
    });
    Ok((error / size).sqrt())
}

fn main() -> Result<()> {
    println!("{:<16} {:>9} {:>9} {:>9}", "l₂ error", "120 × 60", "240 × 120", "480 × 240");
    for (name, run) in VARIANTS {
        let plot = support::plot(&format!("deformation/{name}")).interval(PERIOD / 4.0);
        let mut plot = Some(plot.range(0.0, 1.0));
        print!("{name:<16}");
        for n in [60, 120, 240] {
            print!(" {:>9.4}", run(Run { n, threads: None, plot: plot.take_if(|_| n == 240) })?);
        }
        println!();
    }
    println!("Pictures: output/deformation");
    Ok(())
}

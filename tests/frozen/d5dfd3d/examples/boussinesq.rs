//! A warm bubble that rises through a neutral atmosphere (Jaruga et al. 2015).
//!
//! With the argument `table`, it also compares the spurious extrema of the pressure schemes.

mod support;

use mpdata::Result;
use mpdata::ndarray::Array2;
use mpdata::prelude::*;

pub(crate) struct Bubble {
    /// θ − 300 K and |v| on the distinct points.
    pub warmth: Array2<f64>,
    pub speed: Array2<f64>,
}

macro_rules! scheme {
    ($scheme:ident) => {
        pub(crate) fn $scheme(tolerance: f64, steps: usize, plot: Option<Plot>) -> Result<Bubble> {
            #[mpdata_model(dims(x, z), vip = v, prs_scheme = $scheme)]
            struct Boussinesq {
                #[unit("K")]
                tht: Scalar,
                #[rhs(g * (tht - tht_ref) / tht_ref * e_z)]
                #[unit("m/s")]
                v: Vector,
                #[default(9.81)]
                g: f64,
                tht_ref: f64,
            }
            let builder = Boussinesq::builder(Grid::new([Axis::cyclic(201).step(10.0); 2]));
            let mut model = builder
                .dt(0.75)
                .tht_ref(300.0)
                .prs_tol(tolerance)
                .progress(plot.is_some())
                .build()?;
            model
                .tht
                .set(|[x, z]| if (x - 1000.0).hypot(z - 260.0) <= 250.0 { 300.5 } else { 300.0 });
            support::advance(&mut model, steps, plot)?;

            let [tht, u, w] =
                [0, 1, 2].map(|n| model.advectee(n).slice_move(mpdata::ndarray::s![..-1, ..-1]));
            Ok(Bubble { warmth: &tht - 300.0, speed: (u.pow2() + w.pow2()).sqrt() })
        }
    };
}
scheme!(fft);
scheme!(cr);

impl Bubble {
    /// How far θ has left its initial range, relative to 300 K.
    pub fn spurious(&self) -> f64 {
        let (min, max) = support::range(self.warmth.view());
        (max - 0.5).max(-min).max(0.0) / 300.0
    }

    fn report(&self, name: &str) {
        let fastest = support::range(self.speed.view()).1;
        println!(
            "{name:<18} {:>10.4} {fastest:>8.4} {:>17.1e}",
            self.warmth.sum(),
            self.spurious()
        );
    }
}

fn main() -> Result<()> {
    let plot = support::plot("boussinesq").every(50).fields(["tht"]).range(300.0, 300.5).gif();
    let bubble = fft(1e-7, 800, Some(plot))?;
    println!("{:<18} {:>10} {:>8} {:>17}", "step 800", "Σθ′", "max |v|", "spurious extrema");
    bubble.report("fft");
    if std::env::args().any(|argument| argument == "table") {
        for tolerance in [1e-5, 1e-7, 1e-9] {
            cr(tolerance, 800, None)?.report(&format!("cr, prs_tol {tolerance:e}"));
        }
    }
    println!("Pictures: output/boussinesq");
    Ok(())
}

//! An earthquake lifts the sea floor, and the wave runs up an island. Three tide gauges record it, and it leaves
//! through the open edges.

mod support;

use mpdata::Result;
use mpdata::prelude::*;

const GAUGES: [&str; 3] = ["offshore", "front", "lee"];

#[mpdata_model(dims(x, y), vip = q / h, bed = floor)]
pub(crate) struct Tsunami {
    #[unit("m")]
    pub h: Scalar,
    #[rhs("−g h ∇surface")]
    #[rhs("−g manning² ‖q‖ q / h**(7 / 3)", scheme = backward)]
    #[edge(x, outflow = "sqrt(g depth) surface")]
    #[edge(y, outflow = "sqrt(g depth) surface")]
    #[unit("m²/s")]
    q: Vector,
    /// The height of the ground before the earthquake.
    #[unit("m")]
    ground: Aux,
    /// The greatest depth so far.
    #[adjust(max(flood, h))]
    #[unit("m")]
    flood: Aux,

    /// In ten seconds, a ridge rises along the fault.
    #[define("ground + uplift min(t / 10, 1) exp(−((x + 18e3) / 3e3)² − (y / 14e3)**6)")]
    floor: Derived,
    #[define(h + floor)]
    #[unit("m")]
    surface: Derived,
    #[define(at(surface, x = -12e3, y = 0))]
    #[unit("m")]
    offshore: Derived,
    #[define(at(surface, x = -2.5e3, y = 0))]
    #[unit("m")]
    front: Derived,
    #[define(at(surface, x = 2.5e3, y = 0))]
    #[unit("m")]
    lee: Derived,
    /// The highest ground that has been under 10 cm of water.
    #[define(max(if flood > 0.1 { ground } else { 0 }, [x, y]))]
    #[unit("m")]
    run_up: Derived,

    #[default(9.81)]
    g: f64,
    #[default(0.025)]
    manning: f64,
    #[default(200)]
    depth: f64,
    #[default(4)]
    uplift: f64,
}

/// A sea of 40 by 40 km, with points this `step` apart. The island has a shore 2 km from its middle, and a beach of 1 in 100.
pub(crate) fn island(step: f64) -> Result<Tsunami> {
    let axis = Axis::open((40e3 / step) as usize + 1).step(step).unit("m");
    let builder = Tsunami::builder(Grid::new([axis.origin(-28e3), axis.origin(-20e3)]));
    let mut model = builder.dt(1).adaptive(Adaptive::courant(0.5)).build()?;
    let depth = model.depth;
    let ground = |[x, y]: [f64; 2]| {
        let from_shore = x.hypot(y) - 2e3;
        (-from_shore / 100.0 - (from_shore.max(0.0) / 350.0).powi(2)).max(-depth)
    };
    model.ground.set(ground);
    model.h.set(|at| (-ground(at)).max(0.0));
    Ok(model)
}

impl Tsunami {
    /// Advances to `end`, and returns the time and the height of the highest water at each gauge.
    pub(crate) fn crests(&mut self, end: f64) -> Result<[(f64, f64); 3]> {
        let mut crests = [(0.0, 0.0); 3];
        while self.time() < end {
            let next = self.time() + 5.0;
            self.advance_to(next)?;
            for (gauge, crest) in GAUGES.into_iter().zip(&mut crests) {
                let height = self.evaluate(gauge)?[[0, 0]];
                *crest = if height > crest.1 { (next, height) } else { *crest };
            }
        }
        Ok(crests)
    }
}

fn main() -> Result<()> {
    let mut model = island(100.0)?;
    model.output(
        Netcdf::new("output/tsunami_gauges.nc").interval(5.0).fields(GAUGES).overwrite(true),
    )?;
    model.output(
        support::plot("tsunami").interval(30.0).fields(["surface"]).range(-3.0, 3.0).gif(),
    )?;
    for (gauge, (time, height)) in GAUGES.into_iter().zip(model.crests(1200.0)?) {
        println!("highest water at the gauge `{gauge}`: {height:.2} m, after {time} s");
    }
    println!("run-up: {:.1} m", model.evaluate("run_up")?[[0, 0]]);
    println!("Gauges: output/tsunami_gauges.nc\nPictures: output/tsunami");
    Ok(())
}

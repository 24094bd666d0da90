//! A cylinder sheds vortices at Reynolds number 100. The body is only a term: a drag that stops the
//! fluid inside it within a step (Smolarkiewicz et al. 2007).

mod support;

use mpdata::Result;
use mpdata::prelude::*;

/// Lengths are in diameters, and speeds in that of the stream.
const SPACING: f64 = 1.0 / 16.0;
const STEPS_PER_UNIT: usize = 64;

#[mpdata_model(dims(x, y), vip = v, prs_scheme = fft)]
pub(crate) struct Wake {
    #[rhs(-2 / dt * solid * v)]
    #[rhs("∇²v / reynolds", scheme = euler_b)]
    #[edge(x, value = e_x)]
    pub v: Vector,
    #[define("if x² + y² < ½² { 1 } else { 0 }")]
    solid: Derived,
    #[define("∇×v")]
    vorticity: Derived,
    #[default(100.0)]
    reynolds: f64,
}

/// The cylinder in a channel that is eight times as wide, with a nudge to break the symmetry.
pub(crate) fn wake() -> Result<Wake> {
    let [along, across] = [Axis::open(321), Axis::rigid(129)].map(|a| a.step(SPACING).origin(-4.0));
    let dt = 1.0 / STEPS_PER_UNIT as f64;
    let mut model = Wake::builder(Grid::new([along, across])).dt(dt).build()?;
    model.v.set(|[x, y]| [1.0, 0.5 * (-(x - 1.5).powi(2) - y * y).exp()]);
    Ok(model)
}

impl Wake {
    /// The velocity on the axis of the channel, `x` diameters behind the cylinder's centre.
    pub(crate) fn probe(&self, x: f64) -> [f64; 2] {
        [0, 1].map(|d| self.v[d].view()[[((x + 4.0) / SPACING) as usize, 64]])
    }

    /// The frequency of the shedding, from the next three periods.
    pub(crate) fn strouhal(&mut self) -> Result<f64> {
        let mut upswings = Vec::new();
        for _ in 0..30 * STEPS_PER_UNIT {
            let before = self.probe(2.0)[1];
            self.advance(1)?;
            upswings.extend((before < 0.0 && self.probe(2.0)[1] >= 0.0).then(|| self.time()));
            if let [first, _, _, last] = upswings[..] {
                return Ok(3.0 / (last - first));
            }
        }
        Err(mpdata::Error::other("the wake sheds no vortices; raise `reynolds`"))
    }
}

fn main() -> Result<()> {
    let mut model = wake()?;
    let plot = support::plot("solid_body").interval(1.0).fields(["vorticity"]).range(-3.0, 3.0);
    support::advance(&mut model, 40 * STEPS_PER_UNIT, Some(plot.gif()))?;

    println!("Strouhal number: {:.3}", model.strouhal()?);
    let [u, v] = model.probe(0.0);
    println!("speed at the centre of the body: {:.1e}", u.hypot(v));
    println!("iterations of the pressure solver in the last step: {}", model.prs_iters());
    println!("Pictures: output/solid_body");
    Ok(())
}

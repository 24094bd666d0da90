//! A cylinder in a stream sheds vortices at Reynolds number 100, and they leave through the outflow.

mod support;

use mpdata::Result;
use mpdata::prelude::*;

/// Lengths are in diameters, and speeds in that of the stream.
#[mpdata_model(dims(x, y), vip = v, prs_scheme = fft, solid = "x² + y² < 0.51²")]
pub(crate) struct Wake {
    #[rhs("∇²v / reynolds", scheme = euler_b)]
    #[edge(x_min, value = e_x)]
    #[edge(x_max, outflow)]
    #[edge(solid, value = 0)]
    v: Vector,
    #[define("∇×v")]
    vorticity: Derived,
    #[define(at(v.y, x = 2, y = 0))]
    swing: Derived,
    #[default(100.0)]
    reynolds: f64,
}

/// The cylinder, so many `points` across, in a channel that is eight times as wide. A nudge breaks the symmetry.
pub(crate) fn wake(points: usize) -> Result<Wake> {
    let step = 1.0 / points as f64;
    let axes = [Axis::open(16 * points + 1), Axis::rigid(8 * points + 1)];
    let mut model = Wake::builder(Grid::new(axes.map(|axis| axis.step(step).origin(-4.0))))
        .dt(step / 4.0)
        .build()?;
    model.v.set(|[x, y]| [1.0, 0.5 * (-(x - 1.5).powi(2) - y * y).exp()]);
    Ok(model)
}

impl Wake {
    /// The frequency of the shedding, from the next three periods.
    pub(crate) fn strouhal(&mut self) -> Result<f64> {
        let (mut upswings, mut before, end) = (Vec::new(), 0.0, self.time() + 30.0);
        while self.time() < end {
            self.advance(1)?;
            let swing = self.evaluate("swing")?[[0, 0]];
            upswings.extend((before < 0.0 && swing >= 0.0).then(|| self.time()));
            if let [first, _, _, last] = upswings[..] {
                return Ok(3.0 / (last - first));
            }
            before = swing;
        }
        Err(mpdata::Error::other("the wake sheds no vortices; raise `reynolds`"))
    }
}

fn main() -> Result<()> {
    let mut model = wake(16)?;
    let plot = support::plot("solid_body").interval(1.0).fields(["vorticity"]).range(-3.0, 3.0);
    support::run(&mut model, Some(plot.gif()), |model| model.advance_to(50))?;

    println!("Strouhal number: {:.3}", model.strouhal()?);
    println!("iterations of the pressure solver in the last step: {}", model.prs_iters());
    println!("Pictures: output/solid_body");
    Ok(())
}

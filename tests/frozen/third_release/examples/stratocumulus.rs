//! A deck of stratocumulus at night. Its top cools by radiation, and the cold air stirs the layer from above.

mod support;

use mpdata::prelude::*;
use mpdata::{Record, Result, Schedule, Sink};

/// Water is in kilograms per kilogram of air, whose density is taken as 1.15 kg/m³.
#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
pub(crate) struct Deck {
    #[rhs("(lightness − mean(lightness, [x])) 9.81 e_z")]
    #[rhs("viscosity ∇²v", scheme = euler_b)]
    #[unit("m/s")]
    v: Vector,
    /// The potential temperature that the air would have if its cloud evaporated.
    #[rhs("−∂z(radiation) / (1.15 · 1004)", scheme = euler_b)]
    #[unit("K")]
    tht: Scalar,
    /// Vapour and cloud together.
    water: Scalar,

    #[define("max(water − 9e-3 − 5.6e-4 (tht − 289) + 5.2e-6 (z − 600), 0) / 2.5")]
    cloud: Derived,
    #[define("(tht + 2490 cloud) / 289 + 0.61 water − 1.61 cloud")]
    lightness: Derived,
    /// The net flux of long waves, upward. The cloud above a point shields it from the cold sky, and that
    /// below from the warm sea.
    #[define("70 exp(−opacity integral(cloud, z..)) + 22 exp(−opacity integral(cloud, ..z))")]
    #[unit("W/m²")]
    radiation: Derived,

    #[define("1150 mean(integral(cloud, [z]), [x])")]
    #[unit("g/m²")]
    water_path: Derived,
    #[define(mean(at(radiation, z_max) - at(radiation, z_min), [x]))]
    #[unit("W/m²")]
    heat_loss: Derived,
    #[define(1000 * mean(cloud, [x]))]
    #[unit("g/kg")]
    cloud_profile: Derived,
    #[define("mean(v.z², [x])")]
    #[unit("m²/s²")]
    w_variance: Derived,
    #[define(at(v.z, x = 1600))]
    #[unit("m/s")]
    mast: Derived,

    /// 85 m² per kilogram of cloud, times the density.
    #[default(97.75)]
    opacity: f64,
    /// That of the eddies which are too small for the grid, in m²/s.
    #[default(2)]
    viscosity: f64,
}

/// A mixed layer, 840 m deep, under warm and dry air.
pub(crate) fn deck() -> Result<Deck> {
    let axes = [Axis::periodic(128).step(25.0), Axis::rigid(121).step(10.0)];
    let steps = Adaptive::courant(0.5).max_dt(3.0);
    let mut model =
        Deck::builder(Grid::new(axes.map(|axis| axis.unit("m")))).adaptive(steps).build()?;
    let ripple = |x: f64, z: f64| 0.05 * (x * z).sin();
    model
        .tht
        .set(|[x, z]| if z < 840.0 { 289.0 + ripple(x, z) } else { 297.5 + (z - 840.0).cbrt() });
    model.water.set(|[_, z]| if z < 840.0 { 9e-3 } else { 1.5e-3 });
    Ok(model)
}

/// Advances to a `time`. Returns by how much the air has cooled, and how much radiation has left it, in W/m².
pub(crate) fn heat_budget(model: &mut Deck, time: f64) -> Result<[f64; 2]> {
    let (sender, means) = std::sync::mpsc::channel();
    model.output(Loss(sender, time))?;
    let before = model.integral(&model.tht);
    model.advance_to(time)?;
    let cooling = 1.15 * 1004.0 * (before - model.integral(&model.tht)) / (3200.0 * time);
    Ok([cooling, means.try_recv().map_err(mpdata::Error::other)?])
}

/// A sink of one's own, which is given means over so long a time.
struct Loss(std::sync::mpsc::Sender<f64>, f64);

impl Sink for Loss {
    fn schedule(&self) -> Schedule {
        Schedule::interval(self.1).average()
    }

    fn write(&mut self, record: &Record) -> Result<()> {
        self.0.send(record.field("heat_loss")?.sum()).map_err(mpdata::Error::other)
    }
}

fn main() -> Result<()> {
    let (mut model, profiles) = (deck()?, ["cloud_profile", "w_variance"]);
    let file = |name| Netcdf::new(format!("output/stratocumulus/{name}.nc")).overwrite(true);
    model.output(file("profiles").interval(600.0).average().fields(profiles))?;
    model.output(file("mast").interval(30.0).fields(["mast"]))?;
    model.output(
        support::plot("stratocumulus/means").interval(600.0).average().fields(profiles).trail(),
    )?;
    model.output(support::plot("stratocumulus").interval(300.0).fields(["cloud", "v_z"]))?;

    let [cooling, loss] = heat_budget(&mut model, 3600.0)?;
    println!("the air has cooled by {cooling:.2} W/m², and {loss:.2} W/m² have been radiated");
    println!("water in the cloud: {:.0} g/m²", model.evaluate("water_path")?[[0, 0]]);
    println!("Pictures and files: output/stratocumulus");
    Ok(())
}

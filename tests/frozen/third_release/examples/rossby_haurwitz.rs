//! A Rossby–Haurwitz wave: a pattern of highs and lows that travels round the globe and keeps its shape.

mod support;

use mpdata::Result;
use mpdata::prelude::*;

const DAY: f64 = 86_400.0;
/// The wave has so many highs round each circle of latitude. Its degree is one more.
const HIGHS: f64 = 4.0;
/// The rotation of the air as a whole, and the strength of the wave, in 1/s.
const ROTATION: f64 = 7.848e-6;

#[mpdata_model(dims(lon, lat), coordinates = sphere, stream_function = -psi)]
pub(crate) struct Barotropic {
    /// The absolute vorticity.
    #[unit("1/s")]
    q: Scalar,
    #[solve("∇²psi = q − 2 omega sin(lat)")]
    #[unit("m²/s")]
    psi: Aux,
    /// The two parts of the wave's amplitude, which tell where it is.
    #[define("mean(psi sin(lat) [cos(4 lon), sin(4 lon)], [lon, lat])")]
    phase: Derived,
    #[default(7.292e-5)]
    omega: f64,
}

/// On `n` latitudes.
pub(crate) fn wave(n: usize) -> Result<Barotropic> {
    let mut model = Barotropic::builder(Grid::sphere(2 * n, n)).dt(57_600.0 / n as f64).build()?;
    let whole = 2.0 * (model.omega + ROTATION);
    model.q.set(|[lon, lat]| {
        let pattern = lat.cos().powf(HIGHS) * (HIGHS * lon).cos();
        lat.sin() * (whole - (HIGHS + 1.0) * (HIGHS + 2.0) * ROTATION * pattern)
    });
    Ok(model)
}

/// How fast the wave moves east over three days, and how fast it should, in degrees per day.
pub(crate) fn speed(model: &mut Barotropic) -> Result<[f64; 2]> {
    model.advance_to(3.0 * DAY)?;
    let [cosine, sine] = [model.evaluate("phase_lon")?, model.evaluate("phase_lat")?];
    let found = sine[[0, 0]].atan2(cosine[[0, 0]]) / HIGHS / model.time();
    let exact = ROTATION - 2.0 * (model.omega + ROTATION) / ((HIGHS + 1.0) * (HIGHS + 2.0));
    Ok([found, exact].map(|speed| speed.to_degrees() * DAY))
}

fn main() -> Result<()> {
    let mut model = wave(64)?;
    model.output(
        support::plot("rossby_haurwitz").interval(DAY / 2.0).fields(["psi", "q"]).contours(12),
    )?;
    let [found, exact] = speed(&mut model)?;
    println!("the wave moves east by {found:.2}° a day; theory has {exact:.2}°");
    println!("Pictures: output/rossby_haurwitz");
    Ok(())
}

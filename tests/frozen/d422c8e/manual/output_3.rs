use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Tracer {
    psi: Scalar,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Tracer::builder(Grid::new([Axis::periodic(1000)])).progress(true).build()?;
    let handle = model.stop_handle();
    ctrlc::set_handler(move || handle.stop())?;
    if model.advance(100_000_000)? == Outcome::Stopped {
        println!("stopped at t = {}", model.time());
    }
    Ok(())
}

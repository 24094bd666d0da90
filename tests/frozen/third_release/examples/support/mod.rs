//! What the examples share: their output folders, Ctrl-C, and error norms.
#![allow(dead_code, reason = "no example uses all of it")]

use std::sync::{Mutex, Once};

use mpdata::ndarray::{ArrayView, Dim, Dimension};
use mpdata::prelude::*;
use mpdata::{Model, Result, StopHandle};

/// A run of one variant of a problem, which draws its pictures if it is given a `Plot`.
pub type Variant<Figures> = (&'static str, fn(Option<Plot>) -> Result<Figures>);

/// Pictures in `output/{folder}`, in place of those of the last run.
pub fn plot(folder: &str) -> Plot {
    Plot::new(format!("output/{}", folder.replace(" /", " x").replace(' ', "_"))).overwrite(true)
}

/// Advances a model that draws into `plot`. Ctrl-C ends the example after the current step.
pub fn advance<const N: usize>(
    model: &mut impl Model<f64, N>,
    steps: usize,
    plot: Option<Plot>,
) -> Result<()>
where
    Dim<[usize; N]>: Dimension,
{
    run(model, plot, |model| model.advance(steps))
}

/// The same, with any way to `advance`.
pub fn run<M: Model<f64, N>, const N: usize>(
    model: &mut M,
    plot: Option<Plot>,
    advance: impl FnOnce(&mut M) -> Result<Outcome>,
) -> Result<()>
where
    Dim<[usize; N]>: Dimension,
{
    if let Some(plot) = plot {
        model.output(plot)?;
        stop_on_interrupt(model.stop_handle());
    }
    if advance(model)? == Outcome::Stopped {
        println!("Stopped after step {}. The pictures so far are under output/.", model.timestep());
        std::process::exit(0);
    }
    Ok(())
}

fn stop_on_interrupt(handle: StopHandle) {
    static RUNNING: Mutex<Option<StopHandle>> = Mutex::new(None);
    static INSTALL: Once = Once::new();
    *RUNNING.lock().unwrap() = Some(handle);
    INSTALL.call_once(|| {
        // A second Ctrl-C, or one between two runs, ends the program at once.
        let stop = || {
            RUNNING.lock().unwrap().take().map_or_else(|| std::process::exit(130), |run| run.stop())
        };
        ctrlc::set_handler(stop).expect("no other handler is set");
    });
}

/// The least and the greatest value.
pub fn range<D: Dimension>(values: ArrayView<f64, D>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(min, max), &value| (min.min(value), max.max(value)))
}

/// The largest and the root-mean-square difference.
pub fn errors<D: Dimension>(values: ArrayView<f64, D>, exact: ArrayView<f64, D>) -> (f64, f64) {
    let error = (&values - &exact).abs();
    (range(error.view()).1, (error.pow2().sum() / error.len() as f64).sqrt())
}

//! Output: the sinks of a model, and when each gets a record.

pub(crate) mod cf;
mod gnuplot;
pub(crate) mod netcdf;
mod picture;
mod plot;
mod record;
pub(crate) mod ruler;
mod schedule;
pub(crate) mod selection;
pub(crate) mod series;

use std::sync::{Mutex, PoisonError};

pub use gnuplot::Gnuplot;
use mpdata_core::{Clock, Result, Snapshot};
pub use netcdf::Netcdf;
pub use plot::Plot;
pub use record::Record;
pub use schedule::Schedule;

use crate::average::{Average, Sample};
use crate::run::Run;

/// Takes the records of a run. Attach one with [`Model::output`](crate::Model::output).
///
/// ```
/// use mpdata::{Record, Schedule, Sink};
///
/// struct Peak;
///
/// impl Sink for Peak {
///     fn schedule(&self) -> Schedule {
///         Schedule::every(10)
///     }
///
///     fn write(&mut self, record: &Record) -> mpdata::Result<()> {
///         let peak = record.field("psi")?.fold(f64::MIN, |a, &b| a.max(b));
///         println!("{} {peak}", record.time());
///         Ok(())
///     }
/// }
/// ```
///
/// Under MPI each rank has its own sink, and all are called together.
pub trait Sink: Send {
    /// When records are due, after the first. The default is every step.
    fn schedule(&self) -> Schedule {
        Schedule::every(1)
    }

    /// Gets ready, when the sink is attached and again after a `restore`. The fields need not have
    /// their initial values yet.
    ///
    /// # Errors
    /// An error refuses the sink.
    fn start(&mut self, record: &Record<'_>) -> Result<()> {
        let _ = record;
        Ok(())
    }

    /// Takes a record, whose fields are finite. The first is the initial or the restored state, unless the
    /// schedule is an [`average`](Schedule::average).
    ///
    /// # Errors
    /// An error ends `advance`, and the next `advance` offers the same record again.
    fn write(&mut self, record: &Record<'_>) -> Result<()>;

    /// The fields whose means over time it needs, at one moment.
    #[doc(hidden)]
    fn __sample(&mut self, record: &Record<'_>) -> Result<Vec<Sample>> {
        selection::sample(record, None)
    }
}

struct Attached {
    /// The mutex is never locked; it only lets a model be shared between threads.
    sink: Mutex<Box<dyn Sink>>,
    schedule: Schedule,
    started: bool,
    /// The clock at the last record.
    written: Option<Clock>,
}

impl Attached {
    fn is_due(&self, now: Clock) -> bool {
        self.written.is_none_or(|last| self.schedule.is_due(last, now))
    }

    fn sink(&mut self) -> &mut dyn Sink {
        self.sink.get_mut().unwrap_or_else(PoisonError::into_inner).as_mut()
    }

    fn start(&mut self, record: &Record<'_>) -> Result<()> {
        if !self.started {
            record.snapshot.ranks.agree(self.sink().start(record))?;
            self.started = true;
        }
        Ok(())
    }
}

/// The sinks of one model.
#[derive(Default)]
pub(crate) struct Outputs {
    sinks: Vec<Attached>,
}

impl Outputs {
    pub fn attach(
        &mut self,
        sink: Box<dyn Sink>,
        snapshot: &Snapshot<'_>,
        run: &Run,
    ) -> Result<()> {
        let schedule = sink.schedule();
        snapshot.ranks.agree(schedule.check())?;
        let mut attached =
            Attached { sink: Mutex::new(sink), schedule, started: false, written: None };
        attached.start(&Record::new(snapshot, run))?;
        self.sinks.push(attached);
        Ok(())
    }

    pub fn detach(&mut self, run: &mut Run) {
        self.sinks.pop();
        run.averages.retain(|average| average.owner != Some(self.sinks.len()));
    }

    /// After a `restore`, every sink continues from the restored state.
    pub fn restart(&mut self) {
        for attached in &mut self.sinks {
            (attached.started, attached.written) = (false, None);
        }
    }

    pub fn any_due(&self, now: Clock) -> bool {
        self.sinks.iter().any(|attached| attached.is_due(now))
    }

    /// The times of the coming records, which an adaptive step must not pass.
    pub fn next_times(&self, now: Clock) -> impl Iterator<Item = f64> {
        self.sinks.iter().filter_map(move |attached| attached.schedule.next_time(now))
    }

    /// Whether any sink has to see every step.
    pub fn has_averages(&self) -> bool {
        self.sinks.iter().any(|attached| attached.schedule.is_averaged)
    }

    /// Takes the model as it is now into the means over time.
    pub fn sum(&mut self, snapshot: &Snapshot<'_>, run: &mut Run) -> Result<()> {
        let now = snapshot.metadata.clock;
        for (nth, attached) in
            self.sinks.iter_mut().enumerate().filter(|(_, it)| it.schedule.is_averaged)
        {
            let record = Record::new(snapshot, run);
            attached.start(&record)?;
            let (samples, all) =
                (snapshot.ranks.agree(attached.sink().__sample(&record))?, &mut run.averages);
            let place = Average::owned_by(all, nth).unwrap_or_else(|| {
                attached.written = Some(now);
                Average::claim(all, nth, &attached.schedule.text(), now.time(), &samples)
            });
            all[place].add(now.time(), samples);
        }
        Ok(())
    }

    /// The means go first, so that a checkpoint of the same step does not hold them again.
    pub fn write(&mut self, snapshot: &Snapshot<'_>, run: &mut Run) -> Result<()> {
        let now = snapshot.metadata.clock;
        for is_averaged in [true, false] {
            let due = self.sinks.iter_mut().enumerate();
            for (nth, attached) in
                due.filter(|(_, it)| it.schedule.is_averaged == is_averaged && it.is_due(now))
            {
                let place = Average::owned_by(&run.averages, nth);
                let record =
                    Record { snapshot, run, average: place.map(|place| &run.averages[place]) };
                attached.start(&record)?;
                snapshot.ranks.agree(attached.sink().write(&record))?;
                attached.written = Some(now);
                place.into_iter().for_each(|place| run.averages[place].clear());
            }
        }
        Ok(())
    }
}

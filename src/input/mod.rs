//! Fields from the files of other programs. `load` and [`Input`] share all that is here.
//!
//! `store` knows the formats, and `packing` and `axis` the CF conventions; together they make a
//! `Variable`. `load` or `regrid` gives each of its axes a place on the grid, and a `Sampler` reads it.

mod axis;
mod coordinates;
mod fields;
mod load;
mod packing;
mod pairing;
mod probe;
mod records;
mod regrid;
mod sampler;
mod source;
pub(crate) mod store;
mod target;
mod variable;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use fields::{Taken, interpolated, loaded, records};
use mpdata_core::Result;
use probe::Probe;
pub(crate) use source::{Source, Sources};
use variable::Variable;

const GIVE_A_FILL: &str = "give the `Input` a value for the gaps with `.fill(..)`";

/// A variable of a netCDF-3, netCDF-4 or HDF5 file, for a model to
/// [`set_from`](crate::Model::set_from) or to [`follow`](crate::Model::follow).
///
/// It applies the CF conventions on axes, packing and missing data, and reads only the values that
/// are needed. A mistake in its options is reported when it is used.
///
/// ```no_run
/// # use mpdata::Input;
/// let wind = Input::open("winds.nc", "u")?.select("level", 500.0);
/// let ground = Input::open("relief.nc", "elevation")?.fill(0.0);
/// let summit = ground.at([7.66, 45.98])?;
/// # Ok::<(), mpdata::Error>(())
/// ```
pub struct Input {
    variable: Arc<Variable>,
    source: Source,
    probe: Mutex<Option<Probe>>,
}

impl Input {
    /// Opens `variable`, which may be a path such as `"group/u"`, in the file at `path`.
    ///
    /// # Errors
    /// If the file or the variable is missing, damaged, or stored in a way that cannot be read.
    pub fn open(path: impl AsRef<Path>, variable: &str) -> Result<Self> {
        let path = path.as_ref();
        let source = Source {
            path: std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
            variable: variable.to_owned(),
            selected: Vec::new(),
            axes: Vec::new(),
            fill: None,
        };
        Ok(Self::new(Arc::new(Variable::open(path, variable)?), source))
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn reopen(source: &Source) -> Result<Self> {
        Ok(Self::new(Arc::new(Variable::open(&source.path, &source.variable)?), source.clone()))
    }

    fn new(variable: Arc<Variable>, source: Source) -> Self {
        Self { variable, source, probe: Mutex::new(None) }
    }

    /// Takes the one level or time at which `axis` has the coordinate `value`, in the file's own
    /// units. An axis without coordinates counts from 0.
    #[must_use]
    pub fn select(mut self, axis: &str, value: impl Into<f64>) -> Self {
        self.source.selected.push((axis.to_owned(), value.into()));
        Self::new(self.variable, self.source)
    }

    /// Names the file's axis for each of the model's, where their names and attributes do not tell.
    /// `""` stands for an axis that the file lacks, and axes without names are `"dim_0"` and so on.
    #[must_use]
    pub fn axes<'a>(self, names: impl IntoIterator<Item = &'a str>) -> Self {
        let axes = names.into_iter().map(String::from).collect();
        Self::new(self.variable, Source { axes, ..self.source })
    }

    /// Takes `value` wherever the file's is missing, before any interpolation.
    #[must_use]
    pub fn fill(self, value: impl Into<f64>) -> Self {
        Self::new(self.variable, Source { fill: Some(value.into()), ..self.source })
    }

    /// The value at `position`, interpolated linearly. Its coordinates are in the file's units, and
    /// in the order of [`axes`](Self::axes), or else x or longitude, y or latitude, and z.
    ///
    /// # Errors
    /// If the position lies outside the file or needs a missing value, or the axes are not clear.
    pub fn at<const N: usize>(&self, position: [f64; N]) -> Result<f64> {
        let mut kept = self.probe.lock().unwrap_or_else(PoisonError::into_inner);
        let probe = kept.take().filter(|probe| probe.dims() == N);
        let probe = probe.map_or_else(|| Probe::new(&self.variable, &self.source, N), Ok);
        let value = probe.and_then(|probe| kept.insert(probe).at(&self.variable, &position));
        value.map_err(|cause| self.variable.error(cause))
    }
}

impl Clone for Input {
    fn clone(&self) -> Self {
        Self::new(Arc::clone(&self.variable), self.source.clone())
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.variable.title(), self.variable.layout())
    }
}

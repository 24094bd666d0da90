//! Fields from the files of other programs. `load` and [`Input`] share all that is here.
//!
//! `store` knows the formats, and `packing`, `layout` and `axis` the CF conventions; together they make
//! a `Variable`. `Files` has one of those, or a series, and gives a `Frame` for each record that `time`
//! lists. `load` or `regrid` gives each axis a place on the grid, and a `Sampler` reads a frame.

mod axis;
mod coordinates;
mod curvilinear;
mod fields;
mod files;
mod following;
mod frame;
mod layout;
mod load;
mod locator;
mod packing;
mod pairing;
mod probe;
mod regrid;
mod sampler;
mod series;
mod signature;
mod source;
pub(crate) mod store;
mod target;
mod time;
mod variable;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use fields::{Taken, interpolated, loaded, records};
use files::Files;
pub(crate) use following::{Following, Sources, find_dates};
use mpdata_core::Result;
use probe::Probe;
pub(crate) use source::Source;

const GIVE_A_FILL: &str = "give the `Input` a value for the gaps with `.fill(..)`";

/// A variable of a netCDF-3, netCDF-4 or HDF5 file, or of a series of them, for a model to
/// [`set_from`](crate::Model::set_from) or to [`follow`](crate::Model::follow).
///
/// It applies the CF conventions on axes, dates, packing and missing data, and reads only the values that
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
    files: Arc<Files>,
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
            paths: [absolute(path)].into(),
            variable: variable.to_owned(),
            ..Source::default()
        };
        Ok(Self::new(Arc::new(Files::one(path, variable)?), source))
    }

    /// Opens `variable` in files that continue one another in time, such as one for each day. They
    /// may come in any order, and only a few are held open.
    ///
    /// ```no_run
    /// # use mpdata::Input;
    /// let june = (1..=30).map(|day| format!("winds/2024-06-{day:02}.nc"));
    /// let wind = Input::series(june, "u")?.starting("2024-06-10 12:00");
    /// # Ok::<(), mpdata::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`open`](Self::open), and if the files leave a gap, differ where they overlap, or
    /// have other grids, units or calendars. In a long series, the values of later overlaps are
    /// compared when they are needed.
    pub fn series(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        variable: &str,
    ) -> Result<Self> {
        let paths = paths.into_iter().map(|path| absolute(path.as_ref())).collect();
        Self::reopen(&Source { paths, variable: variable.to_owned(), ..Source::default() })
    }

    /// A `variable` of a `store` that is no file, and has a `title` in place of a path.
    pub(crate) fn of_store(
        store: Box<dyn store::Store>,
        title: &Path,
        variable: &str,
    ) -> Result<Self> {
        let (paths, name) = ([title.to_owned()].into(), variable.to_owned());
        let files = Files::of(variable::Variable::describe(store, title, variable)?);
        Ok(Self::new(Arc::new(files), Source { paths, variable: name, ..Source::default() }))
    }

    fn reopen(source: &Source) -> Result<Self> {
        Ok(Self::new(Arc::new(Files::open(&source.paths, &source.variable)?), source.clone()))
    }

    fn new(files: Arc<Files>, source: Source) -> Self {
        Self { files, source, probe: Mutex::new(None) }
    }

    /// Makes this date of the file the model's time 0. It is written as `"2024-06-01"`,
    /// `"2024-06-01 12:00"` or `"2024-06-01T14:00:00+02:00"`, in the file's calendar.
    ///
    /// `set_from` then takes the values of the model's present time, and [`at`](Self::at) those of
    /// this date.
    #[must_use]
    pub fn starting(self, date: &str) -> Self {
        Self::new(self.files, Source { starting: Some(date.to_owned()), ..self.source })
    }

    /// Has the file's time run back as the model's runs on: from the date of
    /// [`starting`](Self::starting), or else the model's, or else that of the last record.
    ///
    /// The values keep their sign. Negate a wind in the model, and a tracer shows where air came from.
    #[must_use]
    pub fn backwards(self) -> Self {
        Self::new(self.files, Source { is_backwards: true, ..self.source })
    }

    /// Takes the one level or time at which `axis` has the coordinate `value`, in the file's own
    /// units. An axis without coordinates counts from 0. A series has the units of its earliest file.
    #[must_use]
    pub fn select(mut self, axis: &str, value: impl Into<f64>) -> Self {
        self.source.selected.push((axis.to_owned(), value.into()));
        Self::new(self.files, self.source)
    }

    /// Names the file's axis for each of the model's, where their names and attributes do not tell.
    /// `""` stands for an axis that the file lacks, and axes without names are `"dim_0"` and so on.
    #[must_use]
    pub fn axes<'a>(self, names: impl IntoIterator<Item = &'a str>) -> Self {
        let axes = names.into_iter().map(String::from).collect();
        Self::new(self.files, Source { axes, ..self.source })
    }

    /// Takes `value` wherever the file's is missing, before any interpolation.
    #[must_use]
    pub fn fill(self, value: impl Into<f64>) -> Self {
        Self::new(self.files, Source { fill: Some(value.into()), ..self.source })
    }

    /// The value at `position`, interpolated linearly. Its coordinates are in the file's units, and
    /// in the order of [`axes`](Self::axes), or else x or longitude, y or latitude, and z.
    ///
    /// On a curved grid they are the true longitude and latitude in degrees. A projected one has
    /// its own x and y, unless `axes` is `["lon", "lat"]`.
    ///
    /// # Errors
    /// If the position lies outside the file or needs a missing value, or the axes are not clear.
    pub fn at<const N: usize>(&self, position: [f64; N]) -> Result<f64> {
        let mut kept = self.probe.lock().unwrap_or_else(PoisonError::into_inner);
        let probe = kept.take().filter(|probe| probe.dims() == N);
        let probe = probe.map_or_else(|| Probe::new(&self.files, &self.source, N), Ok)?;
        kept.insert(probe).at(&self.files, &position)
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

impl Clone for Input {
    fn clone(&self) -> Self {
        Self::new(Arc::clone(&self.files), self.source.clone())
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.files.title(), self.files.first.layout())
    }
}

//! Reading checkpoints. Each rank reads its own slabs.

use std::path::Path;

use hdf5_metno::File;
use mpdata_core::{Clock, Error, Marks, Part, Result, Snapshot};
use ndarray::ArrayD;

use super::attributes::{check_header, read_number};
use super::checkpoint::{KIND, address};
use super::{open, selection};

/// An open checkpoint of the right model.
pub(crate) struct Saved<'a> {
    path: &'a Path,
    file: File,
    pub marks: Marks,
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::file(path, format!("this checkpoint is damaged ({cause}); restore from an intact one"))
}

fn marks(file: &File, model: &Snapshot<'_>) -> hdf5_metno::Result<Marks> {
    let solver = file.group("solver")?;
    let clock = Clock {
        timestep: read_number(file, "mpdata_timestep")?,
        dt: read_number(file, "mpdata_dt")?,
        last_dt: read_number(&solver, "last_dt")?,
        anchor_timestep: read_number(&solver, "anchor_timestep")?,
        anchor_time: read_number(&solver, "anchor_time")?,
    };
    let marks = Marks {
        clock,
        parameters: model
            .description
            .parameters
            .iter()
            .map(|name| read_number(file, name))
            .collect::<Result<_, _>>()?,
        prs_iters: read_number(&solver, "prs_iters")?,
        courant: read_number(&solver, "courant")?,
        edited: solver.attr("edited")?.read_raw()?,
    };
    let times = [clock.dt, clock.last_dt, clock.anchor_time]
        .iter()
        .all(|time| time.is_finite() && *time >= 0.0);
    let sound = times
        && clock.dt > 0.0
        && clock.anchor_timestep <= clock.timestep
        && marks.edited.len() == model.marks.edited.len();
    if sound { Ok(marks) } else { Err("its clock or flags are impossible".into()) }
}

impl<'a> Saved<'a> {
    pub fn open(model: &Snapshot<'_>, path: &'a Path) -> Result<Self> {
        model.ranks.agree(open(path).and_then(|file| {
            check_header(&file, KIND, model).map_err(|error| Error::file(path, error))?;
            Ok(Self {
                path,
                marks: marks(&file, model).map_err(|error| damaged(path, error))?,
                file,
            })
        }))
    }

    pub fn read(&self, name: &str, part: &Part) -> Result<ArrayD<f64>> {
        let values = self.file.dataset(&address(name)).and_then(|dataset| {
            if dataset.shape() != part.shape {
                return Err(format!("`{name}` has shape {:?}", dataset.shape()).into());
            }
            dataset.read_slice(selection(part.shape.len(), 0, part.slabs.clone()))
        });
        values.map_err(|error| damaged(self.path, error))
    }
}

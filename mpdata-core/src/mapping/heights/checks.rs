//! Refuses heights that make no grid.

use std::ops::Range;

use super::{Heights, Seam, Slabs, Terrain};
use crate::ensure;
use crate::error::Result;
use crate::grid::Boundary;
use crate::parallel::Ranks;
use crate::storage::{Index, moved};

/// How much the heights one period apart may differ, relative to the depth of their column.
const SEAM_TOLERANCE: f64 = 1e-6;

impl Heights {
    /// The heights that a rank needs for its `slabs`, if they are sound. The axes have these `names`.
    pub(crate) fn checked(mut self, names: &[String], slabs: Range<isize>) -> Result<Self> {
        self.check_axes(names)?;
        if !self.is_terrain() {
            let (given, wanted) = (self.values.len(), self.axes[self.last()].points());
            ensure!(
                given == wanted,
                "axis `{}` has {wanted} points, but `levels` gives {} heights; give one for each point",
                names[self.last()],
                if given > wanted { "more".to_owned() } else { given.to_string() }
            );
            return self.check_column(names, [0; 3]).map(|()| self);
        }
        let needed = self.around(slabs);
        self.keep(needed)?;
        for foot in self.points(needed).filter(|at| at[self.last()] == 0) {
            self.check_column(names, foot)?;
        }
        if let Some(Terrain { seam: Some(seam), .. }) = self.terrain {
            self.check_seam(names, seam)?;
        }
        Ok(self)
    }

    fn check_axes(&self, names: &[String]) -> Result<()> {
        ensure!(
            !self.axes[self.last()].wraps(),
            "axis `{}` wraps, but its heights must rise from one end to the other; make it rigid \
             or open",
            names[self.last()]
        );
        ensure!(
            self.axes.iter().all(|axis| !axis.ends.contains(&Boundary::Polar)),
            "axis `{}` is polar, but a grid with heights is flat; use `coordinates = sphere`, or \
             make that axis rigid or open",
            names[1]
        );
        Ok(())
    }

    /// Drops all slabs but these.
    fn keep(&mut self, slabs: Slabs) -> Result<()> {
        let Some(terrain) = self.terrain.as_ref().filter(|terrain| terrain.slabs != slabs) else {
            return Ok(());
        };
        ensure!(
            terrain.slabs.count == self.len(0),
            "the heights were taken for other MPI ranks, or those of the whole grid do not fit in \
             memory; call `.distributed(..)` before `.heights(..)`, and only once"
        );
        let part = |values: &[f64]| -> Vec<f64> {
            self.points(slabs).filter_map(|at| values.get(self.place(at)).copied()).collect()
        };
        let seam = terrain.seam.filter(|seam| self.points(slabs).any(|at| at == seam.at));
        let terrain = Terrain { slabs, midway: part(&terrain.midway), seam };
        (self.values, self.terrain) = (part(&self.values), Some(terrain));
        Ok(())
    }

    fn check_column(&self, names: &[String], foot: Index) -> Result<()> {
        let (start, len) = (self.place(foot), self.len(self.last()) as usize);
        let midway =
            self.terrain.as_ref().and_then(|terrain| terrain.midway.get(start..start + len));
        let column = &self.values[start..start + len];
        let columns = [(Some(column), "in"), (midway, "half a step after")];
        for (heights, relation) in columns.into_iter().filter_map(|(h, name)| Some((h?, name))) {
            let place = || self.describe(names, foot, relation);
            for (level, height) in heights.iter().enumerate() {
                ensure!(
                    height.is_finite(),
                    "the height of level {level} is {height}{}; give finite heights",
                    place()
                );
            }
            for (level, pair) in heights.windows(2).enumerate() {
                ensure!(
                    pair[0] < pair[1],
                    "the heights do not rise{}: level {level} lies at {}, and level {} at {}; give \
                     each level a greater height than the one below",
                    place(),
                    pair[0],
                    level + 1,
                    pair[1]
                );
            }
        }
        Ok(())
    }

    fn check_seam(&self, names: &[String], seam: Seam) -> Result<()> {
        let (Seam { axis, at, heights: [here, beyond] }, last) = (seam, self.last());
        let foot = moved(at, last, -at[last]);
        let depth = self.at(moved(foot, last, self.len(last) - 1)) - self.at(foot);
        ensure!(
            seam.gap() <= SEAM_TOLERANCE * depth,
            "the heights do not match across axis `{name}`, which wraps: level {}{} lies at {here}, \
             and one period on, at {name} = {}, it lies at {beyond}; let the heights repeat, or \
             make that axis open or rigid",
            at[last],
            self.describe(names, foot, "in"),
            self.axes[axis].position(self.len(axis) as f64),
            name = names[axis],
        );
        Ok(())
    }

    /// The words that name a column of terrain in a message.
    fn describe(&self, names: &[String], foot: Index, relation: &str) -> String {
        let index = &foot[..self.last()];
        let coordinate =
            |d: usize| format!("{} = {}", names[d], self.axes[d].position(foot[d] as f64));
        match self.terrain {
            Some(_) => {
                let position = Vec::from_iter((0..index.len()).map(coordinate)).join(", ");
                format!(" {relation} the column {index:?} ({position})")
            }
            None => String::new(),
        }
    }

    /// Whether neighbouring `ranks` were given the same heights, where this one has these `slabs`.
    /// All must call it together.
    pub(crate) fn is_shared(&self, ranks: &Ranks, slabs: Range<isize>) -> bool {
        if let Some(levels) = self.levels() {
            return ranks.all_have(&format!("{levels:?}"));
        }
        // Each slab that a rank starts with is also known to the rank before.
        let shared = [(0, slabs.start), (1, slabs.end)].into_iter();
        let shared = shared.filter(|&(_, slab)| 0 < slab && slab < self.len(0));
        let [own, borrowed] = ranks.exact_sums(|| {
            shared.clone().flat_map(|(nth, first)| {
                self.points(Slabs { first, count: 1 }).map(move |at| (nth, self.at(at)))
            })
        });
        own == borrowed
    }
}

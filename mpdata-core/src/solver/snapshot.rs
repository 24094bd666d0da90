//! The whole state of a model, without its type parameters, for output and checkpoints.

use std::ops::Range;

use ndarray::{ArrayD, ArrayViewMutD, IxDyn};

use super::{Solver, State, StateMut};
use crate::clock::Clock;
use crate::description::Description;
use crate::domain::{Domain, Stagger};
use crate::error::Result;
use crate::field::Revision;
use crate::grid::Axis;
use crate::parallel::Ranks;
use crate::real::Real;
use crate::storage::{Block, Memory};

/// The share of an array that this rank holds.
#[derive(Clone, Debug)]
pub struct Part {
    /// The shape of the whole array.
    pub shape: Vec<usize>,
    /// This rank's indices along the first axis.
    pub slabs: Range<usize>,
}

impl Part {
    pub(super) fn of(domain: &Domain, stagger: Stagger) -> Self {
        let slabs = domain.visible(stagger).range(0);
        Self {
            shape: domain.shape(stagger).collect(),
            slabs: slabs.start as usize..slabs.end as usize,
        }
    }

    /// The shape of this rank's share.
    pub fn local_shape(&self) -> Vec<usize> {
        [&[self.slabs.len()], &self.shape[1..]].concat()
    }
}

/// A named array of a [`Snapshot`].
pub struct Array<'a> {
    /// The name; that of a solver's array starts with `solver/`.
    pub name: String,
    /// This rank's share.
    pub part: Part,
    /// Copies this rank's share.
    pub values: Box<dyn Fn() -> ArrayD<f64> + 'a>,
}

/// The numbers that a restart needs besides the arrays.
#[derive(Clone, Debug)]
pub struct Marks {
    /// The time.
    pub clock: Clock,
    /// The parameter values.
    pub parameters: Vec<f64>,
    /// The iterations of the last projection.
    pub prs_iters: usize,
    /// The Courant number of the last step.
    pub courant: f64,
    /// Per field, then G, then the advector: 1 if the user may have changed it since the last step.
    pub edited: Vec<u8>,
}

/// A model at one moment.
pub struct Snapshot<'a> {
    /// Names and choices.
    pub description: &'a Description,
    /// The whole grid.
    pub axes: &'a [Axis],
    /// The processes that share the model.
    pub ranks: &'a Ranks,
    /// `"f32"` or `"f64"`.
    pub real: &'static str,
    /// The number of passes.
    pub n_iters: usize,
    /// The numbers.
    pub marks: Marks,
    /// The fields in the order of the description, then the solver's own arrays.
    pub arrays: Vec<Array<'a>>,
}

impl Snapshot<'_> {
    /// Hands each rank's share of an array to `take` on rank 0, with the index of its first slab.
    pub fn funnel(&self, mine: ArrayD<f64>, mut take: impl FnMut(usize, ArrayD<f64>)) {
        let mut first = 0;
        funnel(self.ranks, mine, &mut |share| {
            let slabs = share.shape()[0];
            take(first, share);
            first += slabs;
        });
    }

    /// The whole of an array, on rank 0.
    pub fn gather(&self, mine: ArrayD<f64>) -> Option<ArrayD<f64>> {
        gather(self.ranks, mine)
    }
}

fn from_slabs(values: Vec<f64>, mut shape: IxDyn) -> ArrayD<f64> {
    shape[0] = 1;
    shape[0] = values.len() / ndarray::Dimension::size(&shape);
    ArrayD::from_shape_vec(shape, values).expect("every rank's slabs have the same shape")
}

fn funnel(ranks: &Ranks, mine: ArrayD<f64>, take: &mut dyn FnMut(ArrayD<f64>)) {
    let (shape, values) = (mine.raw_dim(), mine.into_iter().collect());
    ranks.funnel(values, &mut |values| take(from_slabs(values, shape.clone())));
}

pub(super) fn gather(ranks: &Ranks, mine: ArrayD<f64>) -> Option<ArrayD<f64>> {
    let (shape, mut whole) = (mine.raw_dim(), Vec::new());
    funnel(ranks, mine, &mut |share| whole.extend(share));
    (ranks.rank() == 0).then(|| from_slabs(whole, shape))
}

pub(super) fn widened<T: Real>(block: &Block<T>, domain: &Domain, stagger: Stagger) -> ArrayD<f64> {
    block.view::<IxDyn>(domain.visible(stagger)).mapv(Into::into)
}

fn narrow<T: Real>(mut view: ArrayViewMutD<'_, T>, values: &ArrayD<f64>) {
    view.zip_mut_with(values, |to, &from| *to = T::of(from));
}

/// The solver's own arrays, as `&` or `&mut`, with the names that checkpoints know them by.
macro_rules! solver_arrays {
    ($solver:expr, $($borrow:tt)+) => {{
        let axes = $solver.description.axes;
        let mut arrays = Vec::new();
        for (d, block) in ($($borrow)+ $solver.flow.advector).into_iter().enumerate() {
            arrays.push((format!("solver/advector_{}", axes[d]), Stagger::Faces(d), block));
        }
        let mut add = |name: String, block| arrays.push((format!("solver/{name}"), Stagger::Points, block));
        if let Some(g) = $($borrow)+ $solver.flow.g {
            add("g_factor".to_owned(), g);
        }
        if let Some(velocity) = $($borrow)+ $solver.velocity {
            for (axis, block) in axes.iter().zip($($borrow)+ velocity.before) {
                add(format!("last_velocity_{axis}"), block);
            }
        }
        if let Some((pressure, _)) = $($borrow)+ $solver.pressure {
            add("pressure".to_owned(), $($borrow)+ pressure.mean);
            add("end_pressure".to_owned(), $($borrow)+ pressure.p);
            for (axis, block) in axes.iter().zip($($borrow)+ pressure.force) {
                add(format!("pressure_force_{axis}"), block);
            }
        }
        arrays
    }};
}

impl<T: Real, const N: usize> Solver<T, N> {
    /// The model as it is now. No array is copied until it is asked for.
    pub fn snapshot<'a, 's: 'a>(&'a self, state: &State<'s, T, N>) -> Result<Snapshot<'a>> {
        let (domain, named) =
            (&*self.machine.domain, self.description.fields.iter().zip(&state.fields));
        self.ranks().agree(
            named.clone().try_for_each(|(quantity, field)| self.check_owner(quantity.name, field)),
        )?;
        let fields = named
            .map(|(quantity, &field)| (quantity.name.to_owned(), Stagger::Points, &field.block));
        let arrays = fields.chain(solver_arrays!(self, &)).map(|(name, stagger, block)| Array {
            name,
            part: Part::of(domain, stagger),
            values: Box::new(move || widened(block, domain, stagger)),
        });
        let revisions = self.revisions(state.fields.iter().copied());
        Ok(Snapshot {
            description: &self.description,
            axes: &domain.axes,
            ranks: self.ranks(),
            real: T::NAME,
            n_iters: self.settings.n_iters,
            marks: Marks {
                clock: self.clock,
                parameters: state.parameters.iter().map(|&value| value.into()).collect(),
                prs_iters: self.prs_iters(),
                courant: if self.velocity.is_some() { self.last_courant() } else { 0.0 },
                edited: self.changed(&revisions, &[&self.checked, &self.restored]).into_vec(),
            },
            arrays: arrays.collect(),
        })
    }

    /// Sets this rank's share of a field.
    pub fn assign(&self, state: &mut StateMut<'_, T, N>, field: usize, values: &ArrayD<f64>) {
        let field = &mut *state.fields[field];
        field.revision = Revision::new();
        narrow(field.block.view_mut(field.domain.visible(Stagger::Points)), values);
    }

    /// Continues from a snapshot of the same model. `read` gives this rank's share of each array;
    /// nothing changes unless all of them arrive on all ranks.
    pub fn resume(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        marks: &Marks,
        read: &dyn Fn(&str, &Part) -> Result<ArrayD<f64>>,
    ) -> Result<()> {
        let (machine, mut memory) = (&self.machine, Memory::new());
        let named = self.description.fields.iter().zip(&mut state.fields);
        let mut arrays: Vec<_> = named
            .map(|(quantity, field)| (quantity.name.to_owned(), Stagger::Points, &mut field.block))
            .collect();
        arrays.extend(solver_arrays!(self, &mut));
        let loaded = arrays.iter().map(|&(ref name, stagger, _)| {
            let mut block = memory.block(machine.layout)?;
            narrow(
                block.view_mut(machine.domain.visible(stagger)),
                &read(name, &Part::of(&machine.domain, stagger))?,
            );
            Ok(block)
        });
        let loaded: Vec<Block<T>> = machine.ranks.agree(loaded.collect())?;
        for ((_, _, block), loaded) in arrays.into_iter().zip(loaded) {
            *block = loaded;
        }

        for (parameter, &value) in state.parameters.iter_mut().zip(&marks.parameters) {
            **parameter = T::of(value);
        }
        for field in &mut state.fields {
            field.revision = Revision::new();
        }
        (self.flow.g_revision, self.flow.advector_revision) = (Revision::new(), Revision::new());
        let revisions = self.revisions(state.fields.iter().map(|field| &**field));
        for ((restored, revision), &edited) in
            self.restored.iter_mut().zip(revisions).zip(&marks.edited)
        {
            *restored = if edited == 0 { revision } else { Revision::NONE };
        }
        self.clock = marks.clock;
        self.courant = Some(marks.courant);
        if let Some(velocity) = &mut self.velocity {
            velocity.complete_history(&self.machine);
        }
        if let Some((pressure, _)) = &mut self.pressure {
            pressure.iterations = marks.prs_iters;
        }
        Ok(())
    }
}

//! Turns a model into a [`Snapshot`] and back.

use mpdata_ir::Description;
use ndarray::ArrayD;

use super::{Array, Metadata, Part, Snapshot, heights, widened};
use crate::domain::Stagger;
use crate::ensure;
use crate::error::Result;
use crate::executor::Executor;
use crate::field::Revision;
use crate::flow::Advector;
use crate::simd::Real;
use crate::solver::control::StepControl;
use crate::solver::dynamics::Dynamics;
use crate::solver::intake::changes::{Changes, Edits, revisions};
use crate::solver::intake::checks;
use crate::solver::solved;
use crate::solver::state::{State, StateMut};
use crate::storage::Block;

/// Gives this rank's part of the array of a name.
pub(crate) type ReadArray<'a> = &'a dyn Fn(&str, &Part) -> Result<ArrayD<f64>>;

/// The solver's own arrays, with the names that checkpoints know them by. `$borrow` is `&` or
/// `&mut`, and `$pressure` the matching method of a projection.
macro_rules! solver_arrays {
    ($model:expr, $dynamics:expr, $has_unedited_velocity:expr, $pressure:ident, $($borrow:tt)+) => {{
        let mut arrays = Vec::new();
        for (d, block) in ($($borrow)+ $dynamics.flow.advector.components).into_iter().enumerate() {
            arrays.push((format!("solver/advector_{}", $model.axes[d]), Stagger::Faces(d), block));
        }
        let mut add = |name: String, block| arrays.push((format!("solver/{name}"), Stagger::Points, block));
        if let Some(g) = $($borrow)+ $dynamics.geometry.g_factor {
            add("g_factor".to_owned(), g);
        }
        if let Some(velocity) = $($borrow)+ $dynamics.flow.velocity {
            for (axis, block) in $model.axes.iter().zip($($borrow)+ velocity.before) {
                add(format!("last_velocity_{axis}"), block);
            }
            if $has_unedited_velocity {
                for (axis, block) in $model.axes.iter().zip($($borrow)+ velocity.now) {
                    add(format!("unedited_velocity_{axis}"), block);
                }
            }
        }
        for (nth, own) in ($($borrow)+ $dynamics.flow.own).into_iter().enumerate() {
            let Some(velocity) = $($borrow)+ own.velocity else { continue };
            for (name, sample) in [("last", $($borrow)+ velocity.before), ("unedited", $($borrow)+ velocity.now)] {
                for (axis, block) in $model.axes.iter().zip(sample) {
                    add(format!("flow_{nth}_{name}_velocity_{axis}"), block);
                }
            }
        }
        for solved in $($borrow)+ $dynamics.workspace.solved {
            add(format!("change_of_{}", $model.fields[solved.field].name), $($borrow)+ solved.change);
        }
        if let Some(projection) = $($borrow)+ $dynamics.projection {
            let pressure = projection.$pressure();
            add("pressure".to_owned(), $($borrow)+ pressure.mean);
            add("end_pressure".to_owned(), $($borrow)+ pressure.p);
            for (axis, block) in $model.axes.iter().zip($($borrow)+ pressure.force) {
                add(format!("pressure_force_{axis}"), block);
            }
        }
        arrays
    }};
}

/// The `blocks` of the `nth` advector as it was `step` + 1 steps ago, with their names.
fn earlier_arrays<T: Real, const N: usize, B>(
    model: &Description,
    nth: usize,
    step: usize,
    blocks: impl Iterator<Item = B>,
) -> impl Iterator<Item = (String, Stagger, B)> {
    blocks.enumerate().map(move |(part, block)| {
        let name = model.axes.get(part).map_or("leak".to_owned(), |axis| format!("along_{axis}"));
        (format!("solver/earlier_{nth}_{step}_{name}"), Advector::<T, N>::stagger(part), block)
    })
}

/// All that a snapshot is taken from.
pub(crate) struct Capture<'a, T: Real, const N: usize> {
    pub model: &'a Description,
    pub executor: &'a Executor<N>,
    pub dynamics: &'a Dynamics<T, N>,
    pub control: &'a StepControl,
    pub changes: &'a Changes,
}

impl<'a, T: Real, const N: usize> Capture<'a, T, N> {
    pub fn run<'s: 'a>(self, state: &State<'s, T, N>) -> Result<Snapshot<'a>> {
        let Self { model, executor, dynamics, .. } = self;
        let (domain, ranks) = (&*executor.domain, &executor.ranks);
        ranks.agree(checks::owners(model, executor, state.fields.iter().copied()))?;
        let metadata = self.metadata(state);
        let named = model.fields.iter().zip(&state.fields);
        let fields = named
            .map(|(description, &field)| (description.name.clone(), Stagger::Points, &field.block));
        let mut own = solver_arrays!(model, dynamics, metadata.has_unedited_velocity, pressure, &);
        let pasts = dynamics.sharpened.iter().flat_map(|sharpened| sharpened.pasts());
        for (nth, (past, given)) in pasts.zip(dynamics.flow.advectors()).enumerate() {
            for (step, advector) in past.advectors(given).enumerate() {
                own.extend(earlier_arrays::<T, N, _>(model, nth, step, advector.blocks()));
            }
        }
        let arrays = fields.chain(own).map(|(name, stagger, block)| Array {
            name,
            part: Part::of(domain, stagger),
            values: Box::new(move || Ok(widened(block, domain, stagger))),
        });
        Ok(Snapshot {
            description: model,
            axes: &domain.axes,
            mapping: &domain.mapping,
            heights: heights::<N>(domain),
            ranks,
            real: T::NAME,
            n_iters: dynamics.transport.n_iters,
            arrays: arrays.collect(),
            derived: Vec::new(),
            solid: None,
            solid_of_derived: Vec::new(),
            is_computed: (0..model.fields.len())
                .map(|f| model.evolves(f) || dynamics.program.is_solved(f))
                .collect(),
            metadata,
        })
    }

    fn metadata(&self, state: &State<'_, T, N>) -> Metadata {
        let Self { executor, dynamics, control, .. } = *self;
        let present = revisions(state.fields.iter().copied(), dynamics);
        let (mut edited, velocity) =
            (self.changes.edited(&present, &executor.ranks), dynamics.flow.velocity.as_ref());
        let parameters =
            self.changes.edited_parameters(state.parameters.iter().copied(), &executor.ranks);
        // A checkpoint does not tell which parameters were edited.
        edited = edited.with_solids(&dynamics.program, &parameters);
        let outdated =
            solved::outdated(&dynamics.program, Edits { arrays: &edited, parameters: &parameters });
        edited
            .fields
            .iter_mut()
            .zip(outdated)
            .for_each(|(is_edited, is_outdated)| *is_edited |= is_outdated);
        let edits = Edits { arrays: &edited, parameters: &parameters };
        let trends =
            dynamics.sharpened.as_ref().map(|sharpened| sharpened.trends(&dynamics.program, edits));
        Metadata {
            clock: control.clock,
            history: control.history,
            parameters: state.parameters.iter().map(|&value| value.into()).collect(),
            prs_iters: dynamics.prs_iters(),
            courant: if dynamics.flow.is_set {
                0.0
            } else {
                dynamics.flow.courant(executor, &dynamics.geometry)
            },
            has_unedited_velocity: velocity.is_some_and(|velocity| {
                let was_edited = control.history.exists() && edited.touches(velocity);
                velocity.is_sampled && (was_edited || velocity.staged.is_some())
            }),
            edited,
            trends: trends.unwrap_or_default(),
        }
    }
}

/// All that a snapshot is restored into.
pub(crate) struct Restore<'a, 's, T: Real, const N: usize> {
    pub model: &'a Description,
    pub executor: &'a Executor<N>,
    pub dynamics: &'a mut Dynamics<T, N>,
    pub control: &'a mut StepControl,
    pub changes: &'a mut Changes,
    pub state: &'a mut StateMut<'s, T, N>,
}

impl<T: Real, const N: usize> Restore<'_, '_, T, N> {
    pub fn run(mut self, metadata: &Metadata, read: ReadArray<'_>) -> Result<()> {
        ensure!(
            self.executor.ranks.all_have(&format!("{metadata:?}")),
            "the ranks opened different checkpoints; give each the same file, at a path that no \
             other run is replacing"
        );
        self.replace_arrays(metadata, read)?;
        let Self { executor, dynamics, control, changes, state, .. } = self;
        for (parameter, &value) in state.parameters.iter_mut().zip(&metadata.parameters) {
            **parameter = T::of(value);
        }
        for field in &mut state.fields {
            field.revision = Revision::new();
        }
        (dynamics.geometry.revision, dynamics.flow.advector.revision) =
            (Revision::new(), Revision::new());
        let present = revisions(state.each_field(), dynamics);
        changes.restore(&present, &metadata.edited, &metadata.parameters);
        (control.clock, control.history) = (metadata.clock, metadata.history);
        dynamics.flow.advector.known_courant = Some(metadata.courant);
        for own in &mut dynamics.flow.own {
            own.advector.known_courant = None;
            if let Some(velocity) = &mut own.velocity {
                velocity.is_sampled = true;
                velocity.complete(executor);
            }
        }
        dynamics.geometry.renew(executor);
        if let Some(velocity) = &mut dynamics.flow.velocity {
            velocity.is_sampled = metadata.has_unedited_velocity;
            if !velocity.is_sampled && !metadata.edited.touches(velocity) {
                velocity.sample(executor, &dynamics.geometry, &|f| &state.fields[f].block);
            }
            velocity.complete(executor);
        }
        if let Some(projection) = &mut dynamics.projection {
            projection.pressure_mut().iterations = metadata.prs_iters;
        }
        Ok(())
    }

    /// Changes nothing unless all arrays arrive on all ranks.
    fn replace_arrays(&mut self, metadata: &Metadata, read: ReadArray<'_>) -> Result<()> {
        let (executor, mut memory) = (self.executor, self.executor.memory());
        let Dynamics { sharpened, flow, .. } = &*self.dynamics;
        let pasts = sharpened.as_ref().map(|it| it.blank_pasts(&metadata.trends, executor, flow));
        let mut pasts = executor.ranks.agree(pasts.transpose())?;
        let named = self.model.fields.iter().zip(&mut self.state.fields);
        let mut arrays: Vec<_> = named
            .map(|(description, field)| {
                (description.name.clone(), Stagger::Points, &mut field.block)
            })
            .collect();
        arrays.extend(solver_arrays!(self.model, self.dynamics, metadata.has_unedited_velocity, pressure_mut, &mut));
        for (nth, past) in pasts.iter_mut().flat_map(|pasts| &mut pasts.each).enumerate() {
            for (step, advector) in past.advectors_mut().enumerate() {
                arrays.extend(earlier_arrays::<T, N, _>(
                    self.model,
                    nth,
                    step,
                    advector.blocks_mut(),
                ));
            }
        }
        let loaded = arrays.iter().map(|&(ref name, stagger, _)| {
            let mut block = memory.block(executor.layout)?;
            let values = read(name, &Part::of(&executor.domain, stagger))?;
            block.narrow_from(executor.domain.visible(stagger), &values);
            Ok(block)
        });
        let loaded: Vec<Block<T>> = executor.ranks.agree(loaded.collect())?;
        for ((_, _, block), loaded) in arrays.into_iter().zip(loaded) {
            *block = loaded;
        }
        if let (Some(sharpened), Some(pasts)) = (&mut self.dynamics.sharpened, pasts) {
            sharpened.resume(pasts);
        }
        Ok(())
    }
}

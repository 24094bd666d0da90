//! Tells when nearly dry cells are what makes a `vip = q / h` too fast. A shorter step is then no
//! remedy, and by the time that values are not finite, they no longer show where it began.

use mpdata_ir::Description;

use crate::flow::Advector;
use crate::simd::Real;
use crate::storage::{Index, moved};
use crate::tasks::Runner;

/// A cell is nearly dry if it or a neighbour has less than this share of the greatest depth.
const NEARLY_DRY: f64 = 1e-3;

pub(crate) struct DryCells {
    /// The field that divides.
    depth: usize,
    /// Whether the Courant number has passed 1.
    was_too_fast: bool,
    /// The cause and its remedy, if nearly dry cells made it do so.
    pub advice: Option<String>,
}

impl DryCells {
    /// If the model's `vip` has a denominator, and no bed.
    pub fn new(model: &Description) -> Option<Self> {
        let depth = model.vip.as_ref().filter(|_| !model.has_bed)?.denominator?;
        Some(Self { depth, was_too_fast: false, advice: None })
    }

    /// Looks for the cause when the Courant number first passes 1. The run may survive that for long,
    /// but no later state is sure to be undamaged.
    pub fn watch<T: Real, const N: usize>(
        &mut self,
        runner: &mut Runner<'_, T, N>,
        advector: &mut Advector<T, N>,
    ) {
        if !self.was_too_fast && advector.measure_courant(runner.executor, runner.geometry) > 1.0 {
            (self.was_too_fast, self.advice) = (true, self.explain(runner, advector));
        }
    }

    /// Starts afresh, as for a new run.
    pub fn forget(&mut self) {
        (self.was_too_fast, self.advice) = (false, None);
    }

    /// The cause and its remedy, if the `advector` is less than half as fast outside the nearly dry
    /// cells as in them.
    pub fn explain<T: Real, const N: usize>(
        &self,
        runner: &mut Runner<'_, T, N>,
        advector: &Advector<T, N>,
    ) -> Option<String> {
        let (executor, depth) = (runner.executor, runner.fields.block(self.depth));
        let (own, spare) = (executor.domain.own, &mut runner.next[0]);
        let fastest = advector.map_courant(executor, runner.geometry, spare);
        let (greatest, depth, courant) =
            (executor.greatest(depth, own), depth.source(), spare.source());
        let is_solid =
            |at| runner.geometry.solids.as_ref().is_some_and(|solids| solids.is_solid(at));
        let is_wet = |&at: &Index| {
            let mut around = (0..N).flat_map(|d| [-1, 0, 1].map(|steps| moved(at, d, steps)));
            around.all(|at| is_solid(at) || depth[at].into() >= NEARLY_DRY * greatest)
        };
        let wet = own.indices().filter(is_wet).map(|at| courant[at].into()).fold(0.0, f64::max);
        (executor.ranks.peak(wet) < fastest / 2.0).then(|| {
            let (model, name) = (runner.model, &runner.model.fields[self.depth].name);
            // A larger `vip_eps` would keep the run going, but waves would gain energy at the shore.
            let remedy = match N < 3 && self.depth < model.equations {
                true => "for water that wets and dries, give the model `bed = b`, where b is the height of the bottom, or 0".to_owned(),
                false => format!("keep `{name}` above {NEARLY_DRY} of its greatest value"),
            };
            format!(
                "the velocity runs away in nearly dry cells, where `{name}` is too small to divide \
                 by, and no shorter step cures that; {remedy}"
            )
        })
    }
}

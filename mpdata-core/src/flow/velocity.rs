//! The prognosed advector: the velocity, taken to the middle of the step and interpolated to the faces.

use mpdata_ir::Vip;

use super::Advector;
use super::faces::{complete, continue_outside, extrapolate_on_faces, fill, interpolate};
use super::predictor::{Predictor, carry};
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::history::History;
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::G;
use crate::simd::Real;
use crate::storage::{Block, Memory};

const HERE: Point = Point::HERE;

/// The model's fields by number.
pub(super) type Fields<'a, 'f, T> = &'a dyn Fn(usize) -> &'f Block<T>;

/// The fields of a `vip`.
#[derive(Clone, Copy)]
pub(super) struct VipFields<const N: usize> {
    components: [usize; N],
    denominator: Option<usize>,
    eps: f64,
}

/// G u on the points, now and at an earlier time. With metric terms, that is G B u.
pub(crate) struct Velocity<T, const N: usize> {
    /// None if the velocity is an expression.
    vip: Option<VipFields<N>>,
    /// From the fields as the last step left them, or as they were last taken in.
    pub now: [Block<T>; N],
    /// Whether `now` has been set.
    pub is_sampled: bool,
    /// The span of the [`History`] earlier.
    pub before: [Block<T>; N],
    /// The next sample, where the finished fields do not give it: that of an expression, or the
    /// projected velocity before its edges are held and it is adjusted.
    pub staged: Option<[Block<T>; N]>,
    /// Whether the samples are on the faces instead. A projection among solids writes the staged one so.
    pub is_on_faces: bool,
    /// With `vip_scheme = predictor`. The history is kept all the same, so that a checkpoint serves
    /// either scheme.
    predictor: Option<Predictor<T, N>>,
}

impl<T: Real, const N: usize> Velocity<T, N> {
    pub fn new(
        vip: Option<&Vip>,
        eps: f64,
        is_staged: bool,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let fields = |vip| VipFields::new(vip, eps);
        let is_predicted = vip.is_some_and(|vip| vip.is_predicted);
        let predictor = is_predicted.then(|| Predictor::new(executor, memory)).transpose()?;
        Ok(Self { predictor, ..Self::of(vip.map(fields), is_staged, executor, memory)? })
    }

    /// One with no predictor, for a `vip` or else for an expression.
    pub fn plain(
        vip: Option<&Vip>,
        eps: f64,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        Self::of(vip.map(|vip| VipFields::new(vip, eps)), vip.is_none(), executor, memory)
    }

    fn of(
        vip: Option<VipFields<N>>,
        is_staged: bool,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let mut vector = || memory.vector(executor.layout);
        let staged = is_staged.then(&mut vector).transpose()?;
        Ok(Self {
            vip,
            now: vector()?,
            is_sampled: false,
            before: vector()?,
            staged,
            is_on_faces: false,
            predictor: None,
        })
    }

    /// Whether `field` is one of those that the velocity may be made of.
    pub fn uses(&self, field: usize) -> bool {
        self.vip.is_none_or(|vip| vip.components.contains(&field) || vip.denominator == Some(field))
    }

    /// Takes a `vip` from the `fields`. It covers the points next to this rank's only if their
    /// halos are filled.
    pub fn sample(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>, fields: Fields<T>) {
        if let Some(vip) = self.vip {
            vip.sample(executor, Some(geometry), fields, &mut self.now);
            continue_outside(executor, &mut self.now);
            self.is_sampled = true;
        }
    }

    /// Takes the next sample of a `vip` from the `fields`, if it is one that is staged.
    pub fn stage(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>, fields: Fields<T>) {
        if let (Some(vip), Some(staged), false) = (self.vip, &mut self.staged, self.is_on_faces) {
            vip.sample(executor, Some(geometry), fields, staged);
        }
    }

    /// The staged sample, if it is one for a projection to write.
    pub fn staged_faces(&mut self) -> Option<&mut [Block<T>; N]> {
        self.staged.as_mut().filter(|_| self.is_on_faces)
    }

    /// Starts with no history, from the staged sample or from `fields` whose halos are not filled.
    pub fn start(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>, fields: Fields<T>) {
        self.renew(executor, geometry, fields);
        self.complete(executor);
    }

    /// Makes the staged sample the present one, or else takes one from the `fields`.
    fn renew(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>, fields: Fields<T>) {
        let Some(staged) = &mut self.staged else { return self.sample(executor, geometry, fields) };
        std::mem::swap(&mut self.now, staged);
        if !self.is_on_faces {
            complete(executor, &mut self.now);
        }
        self.is_sampled = true;
    }

    /// Takes in `fields` that the user may have changed. The history moves by the change, so that
    /// the extrapolation sees only what the steps did. Unless the sample is staged, `spare` holds at
    /// least `N` arrays.
    pub fn follow_edit(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        fields: Fields<T>,
        history: History,
        spare: &mut [Block<T>],
    ) {
        let was_sampled = self.is_sampled;
        if self.staged.is_none() {
            self.now.swap_with_slice(&mut spare[..N]);
        }
        self.renew(executor, geometry, fields);
        let unedited = self.staged.as_ref().map_or(&*spare, |staged| staged);
        for ((before, edited), unedited) in self.before.iter_mut().zip(&self.now).zip(unedited) {
            if !history.exists() {
                before.assign(edited, executor.domain.own);
            } else if was_sampled {
                executor.sweep(MoveHistory { unedited, edited, before });
            }
        }
        complete(executor, &mut self.before);
    }

    /// Takes in the `fields` that a step of `dt` has left, given the `history` before that step.
    pub fn follow_step(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        fields: Fields<T>,
        history: History,
        dt: f64,
    ) {
        if history.is_sliver(dt) {
            for (before, now) in self.before.iter_mut().zip(&self.now) {
                executor.sweep(CatchUp { fraction: history.catch_up(dt), now, before });
            }
            complete(executor, &mut self.before);
        } else {
            std::mem::swap(&mut self.now, &mut self.before);
        }
        self.renew(executor, geometry, fields);
    }

    /// Extends both samples from this rank's points to those around them.
    pub fn complete(&mut self, executor: &Executor<N>) {
        complete(executor, &mut self.now);
        complete(executor, &mut self.before);
    }

    /// Whether it is an expression of the fields, and no `vip`.
    pub fn is_expression(&self) -> bool {
        self.vip.is_none()
    }

    pub fn is_predicted(&self) -> bool {
        self.predictor.is_some()
    }

    /// Makes the advector of a step of `dt`, without its halos, from (1 + `b`) uⁿ − `b` uⁿ⁻¹.
    pub fn extrapolate(
        &self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        dt: f64,
        b: f64,
        advector: &mut Advector<T, N>,
    ) {
        let make = if self.is_on_faces { extrapolate_on_faces } else { interpolate };
        make(executor, geometry, dt, b, [&self.now, &self.before], advector);
    }

    /// Likewise, from the `fields` that the terms have taken half a step ahead. `stop` keeps the flux
    /// that this gives from crossing the walls.
    pub fn predict(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        fields: Fields<T>,
        dt: f64,
        stop: &dyn Fn(&mut [Block<T>]),
        advector: &mut Advector<T, N>,
    ) {
        let (Some(vip), Some(predictor)) = (self.vip, &mut self.predictor) else { return };
        vip.sample(executor, None, fields, &mut predictor.forced);
        fill(executor, &mut predictor.forced);
        carry(executor, geometry, dt, [&self.now, &predictor.forced], &mut predictor.middle);
        stop(&mut predictor.middle);
        complete(executor, &mut predictor.middle);
        interpolate(executor, geometry, dt, 0.0, [&predictor.middle; 2], advector);
    }
}

impl<const N: usize> VipFields<N> {
    pub fn new(vip: &Vip, eps: f64) -> Self {
        Self { components: vip.axes(), denominator: vip.denominator, eps }
    }

    /// u, or with a `geometry` its flux across the grid.
    pub fn sample<T: Real>(
        self,
        executor: &Executor<N>,
        geometry: Option<&Geometry<T, N>>,
        fields: Fields<T>,
        velocity: &mut [Block<T>; N],
    ) {
        let sample = Sample {
            eps: self.eps,
            q: self.components.map(fields),
            h: self.denominator.map(fields),
            g: geometry.and_then(Geometry::g),
            velocity: velocity.each_mut(),
        };
        let region = executor.domain.own.grown(0, 1);
        executor.sweep_over(region, sample);
        if let Some(metric) = geometry.and_then(Geometry::metric) {
            metric.to_grid(executor, region, velocity.each_mut());
        }
    }
}

kernel! {
    /// G u, where u = q, or q / h where h > `eps` and 0 elsewhere.
    struct Sample {
        constants { eps: f64 }
        reads { q: [OnPoints; N], h: Option<OnPoints>, g: G } within 0
        writes { velocity per axis }
    }
    |_| velocity = per_axis!(D in N => g.at(HERE) * match h {
        Some(h) => V::select(V::of(eps).lt(h[HERE]), q[D][HERE] / h[HERE], V::of(0.0)),
        None => q[D][HERE],
    })
}

kernel! {
    /// Moves the earlier sample by the edit. A point that was not edited keeps its bits.
    struct MoveHistory {
        constants {}
        reads { unedited: OnPoints, edited: OnPoints } within 0
        writes { before }
    }
    |_| {
        let moved = edited[HERE] + (before - unedited[HERE]);
        before = V::select(edited[HERE].eq(unedited[HERE]), before, moved)
    }
}

kernel! {
    /// Moves the earlier sample this `fraction` of the way to the present one.
    struct CatchUp {
        constants { fraction: f64 }
        reads { now: OnPoints } within 0
        writes { before }
    }
    |_| before = before + (now[HERE] - before) * fraction
}

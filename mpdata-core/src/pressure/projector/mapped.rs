//! The projection on a grid with heights, as one on the box.
//!
//! With B as in [`MetricTerms`], the flow across the grid is B v. A pressure changes it by K times
//! the derivatives along the grid, where K = B M Bᵀ. So the box's projection of B v, with K in place
//! of M, finds the same pressure. It holds the flow through the ground, and not w.

use smallvec::SmallVec;

use super::Projector;
use crate::domain::Edge;
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::{Combination, Geometry, MetricTerms, Row};
use crate::grid::Boundary;
use crate::pressure::operator::response::{Matrix, Pattern, Response, respond};
use crate::pressure::{FirstPressure, Pressure, Projection, Setup, Unprojected};
use crate::simd::Real;
use crate::storage::{Block, Memory};

pub(crate) struct Mapped<T, const N: usize> {
    projector: Projector<T, N, true>,
    coefficients: Coefficients<T, N>,
    /// If the last axis has an open edge, the last component of B times the velocity that it holds.
    held: Option<Block<T>>,
    /// The free outflows among those edges.
    outflows: Vec<Edge>,
}

/// The last row and column of K. B leaves the other axes as they are, so the rest is that of M.
struct Coefficients<T, const N: usize> {
    /// That of the arrays, unless they are whole.
    executor: Option<Executor<N>>,
    row: [Option<Block<T>>; N],
    /// Without the entry that the row has.
    column: [Option<Block<T>>; N],
    /// The diagonal of the identity, as a profile.
    ones: (Block<T>, Executor<N>),
    /// Whether they are from a response or from the identity, once they are made.
    has_response: Option<bool>,
}

fn metric_of<T: Real, const N: usize>(geometry: &Geometry<T, N>) -> &MetricTerms<T, N> {
    geometry.metric().expect("only a model with `coordinates` has this projection")
}

impl<T: Real, const N: usize> Coefficients<T, N> {
    fn new(setup: Setup<'_, T, N>, memory: &mut Memory) -> Result<Self> {
        let (whole, b) =
            (setup.executor, metric_of(setup.geometry).row(N - 1).unwrap_or([None; N]));
        let (of_metric, pattern) =
            (whole.domain.mapping.axes(N), setup.pattern.unwrap_or(Pattern::identity()));
        let axes = [0, 1, 2].map(|d| of_metric[d] || pattern.axes[d]);
        let executor = whole.narrowed::<T>(axes)?;
        let (layout, m) = (executor.as_ref().unwrap_or(whole).layout, pattern.entries);
        let [mut row, mut column] = [(); 2].map(|()| [const { None }; N]);
        for d in 0..N {
            let mut array = |has_entry: &dyn Fn(usize) -> bool| {
                let is_needed = (0..N).any(|e| b[e].is_some() && has_entry(e));
                is_needed.then(|| memory.block(layout)).transpose()
            };
            row[d] = array(&|e| m[e][d])?;
            column[d] = array(&|e| d + 1 < N && m[d][e])?;
        }
        let profile = whole.along::<T>([0, 1, 2].map(|d| d + 1 >= N))?;
        let mut ones = memory.block(profile.layout)?;
        ones.target().set::<N>(profile.domain.own, |_| 1.0);
        Ok(Self { executor, row, column, ones: (ones, profile), has_response: None })
    }

    /// K for the matrix of a `response`, or else for the identity. The flag tells whether it is new.
    fn renew<'a>(
        &'a mut self,
        whole: &'a Executor<N>,
        metric: &MetricTerms<T, N>,
        response: Option<&'a Response<'_, T, N>>,
    ) -> (Matrix<'a, T, N>, bool) {
        let Self { executor, row, column, ones: (ones, profile), has_response } = self;
        let executor = executor.as_ref().unwrap_or(whole);
        let identity = std::array::from_fn(|a| std::array::from_fn(|b| (a == b).then_some(&*ones)));
        let m = response.map_or(Matrix::new(identity, profile), |response| response.matrix);
        let is_new = has_response.replace(response.is_some()) != Some(response.is_some())
            || response.is_some_and(|response| response.is_new);
        if is_new {
            let (own, weights) = (executor.domain.own, metric.row(N - 1).unwrap_or([None; N]));
            let times_b = |values: Row<'_, T, N>, entry: &mut Option<Block<T>>| {
                let Some(entry) = entry else { return };
                entry.target().copy(own, [0; 3], 0);
                let combination = Combination { is_inverse: false, factor: None, weights, values };
                metric.combine(executor, own, combination, entry);
            };
            for d in 0..N {
                times_b(m.rows.map(|row| row[d]), &mut row[d]);
                times_b(m.rows[d], &mut column[d]);
            }
            // So far the row is that of B M, and its last entry still needs Bᵀ.
            let mut corner = row[N - 1].take().expect("no entry on the diagonal is absent");
            let values = row.each_ref().map(Option::as_ref);
            let combination =
                Combination { is_inverse: false, factor: weights[N - 1], weights, values };
            metric.combine(executor, own, combination, &mut corner);
            row[N - 1] = Some(corner);
        }
        let mut rows = m.rows;
        rows.iter_mut().zip(&*column).for_each(|(row, entry)| row[N - 1] = entry.as_ref());
        rows[N - 1] = row.each_ref().map(Option::as_ref);
        (Matrix { rows, executors: [m.executors[0], executor] }, is_new)
    }
}

impl<T: Real, const N: usize> Mapped<T, N> {
    pub fn new(
        projector: Projector<T, N, true>,
        setup: Setup<'_, T, N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let is_open = setup.executor.domain.axes[N - 1].ends.contains(&Boundary::Open);
        Ok(Self {
            projector,
            outflows: setup.outflows.iter().copied().filter(|edge| edge.axis == N - 1).collect(),
            coefficients: Coefficients::new(setup, memory)?,
            held: is_open.then(|| memory.block(setup.executor.layout)).transpose()?,
        })
    }

    /// Projects the `fields`. It keeps the pressure and its force if this `ends_step`.
    fn project(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        Unprojected { geometry, mut v, held, response, .. }: Unprojected<'_, T, N>,
        ends_step: bool,
    ) -> Result<()> {
        let (metric, projector) = (metric_of(geometry), &mut self.projector);
        let (matrix, is_new) = self.coefficients.renew(executor, metric, response.as_ref());
        let stiffness = response.as_ref().map_or(0.0, |response| response.stiffness);
        metric.to_grid(executor, executor.domain.own, v.each_mut().map(|v| &mut **v));
        let fields = Unprojected {
            geometry,
            v: v.each_mut().map(|v| &mut **v),
            faces: None,
            held: across_edges(executor, metric, held, &mut self.held),
            response: Some(Response { matrix, is_new, stiffness, others: SmallVec::new() }),
        };
        let force = if ends_step {
            projector.end_step(executor, dt, fields)?;
            &mut projector.pressure_mut().force
        } else {
            projector.remove_divergence(executor, dt, fields)?;
            projector.passing_force()
        };
        metric.to_space(executor, v);
        metric.gradient_to_space(executor, force);
        for (row, field) in response.into_iter().flat_map(|response| response.others) {
            respond(executor, T::of(dt / 2.0), row, force, field);
        }
        Ok(())
    }
}

/// B `v`, as far as open edges need it. Its last component goes into the `room`, if there is one.
fn across_edges<'a, T: Real, const N: usize>(
    executor: &Executor<N>,
    metric: &MetricTerms<T, N>,
    mut v: [&'a Block<T>; N],
    room: &'a mut Option<Block<T>>,
) -> [&'a Block<T>; N] {
    if let (Some(room), Some(weights)) = (room, metric.row(N - 1)) {
        let (own, values) = (executor.domain.own, v.map(Some));
        room.target().copy(own, [0; 3], 0);
        metric.combine(
            executor,
            own,
            Combination { is_inverse: false, factor: None, weights, values },
            room,
        );
        v[N - 1] = room;
    }
    v
}

impl<T: Real, const N: usize> Projection<T, N> for Mapped<T, N> {
    fn pressure(&self) -> &Pressure<T, N> {
        self.projector.pressure()
    }

    fn pressure_mut(&mut self) -> &mut Pressure<T, N> {
        self.projector.pressure_mut()
    }

    fn set_geometry(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>) {
        self.projector.set_geometry(executor, geometry);
    }

    fn balance(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        mut velocity: [&mut Block<T>; N],
        dt: f64,
    ) -> Result<Option<f64>> {
        let metric = metric_of(geometry);
        across_edges(executor, metric, velocity.each_ref().map(|v| &**v), &mut self.held);
        let mut across = velocity.each_mut().map(|v| &mut **v);
        let Some(room) = &mut self.held else {
            return self.projector.balance(executor, geometry, across, dt);
        };
        across[N - 1] = room;
        let left = self.projector.balance(executor, geometry, across, dt)?;
        // An outflow along the last axis has changed B v, and so changes the last component of v.
        let row = metric.row(N - 1).unwrap_or([None; N]);
        let entry = |d: usize, at| row[d].map_or(T::zero(), |entry| entry.source()[at]);
        for at in self.outflows.iter().flat_map(|edge| edge.points.indices()) {
            let others =
                (0..N - 1).fold(T::zero(), |sum, d| sum + entry(d, at) * velocity[d].source()[at]);
            velocity[N - 1].target()[at] = (room.source()[at] - others) / entry(N - 1, at);
        }
        Ok(left)
    }

    fn end_step(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        fields: Unprojected<'_, T, N>,
    ) -> Result<()> {
        self.project(executor, dt, fields, true)
    }

    fn take_back(&mut self) {
        self.projector.take_back();
    }

    fn remove_divergence(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        fields: Unprojected<'_, T, N>,
    ) -> Result<()> {
        self.project(executor, dt, fields, false)
    }

    fn start_afresh(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        from: FirstPressure<'_, T, N>,
    ) {
        let (is_solved, projector) =
            (matches!(from, FirstPressure::LastSolve(_)), &mut self.projector);
        projector.start_afresh(executor, geometry, from);
        match is_solved {
            true => projector.keep_passing_force(),
            false => {
                metric_of(geometry).gradient_to_space(executor, &mut projector.pressure_mut().force)
            }
        }
    }
}

//! The flux of water over a bed, which moves the depth and carries all else.
//!
//! A step makes an advector C from the predicted velocity, and from that the flux F. Each other field is then
//! divided by the depth, transported with F as its advector, and multiplied by the new depth.

mod kernels;
mod open;

use mpdata_ir::Vip;

use super::Advector;
use super::faces::{below_faces, complete, fill};
use super::predictor::carry;
use super::velocity::{Fields, VipFields};
use crate::domain::Edge;
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::halo::Halo;
use crate::operators::Carrier;
use crate::simd::Real;
use crate::storage::{Block, Memory, Source};
use kernels::{Fill, Join, Leave, Midway, PerDepth, ToLoad, ToMomentum, WeighVelocity};
use open::OpenEdge;

/// A depth that is too small to divide by. It does not flow, and what it holds stays where it is.
pub(crate) fn film<T: Real>() -> f64 {
    T::TINY.sqrt()
}

/// Where the water lies.
#[derive(Clone, Copy)]
pub(crate) struct Basin<'a, T, const N: usize> {
    pub executor: &'a Executor<N>,
    pub geometry: &'a Geometry<T, N>,
    /// With its halos.
    pub bed: &'a Block<T>,
    /// The depth up to which a cell is dry.
    pub dry: f64,
}

/// A field that the water carries.
#[derive(Clone, Copy)]
pub(crate) struct Load<'a, T> {
    /// As it is to be transported, with its halos.
    pub start: &'a Block<T>,
    /// The axis along which it is the momentum. That is lost in a dry cell, and anything else stays there.
    pub axis: Option<usize>,
}

pub(crate) struct Water<T, const N: usize> {
    /// F, the volume that crosses each face in the step. Until that is made, these arrays are spare too.
    pub flux: [Block<T>; N],
    /// Each part of a step uses them in its own way, which keeps its arrays few enough for the cache.
    spare: [Block<T>; 5],
    open: Vec<OpenEdge<T>>,
}

impl<T: Real, const N: usize> Water<T, N> {
    /// The number of fields that it has room for the concentrations of.
    pub const LOADS: usize = 2;

    /// The closures tell whether an open edge holds the momentum across it, and whether the depth has an inflow there.
    pub fn new(
        has_discharge: impl Fn(Edge) -> bool,
        has_inflow: impl Fn(Edge) -> bool,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let mut spare: [Block<T>; 5] = Default::default();
        for block in &mut spare {
            *block = memory.block(executor.layout)?;
        }
        Ok(Self {
            flux: memory.vector(executor.layout)?,
            spare,
            open: OpenEdge::all(&executor.domain, has_discharge, has_inflow),
        })
    }

    /// Takes the flux through the edges that hold the `momentum` across them, which that has for each axis at the middle
    /// of a step of `dt`.
    pub fn take_discharges(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        momentum: Fields<T>,
        dt: f64,
    ) {
        for open in &mut self.open {
            let axis = open.edge.axis;
            open.take_discharge(
                geometry,
                momentum(axis),
                T::of(dt / executor.domain.axes[axis].step),
            );
        }
    }

    /// Makes the `advector` of a step of `dt`, without its halos. It takes the present `depth`, and the fields of the
    /// `vip` as they are `predicted` for the middle of the step.
    pub fn make_advector(
        &mut self,
        Basin { executor, geometry, bed, dry }: Basin<T, N>,
        vip: &Vip,
        (depth, predicted): (&Block<T>, Fields<T>),
        dt: f64,
        advector: &mut Advector<T, N>,
    ) {
        let [forced, middle, ..] = self.spare.as_chunks_mut::<N>().0 else {
            unreachable!("the compiler refuses a bed with three axes")
        };
        let fields = VipFields::new(vip, dry);
        fields.sample(executor, None, predicted, forced);
        for open in &self.open {
            open.slow_down(executor.domain.own, depth, &mut forced[open.edge.axis]);
        }
        fill(executor, forced);
        // The predicted velocity carries itself, which is as accurate as to sample the present one too.
        let across_grid = geometry.g().map_or(&*forced, |_| {
            fields.sample(executor, Some(geometry), predicted, &mut self.flux);
            &self.flux
        });
        carry(executor, geometry, dt, [across_grid, forced], middle);
        complete(executor, middle);
        let scale = std::array::from_fn(|d| T::of(dt / executor.domain.axes[d].step));
        for region in below_faces(&executor.domain) {
            let (velocity, advector) = (middle.each_ref(), advector.components.each_mut());
            executor
                .sweep_over(region, WeighVelocity { scale, h: depth, b: bed, velocity, advector });
        }
        advector.known_courant = None;
    }

    /// Makes the flux from the `advector`, and by that takes the depth from `before` the step to `after` it.
    pub fn move_depth(
        &mut self,
        Basin { executor, geometry, bed, dry }: Basin<T, N>,
        advector: &Advector<T, N>,
        before: &Block<T>,
        after: &mut Block<T>,
    ) {
        let (domain, h, g, film) = (&executor.domain, before, geometry.g(), film::<T>());
        let ([west, east, south, north, midway], advector) =
            (&mut self.spare, advector.components.each_ref());
        executor.sweep_over(
            domain.own.grown(0, 1),
            Leave { film, h, b: bed, g, advector, west, east, south, north },
        );
        if self.open.iter().any(OpenEdge::is_free) {
            executor.sweep(Midway { h, b: bed, g, advector, midway });
        }
        let [lower, upper] = [0, 1].map(|end| std::array::from_fn(|d| &self.spare[2 * d + end]));
        executor.sweep(Join { lower, upper, flux: self.flux.each_mut() });
        let [leaving @ .., midway] = &mut self.spare;
        open::let_through(
            &self.open,
            geometry,
            advector,
            [before, midway],
            &mut leaving[..2 * N],
            &mut self.flux,
        );
        executor.fill(Halo::on_faces(&mut self.flux));

        let ([kept, held, offshore, ..], flux) = (&mut self.spare, self.flux.each_ref());
        // Transport reads them as far out as its first pass goes.
        let region = domain.own.grown(domain.halo - 1, domain.halo - 1);
        executor.sweep_over(region, Fill { dry, film, h, g, flux, after, kept, held, offshore });
    }

    /// Makes the `nth` concentration, from a `load` and the depth `before` the step, and returns it.
    pub fn dissolve(
        &mut self,
        (executor, dry): (&Executor<N>, f64),
        load: Load<T>,
        before: &Block<T>,
        nth: usize,
    ) -> &mut Block<T> {
        let (least, concentration) =
            (if load.axis.is_some() { dry } else { film::<T>() }, &mut self.spare[3 + nth]);
        executor.sweep_over(
            executor.domain.padded(),
            PerDepth { least, load: load.start, h: before, concentration },
        );
        for open in self.open.iter().filter(|open| Some(open.edge.axis) == load.axis) {
            open.slow_down(executor.domain.padded(), before, &mut self.spare[3 + nth]);
        }
        &mut self.spare[3 + nth]
    }

    /// The flux as transport takes it, once the depth has moved, and the concentrations.
    pub fn carrier(&self) -> (Carrier<N, Source<'_, T>>, [Source<'_, T>; 2]) {
        let [kept, held, offshore, first, second] = self.spare.each_ref().map(Block::source);
        let plain = Carrier::plain(self.flux.each_ref().map(Block::source), Some(held));
        (Carrier { kept: Some(kept), offshore: Some(offshore), ..plain }, [first, second])
    }

    /// Turns the transported concentration of a `load` into the `values` of its field, given the depths `before` and
    /// `after` the step.
    pub fn restore(
        (executor, dry): (&Executor<N>, f64),
        Load { start, axis }: Load<T>,
        [before, after]: [&Block<T>; 2],
        values: &mut Block<T>,
    ) {
        match axis {
            Some(_) => executor.sweep(ToMomentum { dry, after, values }),
            None => executor.sweep(ToLoad { film: film::<T>(), start, before, after, values }),
        };
    }
}

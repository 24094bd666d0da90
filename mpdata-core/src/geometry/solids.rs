//! The solid points, and the faces that they close.
//!
//! The kernels of transport know nothing of solids. The advector is 0 on a closed face, and for the time of the sweep,
//! each solid point holds a value like those of the fluid round it.

use super::Rooms;
use crate::domain::Domain;
use crate::error::Result;
use crate::executor::Executor;
use crate::simd::Real;
use crate::storage::{Block, Index, Layout, Offset, Region, Scattered, moved};

pub(crate) struct Solids<T> {
    /// 0 on the solid points and 1 on the others, with its halos.
    pub fluid: Block<T>,
    /// With those in the halos.
    pub points: Scattered,
    pub along: Vec<AlongAxis>,
    pub rooms: Rooms,
    surface: Surface,
}

/// What the solids do along one axis.
pub(crate) struct AlongAxis {
    /// The closed faces of this rank's cells.
    pub closed: Scattered,
    /// The points of fluid that have a closed face.
    pub beside: Scattered,
    /// Those that have two.
    pub pinched: Scattered,
}

impl AlongAxis {
    fn new(domain: &Domain, layout: Layout, axis: usize, is_fluid: &dyn Fn(Index) -> bool) -> Self {
        let closed_faces =
            |at| [-1, 1].into_iter().filter(|&steps| !is_fluid(moved(at, axis, steps))).count();
        let with_at_least = |count| {
            Scattered::new(layout, domain.own, &|at| is_fluid(at) && closed_faces(at) >= count)
        };
        let is_closed = |at| !(is_fluid(at) && is_fluid(moved(at, axis, 1)));
        Self {
            closed: Scattered::new(layout, domain.faces(axis), &is_closed),
            beside: with_at_least(1),
            pinched: with_at_least(2),
        }
    }
}

/// The solid points that have fluid among the 3ᴺ points round them.
///
/// It has those in the halos too, which spares an exchange. Only the upwind flux reads the outermost layer, and a closed
/// face has none.
struct Surface {
    /// Each of them, with the number of those.
    points: Vec<(Offset, usize)>,
    /// For each in turn, the way to those.
    neighbours: Vec<Offset>,
}

impl Surface {
    fn new(domain: &Domain, layout: Layout, is_fluid: &dyn Fn(Index) -> bool) -> Self {
        let around =
            Vec::from_iter(Region::of_shape(domain.axes.iter().map(|_| 1)).grown(1, 1).indices());
        let (mut points, mut neighbours) = (Vec::new(), Vec::new());
        for at in
            domain.own.grown(domain.halo - 1, domain.halo - 1).indices().filter(|&at| !is_fluid(at))
        {
            let (before, ways) = (neighbours.len(), around.iter().copied());
            neighbours.extend(
                ways.filter(|way| is_fluid([0, 1, 2].map(|d| at[d] + way[d])))
                    .map(|way| layout.offset(way)),
            );
            if neighbours.len() > before {
                points.push((layout.offset(at), neighbours.len() - before));
            }
        }
        Self { points, neighbours }
    }
}

impl<T: Real> Solids<T> {
    /// From an array that is like [`fluid`](Self::fluid). All ranks call this together.
    pub fn new<const N: usize>(executor: &Executor<N>, given: &Block<T>) -> Result<Self> {
        let (domain, layout, mut memory) = (&*executor.domain, executor.layout, executor.memory());
        let mut fluid = executor.ranks.agree(memory.block(layout))?;
        fluid.assign(given, domain.padded());
        let given = given.source();
        let is_fluid = |at: Index| given[at] != T::zero();
        Ok(Self {
            fluid,
            points: Scattered::new(layout, domain.padded(), &|at| !is_fluid(at)),
            along: (0..N).map(|axis| AlongAxis::new(domain, layout, axis, &is_fluid)).collect(),
            rooms: Rooms::new(domain, &executor.team, &executor.ranks, &is_fluid, &mut memory)?,
            surface: Surface::new(domain, layout, &is_fluid),
        })
    }

    #[inline]
    pub fn is_solid(&self, at: Index) -> bool {
        self.fluid.source()[at] == T::zero()
    }

    /// Gives each solid point the mean of the fluid among the 3ᴺ points round it. The `field` must have its halos.
    pub fn fill(&self, field: &mut Block<T>) {
        let (mut values, mut rest) = (field.flat_mut(), &self.surface.neighbours[..]);
        for &(point, count) in &self.surface.points {
            let neighbours;
            (neighbours, rest) = rest.split_at(count);
            let sum = neighbours.iter().fold(T::zero(), |sum, way| sum + values[point + way]);
            values[point] = sum / T::of(count as f64);
        }
    }
}

//! The copies that fill a halo, worked out once per grid.

use std::ops::Range;

use mpdata_ir::Parity;

use super::image::Image;
use crate::domain::Domain;
use crate::grid::Axis;
use crate::storage::{Index, Region, moved};

/// Rank `to` fills `region` with `sign` times what rank `from` holds at `offset` from there.
#[derive(Debug)]
pub(super) struct Route {
    pub from: usize,
    pub to: usize,
    pub region: Region,
    pub offset: Index,
    pub sign: i8,
    crosses_pole: bool,
}

impl Route {
    pub fn sign_for(&self, parity: Parity) -> i8 {
        if self.crosses_pole && parity == Parity::Odd { -self.sign } else { self.sign }
    }
}

/// The routes that this rank takes part in, for values on points or for normal components.
pub(super) struct Planner<'a> {
    pub domain: &'a Domain,
    pub axes: &'a [Axis],
    pub depth: isize,
    pub normal: bool,
}

impl Planner<'_> {
    /// The indices around `own` with their images. A rank's last face may itself be an image.
    fn images(&self, axis: usize, own: Range<isize>) -> impl Iterator<Item = (isize, Image)> {
        let around = (own.start - self.depth..own.start).chain(own.end - 1..own.end + self.depth);
        around.map(move |index| (index, Image::of(&self.axes[axis], index, self.normal)))
    }

    fn route(&self, ranks: (usize, usize), axis: usize, index: isize, image: Image) -> Route {
        Route {
            from: ranks.0,
            to: ranks.1,
            region: self.domain.padded().with(axis, index..index + 1),
            offset: moved([0; 3], axis, image.index - index),
            sign: image.sign,
            crosses_pole: image.turned,
        }
    }

    fn involves_me(&self, route: &Route) -> bool {
        route.from == self.domain.rank || route.to == self.domain.rank
    }

    /// Along a later axis, within each slab.
    pub fn within_slabs(&self, axis: usize) -> Vec<Route> {
        let me = self.domain.rank;
        self.images(axis, self.domain.own.range(axis))
            .filter(|&(index, image)| !image.turned && image != Image::itself(index))
            .map(|(index, image)| self.route((me, me), axis, index, image))
            .collect()
    }

    /// Whole slabs, along the first axis.
    pub fn between_slabs(&self) -> Vec<Route> {
        let Self { domain, .. } = self;
        let owner =
            |slab| (0..domain.ranks).rfind(|&r| domain.slabs_of(r).start <= slab).unwrap_or(0);
        let routes = (0..domain.ranks).flat_map(|to| {
            self.images(0, domain.slabs_of(to))
                .filter(move |&(index, image)| image != Image::itself(index) || owner(index) != to)
                .map(move |(index, image)| self.route((owner(image.index), to), 0, index, image))
        });
        routes.filter(|route| self.involves_me(route)).collect()
    }

    /// Strips along the poles, from the other side of the globe.
    pub fn across_poles(&self) -> Vec<Route> {
        let Self { domain, .. } = self;
        if domain.axes.len() == 1 {
            return Vec::new();
        }
        let half = domain.whole.hi[0] / 2;
        let mut routes = Vec::new();
        for (index, image) in self.images(1, domain.own.range(1)).filter(|(_, image)| image.turned)
        {
            for pair in (0..domain.ranks).flat_map(|a| (0..domain.ranks).map(move |b| (a, b))) {
                for turn in [half, -half] {
                    let mut route = self.route(pair, 1, index, image);
                    let held = domain.slabs_of(route.from);
                    route.region = route.region.with(0, domain.slabs_of(route.to));
                    route.region = route.region.within(0, held.start - turn..held.end - turn);
                    route.offset[0] = turn;
                    if !route.region.is_empty() && self.involves_me(&route) {
                        routes.push(route);
                    }
                }
            }
        }
        routes
    }
}

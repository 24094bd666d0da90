//! The bodies of fluid that the solids seal off from each other.
//!
//! Each rank floods its own points, and labels each body by its first point. The labels that meet across a seam or
//! between two ranks are then joined. So the numbers of the rooms do not depend on how the grid is split.

use std::collections::BTreeMap;

use crate::domain::Domain;
use crate::error::Result;
use crate::halo::{Halo, Halos};
use crate::parallel::{Ranks, Team};
use crate::storage::{Block, Index, Layout, Memory, moved};

/// The label of a point that is solid, or not yet flooded.
const NONE: f64 = 0.0;

pub(crate) struct Rooms {
    /// On all ranks together.
    pub count: usize,
    /// For each point, 1 more than the number of its room.
    labels: Block<f64>,
}

impl Rooms {
    pub(super) fn new(
        domain: &Domain,
        team: &Team,
        ranks: &Ranks,
        is_fluid: &dyn Fn(Index) -> bool,
        memory: &mut Memory,
    ) -> Result<Self> {
        let mut labels =
            ranks.agree(memory.block(Layout::new::<f64>(domain.own, [domain.halo; 3], None)))?;
        let mut links = flood(domain, is_fluid, &mut labels);
        Halos::new(domain, &domain.axes, domain.halo).fill(
            team,
            ranks,
            [Halo::scalar(&mut labels)],
        );
        links.extend(across_seams(domain, &labels));
        links.sort_unstable();
        links.dedup();
        let (count, numbers) = number(&ranks.all_gather_uneven(links));
        let mut values = labels.target();
        for at in domain.own.indices().filter(|&at| is_fluid(at)) {
            values[at] = (numbers[&(values[at] as u64)] + 1) as f64;
        }
        Ok(Self { count, labels })
    }

    /// The room of one of this rank's points, unless that is solid.
    #[inline]
    pub fn of(&self, at: Index) -> Option<usize> {
        (self.labels.source()[at] as usize).checked_sub(1)
    }
}

/// Two labels of one room.
type Link = [u64; 2];

/// Labels this rank's points, and links each label to itself.
fn flood(domain: &Domain, is_fluid: &dyn Fn(Index) -> bool, labels: &mut Block<f64>) -> Vec<Link> {
    let (own, mut labels, mut links, mut front) =
        (domain.own, labels.target(), Vec::new(), Vec::new());
    for first in own.indices().filter(|&at| is_fluid(at)) {
        if labels[first] != NONE {
            continue;
        }
        let label = 1 + (0..3).fold(0, |nth, d| nth * domain.whole.hi[d] + first[d]);
        links.push([label as u64; 2]);
        labels[first] = label as f64;
        front.push(first);
        while let Some(at) = front.pop() {
            for (d, steps) in (0..own.dims).flat_map(|d| [(d, -1), (d, 1)]) {
                let next = moved(at, d, steps);
                if own.range(d).contains(&next[d]) && labels[next] == NONE && is_fluid(next) {
                    labels[next] = label as f64;
                    front.push(next);
                }
            }
        }
    }
    links
}

/// The links between this rank's last points along each axis and those that come next.
fn across_seams(domain: &Domain, labels: &Block<f64>) -> Vec<Link> {
    let (own, labels) = (domain.own, labels.source());
    let continued =
        (0..own.dims).filter(|&d| domain.axes[d].wraps() || own.hi[d] < domain.whole.hi[d]);
    let pairs = continued.flat_map(|d| {
        own.plane(d, own.hi[d] - 1).indices().map(move |at| [labels[at], labels[moved(at, d, 1)]])
    });
    pairs.filter(|pair| !pair.contains(&NONE)).map(|pair| pair.map(|label| label as u64)).collect()
}

/// How many rooms the `links` make, and the number of each label's. They are in the order of their first points.
fn number(links: &[Link]) -> (usize, BTreeMap<u64, usize>) {
    // Each label points to an earlier one of its room, or to itself.
    let mut earlier = BTreeMap::from_iter(links.iter().flatten().map(|&label| (label, label)));
    for link in links {
        let [a, b] = link.map(|mut label| {
            while earlier[&label] != label {
                let skipping = earlier[&earlier[&label]];
                earlier.insert(label, skipping);
                label = skipping;
            }
            label
        });
        earlier.insert(a.max(b), a.min(b));
    }
    let (mut count, mut numbers) = (0, BTreeMap::new());
    for (label, other) in earlier {
        let number = numbers.get(&other).copied().unwrap_or(count);
        count += usize::from(other == label);
        numbers.insert(label, number);
    }
    (count, numbers)
}

"""Random solids, and the rooms that they seal off, worked out apart from the library."""

import math

import numpy as np

import mpdata as mp
from grids import ends


def with_solids(geometry, fields, keywords=None, *, seed=0, mask=None, **settings):
    """A model of the `geometry` whose `Aux` field `land` is 1 in its solids."""
    keywords = {"solid": "land > 0.5", **(keywords or {})}
    model = geometry.model({"land": mp.Aux(), **fields}, keywords, **settings)
    model.land = scattered(model.land.shape, seed) if mask is None else mask
    return model, model.land > 0.5


def scattered(shape, seed):
    """Single points and clumps, also on edges and seams, and a pocket with a shell one point thick."""
    random = np.random.default_rng(seed)
    solid = random.random(shape) < random.uniform(0.05, 0.3)
    solid[(slice(3),) * len(shape)] = True
    solid[(1,) * len(shape)] = False
    return np.roll(solid, [random.integers(n) for n in shape], range(len(shape)))


def beside(geometry, values, axis, side, outside=None):
    """The `values` of each point's neighbour. Beyond an edge that is the point itself, or `outside`."""
    moved = np.roll(values, -side, axis)
    if ends(geometry.axes[axis])[0] != "periodic":
        edge = (slice(None),) * axis + (-1 if side > 0 else 0,)
        moved[edge] = values[edge] if outside is None else outside
    return moved


def rooms(geometry, solid):
    """For each body of fluid, which points it has."""
    labels = np.where(solid, np.inf, np.arange(solid.size).reshape(solid.shape))
    for _ in range(solid.size):
        around = [beside(geometry, labels, d, side) for d in range(solid.ndim) for side in (-1, 1)]
        lowest = np.where(solid, np.inf, np.min([labels, *around], axis=0))
        if (lowest == labels).all():
            break
        labels = lowest
    return [labels == label for label in np.unique(labels[~solid])]


def volumes(geometry, model):
    return math.prod(geometry.widths(model, axis) for axis in range(len(geometry.axes)))

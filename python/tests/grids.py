"""Small grids of every geometry, with the weights of their cells worked out apart from the library."""

import math
from dataclasses import dataclass, field

import numpy as np

import mpdata as mp

RADIUS = 3.0
LEVELS = [k + 0.07 * k * k for k in range(9)]


def ground(x, y=0.0):
    return 0.8 + 0.6 * np.sin(x * math.tau / 6) * np.cos(y / 2)


def hills(*at):
    return at[-1] + ground(*at[:-1]) * (1 - at[-1] / 8)


@dataclass
class Geometry:
    dims: str
    axes: list
    coordinates: str | None = None
    settings: dict = field(default_factory=dict)

    def model(self, fields, keywords=None, **settings):
        """A model of these `fields`. It transports `s` unless they say otherwise."""
        body = {"s": mp.Scalar(), **fields}
        body["__annotations__"] = {k: float for k, v in body.items() if isinstance(v, float)}
        arguments = {"dims": self.dims, "coordinates": self.coordinates, **(keywords or {})}
        kind = type("Trial", (mp.Model,), body, **arguments)
        return kind(self.axes, **{"dt": 0.1, **self.settings, **settings})

    @property
    def names(self):
        return self.dims.split()

    def scale(self, model, axis):
        """The distance per index along an axis."""
        at, step = model.coordinates(), self.axes[axis].step
        if self.coordinates == "sphere" and axis < 2:
            return step * RADIUS * np.cos(at[1] * (axis == 0))
        if self.coordinates in ("stretched", "terrain") and axis == len(at) - 1:
            return np.gradient(at[axis], axis=axis)
        return np.full(at[0].shape, step)

    def widths(self, model, axis):
        """The width of each cell along an axis. One on a wall is a half."""
        widths = np.moveaxis(self.scale(model, axis), axis, 0)
        for index, end in zip((0, -1), ends(self.axes[axis])):
            widths[index] /= 2 if end == "rigid" else 1
        return np.moveaxis(widths, 0, axis)


def ends(axis):
    return list(axis.boundaries)


def rough(model, seed=0, low=1.0, high=2.0):
    return np.random.default_rng(seed).uniform(low, high, model.coordinates()[0].shape)


AROUND, WALLS = mp.Axis.periodic(12, step=0.5), mp.Axis.rigid(9)
THROUGH = mp.Axis.open(7, step=0.7, origin=-1.0)
GLOBE = list(mp.Grid.sphere(12, 6))

GEOMETRIES = {
    "line": Geometry("x", [WALLS]),
    "ring": Geometry("x", [AROUND]),
    "column": Geometry("z", [WALLS], "stretched", {"levels": LEVELS}),
    "plane": Geometry("x y", [AROUND, mp.Axis.periodic(7, step=0.9)]),
    "basin": Geometry("x y", [WALLS, THROUGH]),
    "box": Geometry("x y z", [AROUND, THROUGH, WALLS]),
    "stretched": Geometry("x z", [AROUND, WALLS], "stretched", {"levels": LEVELS}),
    "layers": Geometry("x y z", [THROUGH, AROUND, WALLS], "stretched", {"levels": LEVELS}),
    "globe": Geometry("lon lat", GLOBE, "sphere", {"radius": RADIUS}),
    "shell": Geometry("lon lat z", [*GLOBE, WALLS], "sphere", {"radius": RADIUS}),
    "ridge": Geometry("x z", [AROUND, WALLS], "terrain", {"heights": hills}),
    "hills": Geometry("x y z", [AROUND, THROUGH, WALLS], "terrain", {"heights": hills}),
}
FLAT = [name for name, it in GEOMETRIES.items() if it.coordinates != "terrain"]


def diffusion(geometry, model, k, density=1.0, solid=False, is_held=False):
    """The matrix of (1/ρ) ∇·(ρ k ∇s) by finite volumes, with nothing through the edges.

    Nothing crosses the surface of the `solid` points either, unless s `is_held` at 0 there.
    """
    at = model.coordinates()
    shape, number = at[0].shape, np.arange(at[0].size).reshape(at[0].shape)
    widths = [geometry.widths(model, axis) for axis in range(len(shape))]
    k, density, solid = (np.broadcast_to(it, shape) for it in (k, density, solid))
    matrix = np.zeros((number.size, number.size))
    for axis, described in enumerate(geometry.axes):

        def on_faces(values, axis=axis):
            return (values + np.roll(values, -1, axis)) / 2

        area = math.prod((it for d, it in enumerate(widths) if d != axis), start=np.ones(shape))
        is_height = geometry.coordinates == "stretched" and axis == len(shape) - 1
        gap = np.roll(at[axis], -1, axis) - at[axis] if is_height else geometry.scale(model, axis)
        reach = on_faces(area) / gap
        if ends(described)[0] != "periodic":
            np.moveaxis(reach, axis, 0)[-1] = 0
        conductance = (
            reach * on_faces(density) * on_faces(k) * (on_faces(1.0 * solid) == 0)
        ).ravel()
        here, there = number.ravel(), np.roll(number, -1, axis).ravel()
        for a, b in [(here, there), (there, here)]:
            np.add.at(matrix, (a, b), conductance)
            np.add.at(matrix, (a, a), -conductance)
            touches = is_held * ~solid.ravel()[a] * solid.ravel()[b]
            np.add.at(matrix, (a, a), -2 * touches * reach.ravel() * (density * k).ravel()[a])
    masses = (density * math.prod(widths)).ravel()
    return matrix / masses[:, None], masses

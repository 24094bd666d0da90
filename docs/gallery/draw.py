"""Draws those pictures of the gallery that need a finer grid than their examples have.

`python docs/gallery/draw.py [NAME ...]` takes about a quarter of an hour for all. The other pictures are as the Rust
examples draw them.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import mpdata as mp

GALLERY = Path(__file__).resolve().parent
sys.path.append(str(GALLERY.parents[1] / "python/examples"))

from boundary_layer import BoundaryLayer
from gyre import DAY, WIDTH, Gyre
from solid_body import Wake
from stratocumulus import Deck
from street import Street
from tsunami import Tsunami
from two_layers import Layers

Picture = tuple[mp.Model, str, dict[str, Any]]
"""A model at its last moment, the field to show, and the options of its `Plot`."""


def boundary_layer() -> Picture:
    across = mp.Axis.periodic(128, step=25, unit="m")
    grid = [across, across, mp.Axis.rigid(76, step=20, unit="m")]
    model = BoundaryLayer(grid, dt=20, adaptive=mp.Adaptive(0.8, max_dt=20))
    noise = np.random.default_rng(1).uniform(-0.05, 0.05, model.grid.shape)
    model.tht = lambda x, y, z: noise * np.maximum(1 - z / 500, 0)
    model.advance_to(6000)
    return model, "v_z", {"range": (-1.2, 1.2)}


def stratocumulus() -> Picture:
    grid = [mp.Axis.periodic(512, step=6.25, unit="m"), mp.Axis.rigid(241, step=5, unit="m")]
    model = Deck(grid, viscosity=0.3, adaptive=mp.Adaptive(0.5, max_dt=3))
    model.tht = lambda x, z: np.where(z < 840, 289 + 0.05 * np.sin(x * z), 297.5 + np.cbrt(z - 840))
    model.water = lambda x, z: np.where(z < 840, 9e-3, 1.5e-3)
    model.advance_to(1800)
    return model, "cloud", {}


def solid_body() -> Picture:
    grid = [mp.Axis.open(385, step=1 / 24, origin=-4), mp.Axis.rigid(193, step=1 / 24, origin=-4)]
    model = Wake(grid, dt=1 / 96, prs_tol=1e-5)
    model.v = [1, lambda x, y: 0.5 * np.exp(-((x - 1.5) ** 2) - y**2)]
    model.advance_to(50)
    return model, "vorticity", {"range": (-3, 3)}


def street() -> Picture:
    step = 2 / 3
    grid = [
        mp.Axis.open(161, step=step, origin=-48, unit="m"),
        mp.Axis.periodic(32, step=step, unit="m"),
        mp.Axis.rigid(61, step=step, unit="m"),
    ]
    model = Street(grid, dt=0.05, adaptive=mp.Adaptive(0.7), prs_tol=1e-4)
    model.roof = lambda x, y, z: np.where(abs(abs(x) - 16) < 7, np.where(x < 0, 15, 17), 0)
    model.v[2] = np.random.default_rng(1).uniform(-0.1, 0.1, model.grid.shape)
    model.advance_to(150)
    return model, "fumes", {"range": (0, 0.3), "arrows": ("v_x", "v_z")}


def tsunami() -> Picture:
    grid = [mp.Axis.open(n, step=50, origin=at, unit="m") for n, at in [(801, -28e3), (481, -12e3)]]
    model = Tsunami(grid, dt=0.5, adaptive=mp.Adaptive(0.5))
    from_shore = np.hypot(*model.coordinates()) - 2e3
    model.ground = np.maximum(-from_shore / 100 - (from_shore.clip(0) / 350) ** 2, -model.depth)
    model.h = np.maximum(-model.ground, 0)
    model.advance_to(600)
    return model, "surface", {"range": (-2, 2)}


def two_layers() -> Picture:
    grid = [mp.Axis.periodic(points, step=np.pi / 384) for points in (768, 384)]
    model = Layers(grid, beta=16, drag=4, adaptive=mp.Adaptive(0.5, max_dt=0.01))
    model.upper = lambda x, y: np.sin(5 * x + np.sin(2 * y)) + np.cos(4 * x - 2 * y + np.cos(x))
    model.advance_to(4)
    return model, "upper", {}


def gyre() -> Picture:
    model = Gyre([mp.Axis.rigid(321, step=WIDTH / 320, unit="m")] * 2, dt=DAY / 16)
    x, y = (it / WIDTH for it in model.coordinates())
    model.land = x < 0.03 + 0.2 * y**2 + 0.15 * np.exp(-(((y - 0.55) / 0.08) ** 2))
    model.advance_to(40 * DAY)
    return model, "transport", {"contours": 12}


def draw(problem: Callable[[], Picture]) -> None:
    model, field, options = problem()
    with tempfile.TemporaryDirectory() as folder:
        model.output(mp.Plot(folder, fields=[field], **options))
        model.advance(0)
        shutil.copy(next(Path(folder).glob("*.png")), GALLERY / f"{problem.__name__}.png")


if __name__ == "__main__":
    for problem in [boundary_layer, stratocumulus, solid_body, street, tsunami, two_layers, gyre]:
        if problem.__name__ in sys.argv[1:] or not sys.argv[1:]:
            draw(problem)

"""Models of shallow water over a bed, and what the tests measure of them."""

import numpy as np

import mpdata as mp

G = 9.81


def momentum(force="-g h ∇(h + b)"):
    return mp.Vector().rhs(force)


def sea(axes, fields=None, keywords=None, **settings):
    """With the depth `h`, the momentum `q` and the bed `b`, unless `fields` and `keywords` say otherwise."""
    body = {"h": mp.Scalar(), "q": momentum(), "b": mp.Aux(), "g": G, **(fields or {})}
    body["__annotations__"] = {name: float for name, it in body.items() if isinstance(it, float)}
    dims = "x y" if isinstance(axes, mp.Grid) or len(axes) == 2 else "x"
    arguments = {"dims": dims, "vip": "q / h", "bed": "b", **(keywords or {})}
    return type("Sea", (mp.Model,), body, **arguments)(axes, **settings)


def flooded(model, bed, surface=0.0):
    """The model with water up to a `surface`. Both are arrays, numbers or functions of the coordinates."""
    model.b = bed
    surface = surface(*model.coordinates()) if callable(surface) else surface
    model.h = np.maximum(surface - model.b, 0)
    return model


def energy(model, weight=1.0):
    """That above a lake at the level 0. A cell on a wall counts by half."""
    h, b = (np.array(it, dtype=float) for it in (model.h, model.b))
    squares = sum(np.array(it, dtype=float) ** 2 for it in model.q)
    kinetic = np.divide(squares, 2 * h, out=np.zeros_like(h), where=h > 0)
    density = weight * (kinetic + model.g / 2 * ((h + b) ** 2 - np.maximum(b, 0) ** 2))
    for axis in model.grid.axes:
        ends = [0.5 if end == "rigid" else 1 for end in axis.boundaries]
        density = density.sum(axis=0) - (1 - ends[0]) * density[0] - (1 - ends[1]) * density[-1]
    return float(density)


def beach(slope, fields=None, keywords=None, **settings):
    """A hump of 0.1 m runs at a shore."""
    model = sea([mp.Axis.rigid(101, step=1e3)], fields, keywords, **{"dt": 10, **settings})
    hump = 0.1 * np.exp(-(((model.coordinates()[0] - 70e3) / 8e3) ** 2))
    return flooded(model, lambda x: np.clip(slope * (10.5e3 - x), -100, 20), hump)


def rocks(ridge, seed=0, fields=None, keywords=None, axis=mp.Axis.periodic, **settings):
    """A bed that is drawn at each point, a sixth of it dry, with a `ridge` of water."""
    model = sea([axis(32, step=1e3)] * 2, fields, keywords, **{"dt": 10, **settings})
    bed = np.random.default_rng(seed).uniform(-100, 20, (32, 32))
    crest = ridge * np.exp(-(((model.coordinates()[0] - 16e3) / 3e3) ** 2))
    return flooded(model, bed, crest * (bed < 0))


def strait(shape, **settings):
    """Rocks between open edges, with a tide at one end and a stream that brings a dye at the other."""
    q = momentum().edge("x_max", outflow="sqrt(g max(-b, 0)) (h + b - sin(t / 50))")
    fields = {
        "h": mp.Scalar().edge("x_min", inflow="max(1 - b, 0)"),
        "q": q.edge("x_min", outflow="-0.5 max(-b, 0)"),
        "dye": mp.Scalar().edge("x_min", inflow="h"),
        "salt": mp.Scalar(),
    }
    axes = [mp.Axis.open(shape[0], step=1e3), *(mp.Axis.rigid(n, step=1e3) for n in shape[1:])]
    model = sea(axes, fields, dt=5, adaptive=mp.Adaptive(0.5), **settings)
    flooded(
        model, lambda *at: 50 * np.sin(sum(at) ** 2) - 35, lambda x, *_: 1 + np.cos(x / 5e3) / 2
    )
    model.salt = 35 * model.h
    return model

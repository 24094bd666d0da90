"""The models of the Rust examples and tests give Rust's bits, on every vector width.

Each is read from its Rust source, and continues a checkpoint of `tests/common/twins.rs`. It must then
write the very bytes that Rust did.
"""

import ctypes
import functools
import math

import numpy as np
import pytest

import mpdata as mp
from common import twin
from rust_source import grid_in, model_class


@np.vectorize
def valley_floor(x, z):
    return z + math.cos(x * math.tau / 17) * (2 - z / 5)


@ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double, ctypes.c_double)
def softened(a, b):
    return a * b / (1 + a)


def adaptive(courant, max_dt, **others):
    return {"dt": None, "adaptive": mp.Adaptive(courant, max_dt=max_dt), **others}


SETTINGS = {
    "ash_cloud.AshCloud": {},
    "boundary_layer.BoundaryLayer": {},
    "cavity.Cavity": {},
    "density_current.DensityCurrent": {},
    "ekman_layer.Column": {"levels": [k * k + k for k in range(11)]},
    "globe.Globe": {},
    "gyre.Gyre": {},
    "harmonic_oscillator.Oscillator": {},
    "mountain_waves.Mountain": {"heights": valley_floor},
    "plume.Plume": {},
    "plume_source.Plume": {},
    "plume_source.Retrace": {},
    "rayleigh_benard.Layer": {},
    "reaction.Reactor": {},
    "rossby_haurwitz.Barotropic": {},
    "seamount.Channel": {},
    "shoreline.Basin": {},
    "solid_body.Wake": {},
    "stratocumulus.Deck": {},
    "street.Street": {"adaptive": mp.Adaptive(0.7), "prs_tol": 1e-5},
    "thermal.Thermal": {},
    "tsunami.Tsunami": {"adaptive": mp.Adaptive(0.5)},
    "two_layers.Layers": {},
    "warm_rain.WarmRain": {},
    "research.Storm": {"prs_tol": 1e-9},
    "research.Stirred": adaptive(0.4, 1),
    "research.Seepage": adaptive(0.1, 0.5),
    "research.Fjord": adaptive(0.2, 1),
    "research.Marsh": adaptive(0.1, 0.5, vip_eps=1e-3),
    "research.Valley": adaptive(0.2, 0.5, heights=valley_floor),
    "research.Planet": adaptive(0.1, 0.3, radius=10),
    "research.Shaft": {"levels": [k * (1 + k / 20) for k in range(19)]},
    "research.Estuary": adaptive(0.4, 1),
    "research.Lake": {"levels": [0, 1, 2.2, 3.6, 5.2]},
    "research.Lagoon": {},
    "research.Weir": {"levels": [k * (1 + k / 20) for k in range(9)]},
    "research.Archipelago": adaptive(0.3, 0.5, radius=10),
    "research.Mudflat": adaptive(0.3, 0.5, radius=10),
    "twins.Deformation": {},
    "twins.Functions": {},
    "twins.Chains": {},
}
SOURCES = {"research": "tests/common/research.rs", "twins": "tests/suite/twins.rs"}


@functools.cache
def class_of(name):
    source, struct = name.split(".")
    return model_class(SOURCES.get(source, f"examples/{source}.rs"), struct, softened=softened)


@pytest.mark.parametrize("simd", mp.Simd.available())
@pytest.mark.parametrize("name", SETTINGS)
def test_python_continues_a_rust_run_to_the_same_bytes(name, simd, tmp_path):
    start = twin(f"{name}.start.nc")
    model = class_of(name)(grid_in(start), simd=simd, warnings=False, **{"dt": 1, **SETTINGS[name]})
    model.restore(start)
    model.advance(20)
    model.checkpoint(tmp_path / "end.nc")
    assert (tmp_path / "end.nc").read_bytes() == twin(f"{name}.end.nc").read_bytes()

"""A field with a `.flow(..)` moves as it would in a model that had that flow."""

import copy
import math

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import mpdata as mp
from common import refused
from grids import GEOMETRIES, rough

FLOWS = [
    ("plane", {"velocity": "[0.3 + sin(t), 0.2]"}),
    ("plane", {"velocity": "[0.3 s, -0.2 s]"}),
    ("basin", {"stream_function": "0.3 sin(π x / 8) sin(y + t)"}),
    ("ridge", {"velocity": "[0.2 s, 0]"}),
    ("globe", {"stream_function": "cos(lon + t) cos(lat)"}),
]


@pytest.mark.parametrize("name, flow", FLOWS)
@pytest.mark.parametrize("opts", ["iga fct dfl", "iga div_3rd fct dfl"])
@pytest.mark.parametrize("drifts", [False, True])
def test_it_gives_the_bits_of_the_models_flow_also_after_a_copy(name, flow, opts, drifts):
    def fields(**flow):
        all = {"s": mp.Scalar().rhs("-0.1 s"), "v": mp.Vector(), "c": mp.Tracers(2)}
        for field in all.values():
            if flow:
                field.flow(**flow)
            if drifts:
                field.drift("[0, -0.1]")
        return all

    geometry = GEOMETRIES[name]
    alike = geometry.model(fields(), {**flow, "opts": opts}, warnings=False)
    own = geometry.model({"still": mp.Scalar(), **fields(**flow)}, {"opts": opts}, warnings=False)
    own.still = rough(own)
    for model in (alike, own):
        model.s, model.v, model.c = rough(own), *[[rough(own, 1), rough(own, 2)]] * 2
        model.advance(4)
    own = copy.deepcopy(own)
    for model in (alike, own):
        model.advance(4)
    assert_array_equal([own.s, *own.v, *own.c], [alike.s, *alike.v, *alike.c])
    assert_array_equal(own.still, rough(own))
    assert own.courant() == alike.courant()


def test_it_sets_the_step_and_is_checked_like_the_models():
    plane, fast = (
        GEOMETRIES["plane"],
        {"s": mp.Scalar().flow(velocity="[u, w y]"), "u": 2.0, "w": 0.0},
    )
    model = plane.model(fast, adaptive=mp.Adaptive(0.5))
    assert "the `flow` of `s`" in model.step_limit().cause
    model.advance(2)
    assert model.dt == pytest.approx(0.125)
    for settings, phrase in [({"u": 6}, "Courant number is 1.2"), ({"w": 0.1}, "divergence")]:
        with refused(mp.Error, phrase):
            plane.model(fast, **settings).advance(1)


class Layers(mp.Model, dims="x y"):
    upper = mp.Scalar().flow(stream_function="u y - mean - shear").rhs("-2 f u ∂x(mean + shear)")
    lower = mp.Scalar().flow(stream_function="-u y - mean + shear").rhs("2 f u ∂x(mean - shear)")
    mean = mp.Aux().solve("∇²mean = (upper + lower) / 2")
    shear = mp.Aux().solve("∇²shear - 2 f shear = (upper - lower) / 2")
    u: float = 0.5
    f: float = 4


@pytest.mark.parametrize("k, m", [(1, 1), (2, 0)])
def test_two_layers_are_unstable_at_the_rate_of_the_theory(k, m):
    model = Layers([mp.Axis.periodic(64, step=math.tau / 64)] * 2, dt=0.05)
    model.upper = lambda x, y: 1e-9 * np.sin(k * x + m * y)
    early, late = (model.advance_to(time) and model.mean.std() for time in (10, 14))
    size = k * k + m * m
    assert math.log(late / early) / 4 == pytest.approx(
        k * 0.5 * math.sqrt((8 - size) / (8 + size)), rel=0.02
    )

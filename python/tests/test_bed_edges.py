"""Open edges over a bed: waves that leave, tides and rivers."""

import numpy as np
import pytest

import mpdata as mp
from common import bits
from seas import energy, flooded, momentum, sea, strait

pytestmark = pytest.mark.filterwarnings("error")

LEAVING = "sqrt(g max(-b, 0)) (h - max(-b, 0))"


@pytest.mark.parametrize("courant", [0.25, 0.8])
def test_a_wave_leaves(courant):
    fields = {"q": momentum().edge("x", outflow=LEAVING), "g": 1.0}
    model = sea([mp.Axis.open(201)], fields, dt=courant)
    flooded(model, -1, lambda x: 1e-3 * np.exp(-(((x - 100) / 10) ** 2))).advance_to(160)
    assert abs(model.h - 1).max() < 0.025 * 5e-4


@pytest.mark.parametrize(
    "keywords", [{}, {"real": "f32"}, {"dims": "lon lat", "coordinates": "sphere"}]
)
def test_waves_leave_a_rough_sea_whose_shores_cross_the_edges(keywords):
    q = momentum()
    for axis in keywords.get("dims", "x y").split():
        q.edge(axis, outflow=LEAVING)
    step, settings = (0.01, {"radius": 1e5}) if "dims" in keywords else (1e3, {})
    grid = [mp.Axis.open(n, step=step, origin=50 * step) for n in (33, 28)]
    fields = {"q": q, "dye": mp.Scalar()}
    model = sea(grid, fields, keywords, dt=5, adaptive=mp.Adaptive(0.8), **settings)
    x, y = (it / step - 50 for it in model.coordinates())
    bed = 30 * np.sin(x / 3) * np.cos(y / 4) - 20 + np.random.default_rng(0).uniform(-3, 3, x.shape)
    flooded(model, bed, 2 * np.exp(-((x - 14) ** 2 + (y - 12) ** 2) / 30) * (bed < 0))
    model.dye, before = 0.3 * model.h, energy(model)
    model.advance(6000)
    assert model.h.min() == 0 and energy(model) < 0.01 * before
    assert model.dye == pytest.approx(0.3 * model.h, abs=1e4 * float(np.finfo(model.h.dtype).eps))


@pytest.mark.parametrize(
    "h, q",
    [
        (mp.Scalar(), momentum().edge("x_max", outflow="sqrt(5 g) (h - 5 - tide)")),
        (mp.Scalar().edge("x_max", value="tide - b"), momentum()),
    ],
)
def test_a_slow_tide_floods_a_beach_and_leaves_it(h, q):
    tide = mp.Derived("sin(2π t / 2e4) min(t / 2e3, 1)")
    fields = {"h": h, "q": q.rhs("-0.003 ‖q‖ q / h²", "backward"), "tide": tide}
    model = sea([mp.Axis(41, "rigid", "open", step=20)], fields, dt=1, adaptive=mp.Adaptive(0.5))
    flooded(model, lambda x: 3 - x / 100)
    for time, level in [(5e3, 1), (15e3, -1), (25e3, 1)]:
        model.advance_to(time)
        assert model.h == pytest.approx(np.maximum(level - model.b, 0), abs=0.04)


def test_a_river_fills_a_dry_basin_with_its_discharge():
    q = momentum().rhs("-0.01 ‖q‖ q / h²", "backward").edge("x_min", outflow="-0.2")
    fields = {"q": q, "silt": mp.Scalar().edge("x_min", inflow="0.7 h")}
    model = sea([mp.Axis(51, "open", "rigid", step=5)], fields, dt=0.2, adaptive=mp.Adaptive(0.5))
    model.b = lambda x: -x / 200
    model.advance_to(1500)
    # The discharge is that through the point on the edge, which halves its cell.
    assert model.integral(model.h) - 2.5 * model.h[0] == pytest.approx(0.2 * 1500, rel=1e-12)
    assert model.silt[:30] == pytest.approx(0.7 * model.h[:30], rel=1e-3)


def test_an_outflow_takes_no_more_than_there_is():
    q = momentum().rhs("-0.01 ‖q‖ q / h²", "backward").edge("x", outflow="5").edge("y", outflow="5")
    model = sea([mp.Axis.open(9)] * 2, {"q": q, "dye": mp.Scalar()}, dt=0.02, warnings=False)
    model.h, model.dye = 0.5, 0.5
    for _ in range(100):
        model.advance(5)
        assert model.h.min() >= 0 and model.dye == pytest.approx(model.h, abs=1e-12)
    assert model.h.max() < 0.05


def test_a_fast_stream_brings_in_its_depth_and_takes_its_load_out():
    """No wave can go upstream, so the inflow replaces all that was there."""
    fields = {
        "h": mp.Scalar().edge("x_min", inflow=0.2),
        "q": momentum().edge("x_min", inflow="1.2 e_x"),
        "silt": mp.Scalar().edge("x_min", inflow=0.1),
        "salt": mp.Scalar(),
    }
    model = sea([mp.Axis.open(30)], fields, dt=0.08, warnings=False)
    model.h, model.q, model.silt, model.salt = 0.1, [0.5], 0.3, 3.5
    model.advance_to(40)
    assert np.array([model.h, model.q[0], model.silt, model.salt]).T == pytest.approx(
        np.tile([0.2, 1.2, 0.1, 7], (30, 1)), rel=1e-6
    )


@pytest.mark.parametrize("shape", [(50_001,), (301, 173)])
def test_any_threads_and_vectors_give_the_same_bits(shape):
    models = [
        strait(shape, threads=1),
        *(strait(shape, threads=3, simd=it) for it in mp.Simd.available()),
    ]
    for model in models:
        model.advance(12)
    assert models[0].dye.max() > 1 and models[0].salt == pytest.approx(35 * models[0].h, abs=1e-9)
    assert all(bits(model) == bits(models[0]) for model in models)

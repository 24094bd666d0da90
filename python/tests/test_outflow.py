"""Open edges that let a flow or a wave leave, and edges whose values are made of the fields."""

import numpy as np
import pytest
import xarray as xr

import mpdata as mp
from common import bits, refused
from grids import hills

pytestmark = pytest.mark.filterwarnings("error")

STEP = 1 / 16


def channel(v, length=33, keywords=None, fields=None, **settings):
    keywords = {"dims": "x z", "vip": "v", "prs_scheme": "fft", **(keywords or {})}
    kind = type("Channel", (mp.Model,), {"v": v, **(fields or {})}, **keywords)
    grid = [mp.Axis.open(length, step=STEP), mp.Axis.rigid(17, step=STEP)]
    return kind(grid, **{"dt": 0.015, **settings})


def with_vortex(model, wind, strength=0.12):
    x, z = model.coordinates()
    chi = strength * np.exp(-((x - 1) ** 2 + (z - 0.5) ** 2) / 0.02)
    model.v = [wind(z) - 100 * (z - 0.5) * chi, 100 * (x - 1) * chi]
    return model


def left_of(model, wind):
    return np.hypot(model.v[0] - wind(model.coordinates()[1]), model.v[1]).max()


def shear(z):
    return 0.5 + z


@pytest.mark.parametrize(
    "keywords, settings",
    [
        ({}, {}),
        ({"prs_scheme": "cr"}, {}),
        ({"solid": "x < -1"}, {}),
        ({"real": "f32"}, {}),
        ({}, {"adaptive": mp.Adaptive(0.5)}),
    ],
)
def test_a_vortex_leaves(keywords, settings):
    v = mp.Vector().edge("x_min", value="[0.5 + z, 0]").edge("x_max", outflow=True)
    model = with_vortex(channel(v, keywords=keywords, **settings), shear)
    model.advance_to(0.3)
    assert left_of(model, shear) > 0.3
    model.advance_to(7.5)
    assert left_of(model, shear) < 1e-4


def test_it_leaves_by_the_lower_end_too():
    v = mp.Vector().edge("x_max", inflow="[-0.5 - z, 0]").edge("x_min", outflow=True)
    model = with_vortex(channel(v), lambda z: -shear(z))
    model.advance(500)
    assert left_of(model, lambda z: -shear(z)) < 1e-4


def test_a_rough_inflow_in_3d_leaves_no_divergence_between_odd_and_even_points():
    v = (
        mp.Vector()
        .edge("x_min", value="[1 + 0.3 cos(π y) + z² / 50, 0, 0]")
        .edge("x_max", outflow=True)
    )
    body = {"v": v, "one": mp.Scalar()}
    kind = type("Duct", (mp.Model,), body, dims="x y z", vip="v", prs_scheme="fft")
    model = kind([mp.Axis.open(12), mp.Axis.periodic(8), mp.Axis.rigid(7)], dt=0.1)
    model.one = 1
    model.advance(300)
    assert np.abs(model.one - 1).max() < 1e-13


@pytest.mark.parametrize("bare", ["x_min", "x_max"])
def test_a_bare_open_edge_under_a_pressure_is_warned_of_once(bare):
    v = mp.Vector() if bare == "x_min" else mp.Vector().edge("x_min", inflow="[0.5 + z, 0]")
    model = with_vortex(channel(v), shear, 1e-3)
    with pytest.warns(mp.ModelWarning) as caught:
        model.advance(20)
    model.v[1] *= 0.5
    model.advance(20)
    (message,) = [str(it.message) for it in caught]
    assert f'`.edge("{bare}", inflow=..)`' in message
    assert f'`.edge("{bare}", outflow=True)`' in message


def test_with_those_remedies_a_shear_stays_steady():
    v = mp.Vector().edge("x_min", inflow="[0.5 + 0.5 z, 0]").edge("x_max", outflow=True)
    model = with_vortex(channel(v, 64), lambda z: 0.5 + 0.5 * z, 1e-3)
    model.advance(5000)
    assert left_of(model, lambda z: 0.5 + 0.5 * z) < 1e-6


@pytest.mark.parametrize("solid", [None, "x < -1"])
def test_a_sponge_before_the_outflow_takes_up_gravity_waves(solid):
    v = mp.Vector().rhs("b e_z - sponge (v - 0.15 e_x)")
    v.edge("x_min", value="0.15 e_x").edge("x_max", outflow=True)
    fields = {"b": mp.Scalar().rhs("-v.z - sponge b").edge("x_min", inflow=0)}
    fields["sponge"] = mp.Derived("max(x - 3, 0) / 2")
    model = channel(v, 65, {"solid": solid}, fields, dt=0.15)
    with_vortex(model, lambda z: 0.15, 1e-3).advance(5000)
    assert left_of(model, lambda z: 0.15) < 1e-3


def test_a_parabola_needs_an_outflow_and_then_stays():
    def viscous():
        v = mp.Vector().rhs("0.02 ∇²v", scheme="euler_b").edge("z", value=[0, 0])
        return v.edge("x_min", value="[4 z (1 - z), 0]")

    with refused(mp.UnbalancedError, "outflow=True"):
        channel(viscous().edge("x_max", value="[2 / 3, 0]")).advance(1)
    model = channel(viscous().edge("x_max", outflow=True))
    model.advance(1500)
    assert left_of(model, lambda z: 4 * z * (1 - z)) < 0.01
    assert not model.v[0][-1, [0, -1]].any()
    assert model.v[0][-1].sum() == pytest.approx(model.v[0][0].sum(), rel=1e-14)


@pytest.mark.parametrize("solid", [None, "(x - 10)² + (y - 7)² < 5"])
def test_winds_from_a_file_drive_the_other_edges(solid, tmp_path):
    axes = {"time": [0.0, 50, 100], "x": np.arange(21.0), "y": np.arange(15.0)}
    t, x, y = np.meshgrid(*axes.values(), indexing="ij")
    winds = {
        "u": 1 + t / 200 + 0.1 * np.sin(y / 3 + x / 50),
        "w": 0.3 + 0.05 * np.cos(x / 4 + t / 50),
    }
    axes["time"] = ("time", axes["time"], {"units": "s"})
    xr.Dataset({name: (list(axes), it) for name, it in winds.items()}, axes).to_netcdf(
        tmp_path / "w.nc"
    )

    def driven(v):
        body = {"v": v, "u": mp.Aux(), "w": mp.Aux(), "one": mp.Scalar()}
        kind = type("Region", (mp.Model,), body, dims="x y", vip="v", prs_scheme="fft", solid=solid)
        model = kind([mp.Axis.open(21), mp.Axis.open(15)], dt=0.1)
        for name in winds:
            model.follow(name, mp.Input.open(tmp_path / "w.nc", name))
        model.v, model.one = [model.u, model.w], 1
        model.advance_to(100)
        return model

    with refused(mp.UnbalancedError, "outflow=True"):
        driven(mp.Vector().edge("x", value="[u, w]").edge("y", value="[u, w]"))
    v = mp.Vector().edge("x_min", value="[u, w]").edge("y_min", value="[u, w]")
    model = driven(v.edge("x_max", outflow=True).edge("y_max", outflow=True))
    u, w = model.v
    assert (u[0] == model.u[0]).all() and np.hypot(u, w).max() < 3.5
    leaving = np.trapezoid(u[-1] - u[0]) + np.trapezoid(w[:, -1] - w[:, 0])
    assert leaving == pytest.approx(0, abs=1e-12)
    assert np.abs(model.one - 1)[model.one != 0].max() < (1e-4 if solid else 1e-2)


@pytest.mark.parametrize(
    "keywords, settings",
    [
        ({"coordinates": "terrain"}, {"heights": hills}),
        ({"coordinates": "stretched"}, {"levels": np.arange(9) ** 1.2}),
        ({"coordinates": "stretched", "solid": "x < -1"}, {"levels": np.arange(9) ** 1.2}),
    ],
)
def test_a_flow_leaves_through_the_top_of_a_grid_with_heights(keywords, settings):
    v = (
        mp.Vector()
        .edge("x_min", value=[1, 0])
        .edge("x_max", value=[0, 0])
        .edge("z_max", outflow=True)
    )
    kind = type("Chimney", (mp.Model,), {"v": v}, dims="x z", vip="v", prs_scheme="fft", **keywords)
    grid = [mp.Axis.open(25, step=0.5), mp.Axis(9, "rigid", "open")]
    model = kind(grid, dt=0.05, warnings=False, **settings)
    model.advance(400)
    x, z = model.coordinates()
    assert np.trapezoid(model.v[1][:, -1], x[:, -1]) == pytest.approx(np.ptp(z[0]), rel=1e-9)
    assert np.hypot(*model.v).max() < 3


class Pond(mp.Model, dims="x", vip="q / h", vip_scheme="predictor", opts="iga fct dfl"):
    h = mp.Scalar()
    q = mp.Vector().rhs("-g h ∇h")
    g: float = 1
    depth: float = 1


class Bight(Pond):
    q = mp.Vector().rhs("-g h ∇h").edge("x", outflow="sqrt(g * depth) * (h - depth)")


def hump(kind, **settings):
    model = kind([mp.Axis.open(201)], **settings)
    model.h = lambda x: 1 + 1e-3 * np.exp(-(((x - 100) / 10) ** 2))
    return model


@pytest.mark.parametrize(
    "steps", [{"dt": 0.25}, {"dt": 0.8}, {"dt": 0.1, "adaptive": mp.Adaptive(0.5)}]
)
def test_a_wave_leaves(steps):
    model = hump(Bight, **steps)
    model.advance_to(160)
    assert np.abs(model.h - 1).max() < 0.04 * 0.5e-3


def test_a_bare_open_edge_is_warned_of_when_a_wave_reaches_it():
    model = Pond([mp.Axis.open(201)], dt=0.25)
    model.h = lambda x: 1 + 1e-3 * (abs(x - 100) < 5)
    model.advance(16)
    with pytest.warns(mp.ModelWarning, match='`outflow="sqrt.g . depth. . .h - depth."`'):
        model.advance_to(160)


@pytest.mark.parametrize("real", ["f32", "f64"])
@pytest.mark.parametrize("current", [0, 0.05, 0.3, 0.6])
def test_an_open_pond_drains_to_its_depth_at_the_longest_step(current, real):
    q = mp.Vector().rhs("-g h ∇h").edge("y", outflow="h - 1")
    q.edge("x_min", outflow=f"h - 1 - {current}").edge("x_max", outflow=f"h - 1 + {current}")
    kind = type("Sea", (Pond,), {"q": q}, dims="x y", real=real)
    model = kind([mp.Axis.open(41), mp.Axis.open(31)], dt=0.1, warnings=False)
    model.h = lambda x, y: 1 + 0.01 * np.exp(-((x - 15) ** 2 + (y - 10) ** 2) / 16)
    model.q[0] = current
    assert current or "the `outflow` of `q`" in model.step_limit().cause
    model.set_dt(0.98 * model.step_limit().dt)
    model.advance(5000)
    assert np.abs(model.h - 1).max() < 1e-4


def test_a_tide_is_one_more_term():
    q = mp.Vector().rhs("-g h ∇h").edge("x_max", outflow="h - 1")
    q.edge("x_min", outflow="h - 1 - 2e-4 sin(t / 10)")
    model = type("Strait", (Pond,), {"q": q})([mp.Axis.open(101)], dt=0.25)
    model.h = 1
    model.advance_to(400)
    wanted = 1e-4 * np.sin((400 - model.coordinates()[0]) / 10)
    assert np.abs(model.h - 1 - wanted).max() < 5e-6


def carried(s, points=21, fields=None, **settings):
    kind = type("Line", (mp.Model,), {"s": s, **(fields or {})}, dims="x", velocity="[0.5]")
    return kind([mp.Axis.open(points)], **{"dt": 1, **settings})


def test_a_value_sees_the_newest_fields():
    s = mp.Scalar().rhs("-0.01 s").edge("x_max", value="2 s[i - 1] - s[i - 2]")
    model = carried(s, fields={"twice": mp.Scalar().edge("x_min", value="2 s")})
    model.s = lambda x: np.cos(x / 3)
    for _ in range(5):
        model.advance(1)
        assert model.s[-1] == 2 * model.s[-2] - model.s[-3]
        assert model.twice[0] == 2 * model.s[0]


def test_an_inflow_may_recycle_a_field():
    model = carried(mp.Scalar().rhs("-0.1 s", scheme="euler_b").edge("x_min", inflow="s[i + 5]"))
    model.s = 1
    model.advance(30)
    np.testing.assert_allclose(model.s, 0.9**30, rtol=1e-13)
    model = carried(mp.Scalar().edge("x_min", inflow="at(s, x = 39)"), 61)
    model.s = lambda x: np.exp(-(((x - 20) / 5) ** 2))
    model.advance(80)
    assert np.argmax(model.s[:40]) == 20 and model.s[20] > 0.8


def test_a_run_with_such_edges_continues_from_a_checkpoint(tmp_path):
    model, copy = (hump(Bight, dt=0.5) for _ in range(2))
    model.advance(200)
    model.checkpoint(tmp_path / "bight.nc")
    copy.restore(tmp_path / "bight.nc")
    model.advance(20), copy.advance(20)
    assert bits(copy) == bits(model)


@pytest.mark.parametrize("wind", [5, -5])
def test_an_inflow_from_a_file_is_of_second_order(wind):
    times, x = np.array([0.0, 4e4]), 1000.0 * np.arange(21)
    values = 10 + 1e-4 * (x - wind * times[:, None])
    body = {"pc": mp.Aux(), "c": mp.Scalar().edge("x", inflow="pc")}
    kind = type("Nested", (mp.Model,), body, dims="x", velocity=f"[{wind}]", opts="iga")
    model = kind([mp.Axis.open(21, step=1000)], dt=100)
    model.follow(
        "pc", xr.DataArray(values, {"time": ("time", times, {"units": "s"}), "x": x}, ["time", "x"])
    )
    model.c = model.pc
    model.advance(150)
    # Half a cell would be 0.05. The last points feel the edge by which the flow leaves.
    assert np.abs(model.c - model.pc)[5:16].max() < 1e-3


@pytest.mark.parametrize("keywords", [{"velocity": "[1, 0]"}, {"vip": "v", "prs_scheme": "fft"}])
def test_an_outflow_needs_an_open_edge(keywords):
    v = mp.Vector().edge("z_max", outflow="vip" in keywords or "1")
    with refused(mp.InvalidError, "an `outflow` on the edge `z_max`", "make it open"):
        type("Box", (mp.Model,), {"v": v}, dims="x z", **keywords)([mp.Axis.rigid(5)] * 2, dt=1)

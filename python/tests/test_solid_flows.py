"""Incompressible flows among solids, against exact solutions and the figures of docs/validation.md."""

import numpy as np
import pytest

import mpdata as mp
from common import refused


class Flow(mp.Model, dims="x y", vip="v", prs_scheme="fft", solid="land > 0"):
    v = mp.Vector()
    land = mp.Aux()


@pytest.mark.parametrize("n, wanted", [(8, 0.014), (16, 0.0030), (32, 0.00076)])
def test_eddies_between_walls_of_solids_converge_at_second_order(n, wanted):
    step = np.pi / n
    grid = [
        mp.Axis.periodic(2 * n, step=step),
        mp.Axis.periodic(n + 2, step=step, origin=-step / 2),
    ]
    model = Flow(grid, dt=1 / (2 * n))
    x, y = model.coordinates()

    def exact(t):
        return np.array([1 + np.sin(x - t) * np.cos(y), -np.cos(x - t) * np.sin(y)])

    model.land, model.v = (y < 0) | (y > np.pi), exact(0)
    model.advance_to(2)
    error = (np.array(model.v) - exact(2))[:, :, 1:-1]
    assert np.sqrt(np.mean(error**2)) == pytest.approx(wanted, rel=0.3)


class Wake(Flow):
    v = mp.Vector().rhs("0.01 ∇²v", scheme="euler_b").edge("solid", value=[0, 0])
    v.edge("x_min", value=[1, 0]).edge("x_max", outflow=True)
    smoke = mp.Scalar().edge("x_min", inflow="exp(-(y - 4)²)")


def strouhal(per_unit, length=10, **settings):
    axes = [mp.Axis.open(length * per_unit + 1), mp.Axis.rigid(8 * per_unit + 1)]
    axes = [mp.Axis(it.points, *it.boundaries, step=1 / per_unit) for it in axes]
    model = settings.pop("kind", Wake)(
        axes, **{"dt": 0.4 / per_unit, "warnings": False, **settings}
    )
    model.land = lambda x, y: np.hypot(x - 4, y - 4) < 0.51
    model.v = [1, lambda x, y: 0.5 * np.exp(-((x - 5.5) ** 2) - (y - 4) ** 2)]
    model.advance_to(60)
    swings = []
    while model.time < 90:
        model.advance(1)
        swings.append((model.time, model.v[1][6 * per_unit, 4 * per_unit]))
    time, swing = np.transpose(swings)
    up = np.flatnonzero((swing[:-1] < 0) & (swing[1:] >= 0))
    crossings = time[up] - swing[up] * np.diff(time)[up] / np.diff(swing)[up]
    assert not model.smoke[model.land > 0].any() and model.smoke.max() > 0.9
    return 1 / np.diff(crossings).mean()


@pytest.mark.parametrize(
    "per_unit, length, wanted", [(8, 10, 0.170), (8, 16, 0.170), (16, 10, 0.177)]
)
def test_a_cylinder_sheds_vortices(per_unit, length, wanted):
    assert strouhal(per_unit, length) == pytest.approx(wanted, abs=0.004)


def test_it_does_so_in_single_precision_with_adaptive_steps():
    kind, steps = type("Wake", (Wake,), {}, real="f32"), mp.Adaptive(0.6)
    assert strouhal(8, kind=kind, adaptive=steps) == pytest.approx(0.170, abs=0.004)


def over_a_hill(kind, **settings):
    grid = [mp.Axis.periodic(32, step=1 / 16), mp.Axis.rigid(17, step=1 / 16)]
    model = kind(grid, **{"dt": 0.02, **settings})
    model.land = lambda x, y: y < 0.5 * np.exp(-((x - 1) ** 2) / 0.1) - 0.01
    return model


@pytest.mark.parametrize("is_stretched", [False, True])
def test_a_force_that_the_pressure_balances_leaves_the_fluid_at_rest(is_stretched):
    body, levels = {"v": mp.Vector().rhs("(1 + y) e_y")}, np.linspace(0, 1, 17) ** 1.3
    kind = type("Heavy", (Flow,), body, coordinates="stretched" if is_stretched else None)
    model = over_a_hill(kind, **({"levels": levels} if is_stretched else {}))
    for _ in range(20):
        model.advance(100)
        assert np.hypot(*model.v).max() < 1e-3
    y, above = model.coordinates()[1], model.land == 0
    assert np.ptp((model.pressure() - y - y**2 / 2)[above]) < 1e-3


class Stratified(Flow):
    v = mp.Vector().rhs("b e_y")
    b = mp.Scalar().rhs("-n² v.y")
    n: float = 1


def wave_energy(model):
    weights = np.ones(model.b.shape)
    weights[:, [0, -1]] = 0.5
    return (weights * (np.square(model.v).sum(0) + (model.b / model.n) ** 2)).sum()


def kept_by_a_wave(n_dt, has_hill=False):
    model = over_a_hill(Stratified, n=n_dt / 0.02)
    if not has_hill:
        model.land = 0
    model.b = lambda x, y: 1e-6 * np.sin(np.pi * x) * np.sin(np.pi * y)
    model.advance(1)
    first = wave_energy(model)
    model.advance(600)
    return wave_energy(model) / first


@pytest.mark.parametrize("n_dt, low, high", [(0.1, 0.97, 1), (1, 0.2, 0.4), (3, 0, 0.2)])
def test_waves_of_implicit_terms_are_damped_and_never_grow(n_dt, low, high):
    assert low < kept_by_a_wave(n_dt) < high
    assert kept_by_a_wave(n_dt, has_hill=True) < high


@pytest.mark.parametrize("f_dt, wanted", [(0, 1.1165e-3), (0.1, 6.074e-4), (1, 8.1e-14)])
def test_an_eddy_in_a_small_round_basin_loses_energy_to_rotation(f_dt, wanted):
    """The energies are from an implementation of the same scheme in NumPy."""
    model = over_a_hill(type("Spun", (Flow,), {"v": mp.Vector().rhs(f"{f_dt / 0.02} [v.y, -v.x]")}))
    model.land = lambda x, y: np.hypot(x - 1, y - 0.5) > 0.45
    model.v = [lambda x, y: 0.01 * (0.5 - y), lambda x, y: 0.01 * (x - 1)]
    model.advance(500)
    assert np.square(model.v).sum() == pytest.approx(wanted, rel=0.002, abs=1e-14)


class Channel(Flow, opts="iga fct nug"):
    v = mp.Vector().edge("x_min", inflow="[1 + y, 0]").edge("x_max", outflow=True)


def test_each_room_lets_out_what_enters_it():
    model = Channel([mp.Axis.open(12), mp.Axis.periodic(8)], dt=0.03)
    model.land = lambda x, y: (y % 4 == 0) | (x > 5) & (y == 7)
    model.set_g_factor(lambda x, y: 1 + x / 11)
    model.advance(300)
    flux = model.g_factor() * model.v[0]
    for column in (0, -1):
        assert [flux[column, :4].sum(), flux[column, 4:].sum()] == pytest.approx([9, 21])
    model.land[8, 4:] = 1
    with refused(mp.UnbalancedError, "the inflow is 2.1e1 and the outflow 0e0", "outflow=True"):
        model.advance(1)
    model.land[8, 5] = 0
    model.advance(1)


@pytest.mark.parametrize("stress", ["∇²v", "∇·(2 strain(v))"])
def test_a_flow_between_surfaces_without_slip_is_a_parabola(stress):
    v = mp.Vector().rhs(f"{stress} + 2 e_x", scheme="euler_b").edge("solid", value=0)
    grid = [mp.Axis.periodic(4), mp.Axis.rigid(12, origin=-0.5)]
    model = type("Duct", (Flow,), {"v": v})(grid, dt=0.02)
    model.land = lambda x, y: abs(y - 5) > 5
    model.advance(10000)
    y = model.coordinates()[1][:, 1:-1]
    # The difference over half a step at the surface adds a quarter.
    np.testing.assert_allclose(model.v[0][:, 1:-1], y * (10 - y) + 0.25, atol=1e-5)

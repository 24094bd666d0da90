"""`backward` diffusion along all axes."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mpdata as mp
from common import refused
from grids import AROUND, FLAT, GEOMETRIES, WALLS, Geometry, diffusion, rough

CHANNEL = Geometry("x z", [AROUND, WALLS])


def diffusing(term="div(k grad(s))"):
    return mp.Scalar().rhs(term, scheme="backward")


@pytest.mark.parametrize("name", ["plane", "basin", "box", "stretched", "globe", "shell"])
def test_each_mode_decays_by_its_discrete_factor_without_an_iteration(name):
    geometry = GEOMETRIES[name]
    model = geometry.model({"s": diffusing(), "k": 1.0}, prs_max_iters=1)
    model.k = (
        100 * min(geometry.scale(model, d).max() for d in range(len(geometry.axes))) ** 2 / model.dt
    )
    matrix, masses = diffusion(geometry, model, model.k)
    roots = np.sqrt(masses)
    rates, modes = np.linalg.eigh(roots[:, None] * matrix / roots)
    model.s = (modes.sum(1) / roots).reshape(model.s.shape)
    total = model.integral(model.s)
    assert model.step_limit().dt == math.inf
    model.advance(1)
    assert_allclose(modes.T @ (roots * model.s.ravel()), 1 / (1 - model.dt * rates), rtol=1e-9)
    model.advance(100)
    assert model.integral(model.s) == pytest.approx(total, rel=1e-13)


@pytest.mark.parametrize("name", FLAT)
@pytest.mark.parametrize("real, tolerance", [("f64", 1e-9), ("f32", 3e-5)])
@pytest.mark.parametrize("k", ["20 s² (1 + t)", "s"])
def test_a_coefficient_of_the_field_is_taken_from_the_start_of_the_step(name, real, tolerance, k):
    geometry, fields = GEOMETRIES[name], {"s": diffusing(), "k": mp.Derived(k)}
    model = geometry.model(fields, {"real": real, "opts": "iga fct nug"})
    model.s, model.g_factor()[...] = rough(model), rough(model, 1)
    total = model.integral(model.s)
    for _ in range(3):
        matrix, _ = diffusion(geometry, model, model.k, model.g_factor())
        exact = np.linalg.solve(np.eye(len(matrix)) - model.dt * matrix, model.s.ravel())
        model.advance(1)
        assert_allclose(model.s.ravel(), exact, rtol=tolerance)
    assert model.integral(model.s) == pytest.approx(total, rel=tolerance)


@pytest.mark.parametrize("name", ["plane", "box", "stretched", "globe", "shell"])
@pytest.mark.parametrize("real, tolerance", [("f64", 1e-14), ("f32", 2e-6)])
@pytest.mark.parametrize("k", ["1e9", "1e9 (2 + sin(3 {}))"])
def test_a_huge_step_mixes_a_rough_field_to_its_mean(name, real, tolerance, k):
    geometry = GEOMETRIES[name]
    fields = {"s": diffusing(), "k": mp.Derived(k.format(geometry.names[0]))}
    model = geometry.model(fields, {"real": real})
    model.s = rough(model)
    mean = np.average(model.s.ravel(), weights=diffusion(geometry, model, 1)[1])
    model.advance(3)
    assert_allclose(model.s, mean, rtol=tolerance)


def test_a_faint_change_of_a_large_value_is_not_lost_in_single_precision():
    model = CHANNEL.model({"s": diffusing("div(0.02 (2 + sin(x)) grad(s))")}, {"real": "f32"})
    model.s = lambda x, z: 300 + np.cos(z * math.pi / 8)
    model.advance(1000)
    assert np.ptp(model.s.mean(0)) / 2 == pytest.approx(math.exp(-4 * 0.152), rel=0.05)


@pytest.mark.parametrize("dt", [0.3, 30])
@pytest.mark.parametrize("scheme", ["trapez", "backward", "euler_a"])
def test_a_steady_state_with_edges_and_other_terms_does_not_depend_on_the_step(dt, scheme):
    s = diffusing("∇²s").rhs("0.02 (z - s)", scheme=scheme).edge("z_max", value="x")
    s.edge("x_min", flux="1 - s / 2", scheme="backward").edge("z_min", flux="0.3")
    geometry = Geometry("x z", [mp.Axis.rigid(7, step=0.5), WALLS])
    model = geometry.model({"s": s}, dt=dt)
    model.advance(2000)
    x, z = model.coordinates()
    matrix = diffusion(geometry, model, 1)[0] - np.diag((0.02 + 2.0 * (x == 0)).ravel())
    sources = 0.02 * z + 4 * (x == 0) + 0.6 * (z == 0)
    top = (z == 8).ravel()
    matrix[top] = -np.eye(top.size)[top]
    assert_allclose(
        model.s.ravel(), np.linalg.solve(matrix, -np.where(z == 8, x, sources).ravel()), atol=1e-9
    )


def test_viscosity_beside_a_pressure_gives_poiseuilles_flow_at_any_step():
    v = mp.Vector().rhs("2 ∇²v", scheme="backward").rhs("e_x / 100").edge("z", value=0)
    model = CHANNEL.model({"v": v}, {"vip": "v", "prs_scheme": "fft"}, dt=5)
    model.v = [rough(model) / 100, rough(model, 1, -1, 1) / 100]
    model.advance(600)
    z = model.coordinates()[1]
    assert_allclose(model.v[0], z * (8 - z) / 400, atol=1e-7)
    assert_allclose(model.v[1], 0, atol=1e-7)


def test_a_vortex_between_free_walls_decays_at_its_rate():
    fields = {"v": mp.Vector().rhs("∇²v", scheme="backward")}
    box = Geometry("x z", [mp.Axis.rigid(33, step=math.pi / 32)] * 2)
    model = box.model(fields, {"vip": "v", "prs_scheme": "fft"}, dt=0.05)
    model.v = lambda x, z: [1e-3 * np.sin(x) * np.cos(z), -1e-3 * np.cos(x) * np.sin(z)]
    start = np.array(model.v)
    model.advance(10)
    assert_allclose(model.v, start / (1 + 2 * 0.05) ** 10, atol=2e-6)


def test_a_cloud_in_a_current_spreads_as_it_should_over_adaptive_steps():
    plane = Geometry("x y", [mp.Axis.periodic(96, origin=-48)] * 2)
    model = plane.model(
        {"s": diffusing("2 ∇²s")}, {"velocity": "[0.1, 0]"}, adaptive=mp.Adaptive(0.4), dt=1
    )
    x, y = model.coordinates()
    model.s = np.exp(-(x**2 + y**2) / 18) / (18 * math.pi)
    model.advance_to(12)
    assert model.timestep < 6
    assert [(model.s * it).sum() for it in (1, x, y**2)] == pytest.approx(
        [1, 1.2, 9 + 48], rel=2e-3
    )


def test_what_cannot_be_solved_is_refused():
    with refused(mp.ModelError, "over `terrain`", 'scheme="euler_b"'):
        GEOMETRIES["ridge"].model({"s": diffusing("∇²s")})
    model = CHANNEL.model({"s": diffusing("sqrt(k) ∇²s"), "k": -1.0})
    with refused(mp.InvalidError, "the `backward` diffusion of `s`", "not finite"):
        model.advance(1)

"""`.solve(..)` against matrices that NumPy inverts, and against closed forms."""

import copy
import itertools
import math
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mpdata as mp
from common import refused
from grids import AROUND, FLAT, GEOMETRIES, WALLS, Geometry, diffusion, ends, rough

PLANE = GEOMETRIES["plane"]


def solution(geometry, model, k, c, f, held=(), density=1.0):
    """Of ∇·(k ∇ψ) − c ψ = f, where each of the `held` is an index and the values there."""
    matrix, masses = diffusion(geometry, model, k, density)
    matrix -= np.diag(np.broadcast_to(c, f.shape).ravel())
    f, number = np.array(f, dtype=float), np.arange(f.size).reshape(f.shape)
    for index, values in held:
        matrix[number[index].ravel()] = np.eye(f.size)[number[index].ravel()]
        f[index] = values[index]
    if not held and not np.any(c):
        f -= masses @ f.ravel() / masses.sum()
        matrix += masses
    return np.linalg.solve(matrix, f.ravel()).reshape(f.shape)


def edge(axis, end):
    return (slice(None),) * axis + (-end,)


def without_warnings(geometry, fields, keywords=None, **settings):
    return geometry.model(fields, keywords, warnings=False, **settings)


@pytest.mark.parametrize("name", FLAT)
@pytest.mark.parametrize("real, tolerance", [("f64", 1e-9), ("f32", 2e-4)])
@pytest.mark.parametrize("has_values", [False, True])
def test_coefficients_that_vary_and_change(name, real, tolerance, has_values):
    geometry, psi = GEOMETRIES[name], mp.Aux().solve("div(k grad(psi)) - c psi = s")
    bounded = [
        d for d, it in enumerate(geometry.axes) if ends(it)[0] in ("rigid", "open")
    ] * has_values
    for axis in bounded:
        psi.edge(f"{geometry.names[axis]}_max", value="k + s")
    fields = {"psi": psi, "k": mp.Aux(), "c": mp.Aux()}
    model = without_warnings(geometry, fields, {"real": real, "opts": "iga fct nug"})
    model.s, last = rough(model, low=-1), model.coordinates()[-1]
    level, uneven = 2 + np.sin(last), rough(model, 1, 0.5, 5)
    for k, c, density in [
        (1, 0, 1),
        (level, 0.3, 1),
        (uneven, 0, 1),
        (2, uneven, level),
        (level, 0, uneven),
    ]:
        model.k, model.c, model.g_factor()[...] = k, c, density
        held = [(edge(axis, 1), model.k + model.s) for axis in bounded]
        exact = solution(geometry, model, k, c, model.s, held, density)
        for steps in (0, 2):
            model.advance(steps)
            assert_allclose(model.psi, exact, atol=tolerance * np.abs(exact).max(), rtol=0)


KINDS = [("rigid", False), ("rigid", True), ("open", False), ("open", True)]


@pytest.mark.parametrize("lower, upper", list(itertools.product(KINDS, repeat=2)))
@pytest.mark.parametrize("dims", ["x y", "x y z"])
def test_every_pair_of_ends_is_solved_without_an_iteration(lower, upper, dims):
    names = dims.split()
    axes = [mp.Axis(n, lower[0], upper[0], step) for n, step in [(9, 0.5), (6, 1.0), (5, 0.3)]]
    geometry, psi = Geometry(dims, axes[: len(names)]), mp.Aux().solve("s = -∇²psi")
    held = [
        (d, end) for d in range(len(names)) for end, kind in enumerate([lower, upper]) if kind[1]
    ]
    for axis, end in held:
        psi.edge(f"{names[axis]}_{['min', 'max'][end]}", value="2 s")
    model = without_warnings(geometry, {"psi": psi}, prs_max_iters=1)
    model.s = rough(model)
    model.advance(0)
    exact = solution(geometry, model, 1, 0, -model.s, [(edge(*it), 2 * model.s) for it in held])
    assert_allclose(model.psi, exact, atol=1e-12, rtol=0)


@pytest.mark.parametrize("points", [(1, 8), (8, 1), (2, 2), (11, 3), (23, 13)])
def test_axes_that_wrap_may_have_any_length_and_a_profile_needs_no_iteration(points):
    geometry = Geometry("x y", [mp.Axis.periodic(n) for n in points])
    fields = {"psi": mp.Aux().solve("div((2 + cos(y)) grad(psi)) - c psi = s"), "c": 0.0}
    model = without_warnings(geometry, fields, prs_max_iters=1)
    model.s = rough(model)
    for model.c in (0, 0.2):
        model.advance(0)
        exact = solution(geometry, model, 2 + np.cos(model.coordinates()[1]), model.c, model.s)
        assert_allclose(model.psi, exact, atol=1e-12, rtol=0)


@pytest.mark.parametrize("dims", ["x", "x y", "y x"])
def test_a_flux_is_what_enters_and_may_be_linear_in_the_field(dims):
    psi = (
        mp.Aux()
        .solve("0 = -3 div(2 ∇psi)")
        .edge("x_min", flux="4")
        .edge("x_max", flux="-(psi - 1) / 2")
    )
    model = Geometry(dims, [WALLS if it == "x" else AROUND for it in dims.split()]).model(
        {"psi": psi}
    )
    model.advance(0)
    x = model.coordinates()[dims.split().index("x")]
    assert_allclose(model.psi, 9 + 2 * (8 - x))


def test_fields_are_solved_in_the_order_of_their_needs_and_after_each_edit():
    fields = {
        "psi": mp.Aux().solve("∇²psi = zeta"),
        "zeta": mp.Aux().solve("∇²zeta - c zeta = s cos(t)"),
        "twice": mp.Derived("2 psi[i + 1, j]"),
        "c": 1.0,
    }
    model = PLANE.model(fields)
    wave, size = np.sin(model.coordinates()[0] * math.tau / 6), 16 * math.sin(math.pi / 12) ** 2

    def exact():
        return wave * math.cos(model.time) / size / (size + model.c)

    model.s = wave
    assert_allclose(model.twice, 2 * np.roll(exact(), -1, 0), atol=1e-14)
    assert not model.psi.any()
    for name, value, steps in [
        ("c", 1, 0),
        ("c", 3, 0),
        ("psi", 7, 0),
        ("zeta", 7, 0),
        ("c", 2, 3),
    ]:
        setattr(model, name, value)
        for each in (copy.deepcopy(model), model):
            each.advance(steps)
            assert_allclose(
                each.psi, wave * math.cos(each.time) / size / (size + each.c), atol=1e-14
            )


class Rossby(mp.Model, dims="x y", stream_function="-psi"):
    q = mp.Scalar().rhs("-beta * d_x(psi)")
    psi = mp.Aux().solve("∇²psi - psi / radius² = q")
    beta: float = 1
    radius: float = 1


def rossby(n, amplitude=0.2, kind=Rossby, **settings):
    steps = {} if "adaptive" in settings else {"dt": 6 * math.pi / (4 * n)}
    model = kind([mp.Axis.periodic(n, step=math.tau / n)] * 2, **{**steps, **settings})
    model.q = lambda x, y: -3 * amplitude * np.sin(x + y)
    return model


def error_of_wave(model, amplitude=0.2):
    x, y = model.coordinates()
    exact = -3 * amplitude * np.sin(x + y + model.time / 3)
    return np.linalg.norm(model.q - exact) / np.linalg.norm(exact)


@pytest.mark.parametrize("n, error", [(16, 0.090), (32, 0.021), (64, 0.0052)])
def test_a_rossby_wave_has_the_errors_of_the_reference(n, error):
    model = rossby(n)
    model.advance(4 * n)
    assert error_of_wave(model) == pytest.approx(error, rel=0.2)


def test_uneven_steps_slivers_and_edits_keep_the_wave():
    model, dt = rossby(32), 6 * math.pi / 128
    for model.dt in [dt, dt / 2, 1e-9, dt, 1e-3, 1e-3, 1.5 * dt] * 32:
        model.advance(1)
        model.q = model.q * (1 + 1e-12)
    assert error_of_wave(model) < 0.025


def test_an_adaptive_step_follows_a_wave_too_faint_for_the_courant_number():
    model = rossby(32, 1e-6, dt=0.01, adaptive=mp.Adaptive(0.5))
    model.advance_to(6 * math.pi)
    assert model.timestep < 100 and error_of_wave(model, 1e-6) < 0.05


def test_thousands_of_steps_in_a_current_in_single_precision_keep_the_wave():
    class Carried(Rossby, stream_function="y / 3 - psi", real="f32"):
        pass

    model = rossby(32, kind=Carried, dt=0.05)
    size = model.q.std()
    model.advance(4000)
    assert model.q.std() == pytest.approx(size, rel=0.1) and model.q.std() <= size


def test_the_limit_of_the_step_knows_the_flow_before_the_first():
    model = rossby(32)
    before = model.step_limit().dt, model.courant()
    assert before[1] == pytest.approx(0.4 * model.dt / (math.tau / 32), rel=0.02)
    model.advance(0)
    assert (model.step_limit().dt, model.courant()) == before


def test_a_stream_function_that_crosses_a_wall_is_refused_until_it_has_a_value_there():
    def advance(psi):
        model = Geometry("x y", [AROUND, WALLS]).model({"psi": psi}, {"stream_function": "psi"})
        model.s = lambda x, y: np.sin(x * math.tau / 6)
        model.advance(5)

    with refused(mp.DivergenceError, "give a solved one a `value`"):
        advance(mp.Aux().solve("∇²psi = s"))
    advance(mp.Aux().solve("∇²psi = s").edge("y", value=0))


@pytest.mark.parametrize("opts", ["iga fct", "iga div_3rd fct"])
def test_a_rough_flow_over_the_poles_keeps_a_constant_and_a_sum(opts):
    fields = {"one": mp.Scalar(), "psi": mp.Aux().solve("∇²psi = s - mean(s, [lon, lat])")}
    fields["total"] = mp.Derived("integral(s, [lon, lat])")
    model = GEOMETRIES["globe"].model(fields, {"stream_function": "psi", "opts": opts}, dt=0.5)
    model.one, model.s = 1, rough(model)
    before, total = model.s.copy(), model.total
    model.advance(200)
    assert_allclose(model.one, 1, rtol=1e-12)
    assert_allclose(model.total, total, rtol=1e-13)
    assert np.abs(model.s - before)[:, [0, -1]].mean() > 0.1


def test_a_stream_function_on_the_points_turns_the_globe_up_to_its_poles():
    def turned(chi):
        geometry = Geometry("lon lat", list(mp.Grid.sphere(64, 32)), "sphere", {"radius": 1.0})
        model = geometry.model({"chi": mp.Aux()}, {"stream_function": chi}, dt=0.01)
        model.chi = lambda lon, lat: np.sin(lat) + np.cos(lat) * np.cos(lon) / 4
        model.s = lambda lon, lat: 2 + np.cos(lat) * np.sin(lon)
        model.advance(100)
        return model.s

    assert_allclose(turned("chi"), turned("sin(lat) + cos(lat) cos(lon) / 4"), atol=5e-3, rtol=0)


@pytest.mark.parametrize("form", ["β ∂x(psi) + r ∇²psi", None])
def test_stommels_gyre_converges_at_second_order(form):
    wind, r = "-sin(π y)", 0.1
    roots = [(-1 + sign * math.sqrt(1 + 4 * (r * math.pi) ** 2)) / (2 * r) for sign in (1, -1)]
    a, b = np.linalg.solve([[1, 1], np.exp(roots)], [-1, -1])

    def error(n):
        psi = (
            mp.Aux()
            .solve(f"{form} = {wind}" if form else "∇²psi = s")
            .edge("x", value=0)
            .edge("y", value=0)
        )
        fields = {"s": mp.Scalar().rhs(f"{wind} - β ∂x(psi) - r s"), "psi": psi, "β": 1.0, "r": r}
        model = Geometry("x y", [mp.Axis.rigid(n + 1, step=1 / n)] * 2).model(fields, dt=0.5)
        model.advance(0 if form else 400)
        x, y = model.coordinates()
        exact = (
            np.sin(math.pi * y)
            / (r * math.pi**2)
            * (1 + a * np.exp(roots[0] * x) + b * np.exp(roots[1] * x))
        )
        return np.abs(model.psi - exact).max() / exact.max()

    errors = [error(n) for n in (16, 32, 64)]
    assert errors[2] < 2e-3
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx([2, 2], abs=0.1)


def test_a_restart_and_threads_keep_the_bits_of_an_iteration(tmp_path):
    class Eddies(Rossby):
        psi = mp.Aux().solve("div((1.5 + tanh(q)) grad(psi)) - psi = q")

    whole, split, restored = (rossby(192, 1, Eddies, dt=0.005, threads=n) for n in (1, 2, 2))
    whole.advance(7)
    split.advance(3)
    split.checkpoint(tmp_path / "state.nc")
    restored.restore(tmp_path / "state.nc")
    restored.advance(4)
    assert_array_equal([restored.q, restored.psi], [whole.q, whole.psi])


def test_a_mean_that_nothing_takes_up_is_told_once_and_each_remedy_works():
    def told(psi, geometry=PLANE):
        model = geometry.model({"psi": psi})
        model.s = rough(model)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model.advance(40)
        return [str(it.message) for it in caught]

    (warning,) = told(mp.Aux().solve("∇²psi = s"))
    assert "`psi` has no solution" in warning and "mean of size 1.5" in warning
    assert not told(mp.Aux().solve("∇²psi = s - mean(s, [x, y])"))
    assert not told(mp.Aux().solve("∇²psi = s").edge("x_min", value=0), GEOMETRIES["basin"])


RESONANT = 16 * math.sin(math.pi / 12) ** 2


@pytest.mark.parametrize(
    "k, c, phrase",
    [
        (0, 0, "has no solution"),
        (1, -RESONANT, "has no solution"),
        (lambda x, y: 1.0 * (x < 2), 0, "has no solution"),
        (-1, 1e9, "a coefficient is not finite"),
        (1, -1e9, "the rest of its equation is"),
    ],
)
def test_an_equation_without_a_solution_is_refused_and_nothing_is_lost(k, c, phrase):
    equation = "div(k grad(psi)) - c psi / (1 if c < 1e8 else 0) = s / (1 if c > -1e8 else 0)"
    fields = {"psi": mp.Aux().solve(equation), "k": mp.Aux(), "c": 1.0}
    model = without_warnings(PLANE, fields)
    model.s, model.k = rough(model), 1
    model.advance(1)
    before, model.k, model.c = model.psi.copy(), k, c
    with refused(
        mp.InvalidError, "the `#[solve]` of `psi` failed".replace("#[solve]", ".solve(..)"), phrase
    ):
        model.advance(1)
    assert_array_equal(model.psi, before)
    # Waves away from a resonance have a solution.
    model.k, model.c = 1, -RESONANT / 2
    model.advance(1)
    assert_allclose(model.psi, solution(PLANE, model, 1, model.c, model.s))


def test_a_step_whose_solve_fails_is_not_taken_and_more_iterations_mend_it():
    fields = {
        "s": mp.Scalar().rhs("psi"),
        "psi": mp.Aux().solve("div(exp(t sin(x)) grad(psi)) - psi = s"),
    }
    slow, patient = (PLANE.model(fields, prs_max_iters=most) for most in (2, 100))
    slow.s = patient.s = before = rough(slow)
    with refused(mp.InvalidError, "2 iterations left", "`prs_max_iters`"):
        slow.advance(1)
    assert slow.timestep == 0
    assert_array_equal(slow.s, before)
    patient.advance(20)


def test_over_terrain_only_a_column_is_solved():
    ridge = GEOMETRIES["ridge"]
    with refused(mp.ModelError, "over `terrain`"):
        ridge.model({"psi": mp.Aux().solve("∇²psi = s")})
    model = ridge.model(
        {"psi": mp.Aux().solve("∂z(psi) + psi = z")} | {"psi": mp.Aux().solve("2 psi = z")}
    )
    model.advance(0)
    assert_allclose(model.psi, model.coordinates()[1] / 2)

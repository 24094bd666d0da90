"""The operators and solves beside solids, against finite volumes in NumPy."""

import numpy as np
import pytest

import mpdata as mp
from common import refused
from grids import FLAT, GEOMETRIES, Geometry, diffusion, rough
from masks import beside, rooms, volumes, with_solids

PLANE = GEOMETRIES["plane"]


def conducting(name, fields, seed=0, real="f64", **settings):
    """With a rough density and a rough `k`, which is absurd in the solids."""
    fields = {"k": mp.Aux(), "f": mp.Aux(), **fields}
    keywords = {"opts": "iga fct nug", "real": real}
    model, solid = with_solids(GEOMETRIES[name], fields, keywords, seed=seed, **settings)
    model.g_factor()[:], model.k, model.f = rough(model, 1), rough(model, 2), rough(model, 3)
    model.s, model.k[solid], model.g_factor()[solid] = rough(model), -1e9, 3
    return model, solid


def matrix_of(name, model, solid, is_held):
    """That of the points of fluid, and their masses."""
    k, density = (np.asarray(it, float) for it in (model.k, model.g_factor()))
    matrix, masses = diffusion(GEOMETRIES[name], model, k, density, solid, is_held)
    fluid = ~solid.ravel()
    return matrix[fluid][:, fluid], masses[fluid]


def held(field, is_held):
    return field.edge("solid", value=4) if is_held else field


@pytest.mark.parametrize("is_held", [False, True])
@pytest.mark.parametrize("name", FLAT)
def test_diffusion_meets_a_value_half_a_step_away_or_else_stops(name, is_held):
    fields = {"s": held(mp.Scalar(), is_held), "spread": mp.Derived("∇·(k ∇s)")}
    model, solid = conducting(name, fields)
    matrix, _ = matrix_of(name, model, solid, is_held)
    found = model.evaluate("spread")
    np.testing.assert_allclose(found[~solid], matrix @ (model.s[~solid] - 4), atol=1e-11)
    assert not found[solid].any()


@pytest.mark.parametrize("is_held", [False, True])
@pytest.mark.parametrize("real", ["f32", "f64"])
@pytest.mark.parametrize("name", FLAT)
def test_backward_diffusion_solves_the_same_matrix(name, real, is_held):
    s = held(mp.Scalar().rhs("∇·(k ∇s)", scheme="backward"), is_held)
    model, solid = conducting(name, {"s": s}, 1, real, dt=7)
    matrix, _ = matrix_of(name, model, solid, is_held)
    wanted = 4 + np.linalg.solve(np.eye(len(matrix)) - 7 * matrix, model.s[~solid] - 4)
    model.advance(1)
    np.testing.assert_allclose(model.s[~solid], wanted, rtol=1e-9 if real == "f64" else 5e-4)
    assert not model.s[solid].any()


@pytest.mark.parametrize("is_held", [False, True])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", FLAT)
def test_a_solved_field_floats_in_each_room_unless_the_surface_holds_it(name, seed, is_held):
    fields = {"phi": held(mp.Aux().solve("∇·(k ∇phi) = f"), is_held)}
    model, solid = conducting(name, fields, seed, warnings=False)
    matrix, masses = matrix_of(name, model, solid, is_held)
    model.advance(1)
    source, phi = model.f[~solid], model.phi[~solid]
    for room in [] if is_held else rooms(GEOMETRIES[name], solid):
        room = room[~solid]
        source[room] -= np.average(source[room], weights=masses[room])
        assert np.average(phi[room], weights=masses[room]) == pytest.approx(0, abs=1e-12)
    np.testing.assert_allclose(matrix @ (phi - 4), source, atol=1e-9)
    assert not model.phi[solid].any()


def test_an_edge_holds_one_room_and_the_other_is_warned_of():
    phi = mp.Aux().solve("∇²phi = 2").edge("x_min", value=1)
    model, _ = with_solids(GEOMETRIES["line"], {"phi": phi}, mask=lambda x: x == 4)
    with pytest.warns(mp.ModelWarning, match="mean of size 2"):
        model.advance(1)
    # The parabola is flat on the surface, at 3.5.
    assert model.phi == pytest.approx([1, -5, -9, -11] + [0] * 5, abs=1e-9)


def test_a_solved_field_follows_solids_that_move():
    phi = mp.Aux().solve("∇²phi = 0").edge("x_min", value=0).edge("solid", value=7)
    fields = {"phi": phi, "probe": mp.Derived("at(phi, x = 1)")}
    model, _ = with_solids(GEOMETRIES["line"], fields)
    for wall in (4, 2, 7):
        model.land = np.arange(9) >= wall
        assert model.evaluate("probe").item() == pytest.approx(7 / (wall - 0.5))
        model.advance(2)
        assert model.phi == pytest.approx(7 * np.arange(9) / (wall - 0.5) * (1 - model.land))


@pytest.mark.parametrize("is_held", [False, True])
def test_a_derivative_is_the_mean_of_the_differences_on_both_faces(is_held):
    fields = {"s": held(mp.Scalar(), is_held), "slope": mp.Derived("∇s")}
    fields["after"] = mp.Derived("s[i + 1, j]")
    model, solid = with_solids(PLANE, fields)
    model.s = s = rough(model)
    for axis, name in enumerate(PLANE.names):
        below, above = (
            np.where(
                beside(PLANE, solid, axis, side), 8 - s if is_held else s, np.roll(s, -side, axis)
            )
            for side in (-1, 1)
        )
        wanted = (above - below) / 2 / PLANE.axes[axis].step
        np.testing.assert_allclose(model.evaluate(f"slope_{name}"), wanted * ~solid, atol=1e-13)
        if axis == 0:
            np.testing.assert_allclose(model.evaluate("after"), above * ~solid, atol=1e-13)


@pytest.mark.parametrize("scheme", ["euler_b", "backward"])
@pytest.mark.parametrize("name", ["line", "column", "box", "layers"])
def test_a_flux_enters_by_each_closed_face(name, scheme):
    geometry = GEOMETRIES[name]
    fields = {"s": mp.Scalar().edge("solid", flux="3 - s", scheme=scheme)}
    model, solid = with_solids(geometry, fields, seed=1)
    per_volume = sum(
        beside(geometry, solid, axis, side, False) / geometry.widths(model, axis)
        for axis in range(solid.ndim)
        for side in (-1, 1)
    )
    model.advance(1)
    share = 0.1 * per_volume * ~solid
    wanted = 3 * share if scheme == "euler_b" else 3 * share / (1 + share)
    np.testing.assert_allclose(model.s, wanted, atol=1e-14)


def test_a_value_has_the_coordinates_of_the_face_and_a_flux_its_place_in_a_solve():
    sloping = mp.Aux().solve("∇²sloping = 0").edge("solid", value="2 x - y")
    heated = mp.Aux().solve("∇²heated = 0").edge("solid", flux="-2 if x < 4 else 11 - heated")
    square = Geometry("x y", [mp.Axis.rigid(9)] * 2)
    model, solid = with_solids(
        square, {"sloping": sloping}, mask=lambda x, y: np.hypot(x - 4, y - 4) > 3.5
    )
    model.advance(1)
    x, y = model.coordinates()
    np.testing.assert_allclose(model.sloping, (2 * x - y) * ~solid, atol=1e-9)
    model, _ = with_solids(GEOMETRIES["line"], {"heated": heated}, mask=lambda x: abs(x - 4) > 2)
    model.advance(1)
    assert model.heated == pytest.approx([0, 0, 1, 3, 5, 7, 9, 0, 0], abs=1e-9)


@pytest.mark.parametrize("name", FLAT)
def test_sums_and_extremes_leave_the_solids_out(name):
    geometry = GEOMETRIES[name]
    everywhere, first = ", ".join(geometry.names), geometry.names[0]
    fields = {
        "total": mp.Derived(f"integral(f, [{everywhere}])"),
        "average": mp.Derived(f"mean(f, [{everywhere}])"),
        "profile": mp.Derived(f"mean(f, [{first}])"),
        "span": mp.Derived(f"max(k, [{everywhere}]) - min(k, [{everywhere}])"),
    }
    model, solid = conducting(name, fields)
    masses = volumes(geometry, model) * model.g_factor() * ~solid
    assert model.evaluate("total").item() == pytest.approx((masses * model.f).sum())
    assert model.integral(model.f) == pytest.approx((masses * model.f).sum())
    assert model.evaluate("average").item() == pytest.approx(np.average(model.f, weights=masses))
    profile = (masses * model.f).sum(0) / np.maximum(masses.sum(0), 1e-300)
    np.testing.assert_allclose(model.evaluate("profile")[0], profile)
    assert model.evaluate("span").item() == pytest.approx(np.ptp(model.k[~solid]))


def test_a_probe_and_a_source_use_the_fluid_round_their_place():
    fields = {"s": mp.Scalar().rhs("5 delta([place])"), "place": 3.25}
    fields["probe"] = mp.Derived("at(x², x = place)")
    model, _ = with_solids(GEOMETRIES["line"], fields, mask=lambda x: abs(x - 4.5) < 1)
    assert model.evaluate("probe").item() == pytest.approx(9)
    model.advance(2)
    assert model.s == pytest.approx(1.0 * (np.arange(9) == 3))
    model.place = 4.5
    with refused(mp.InvalidError, "`delta`", "inside a solid"):
        model.advance(1)


def test_a_column_of_diffusion_and_decay_ends_at_a_solid():
    s = mp.Scalar().rhs("∇·(2 ∂z(s) e_z)", scheme="backward").edge("solid", value=1)
    geometry = Geometry("x z", [mp.Axis.periodic(2), mp.Axis.rigid(9)])
    model, _ = with_solids(
        geometry, {"s": s.edge("z_max", value=12)}, mask=lambda x, z: z < 3 * x, dt=1e12
    )
    model.advance(1)
    np.testing.assert_allclose(model.s, [[12] * 9, [0, 0, 0, 2, 4, 6, 8, 10, 12]], rtol=1e-9)


def test_the_limit_of_a_term_takes_no_coefficient_from_a_solid():
    fields = {
        "k": mp.Aux(),
        "s": mp.Scalar().rhs("∇·(k ∇s)", scheme="euler_b").edge("solid", value=0),
    }
    model, solid = with_solids(PLANE, fields)
    model.k, model.s = np.where(solid, 1e6, 3), rough(model)
    limit = model.step_limit().dt
    assert limit == pytest.approx(1 / (6 / 0.5**2 + 6 / 0.9**2))
    model.set_dt(0.99 * limit)
    model.advance(2000)
    assert np.abs(model.s).max() < 1e-6

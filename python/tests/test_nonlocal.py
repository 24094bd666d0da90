"""`integral`, `max`, `min`, `at`, `delta` and `pressure`, on every geometry."""

import ctypes
import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mpdata as mp
from common import refused
from grids import AROUND, GEOMETRIES, RADIUS, WALLS, Geometry, ends, ground, rough

each_geometry = pytest.mark.parametrize("geometry", GEOMETRIES.values(), ids=GEOMETRIES)
each_real = pytest.mark.parametrize("real, rtol", [("f64", 1e-13), ("f32", 1e-5)])


def defined(geometry, expressions, keywords=None, **settings):
    fields = {f"d{nth}": mp.Derived(it) for nth, it in enumerate(expressions)}
    return geometry.model(fields, keywords, **settings)


@each_geometry
@each_real
def test_integrals_and_extremes_along_any_axes(geometry, real, rtol):
    count = len(geometry.axes)
    sets = [it for n in range(count) for it in itertools.combinations(range(count), n + 1)]
    lists = [", ".join(geometry.names[d] for d in axes) for axes in sets]
    calls = [f"{name}(s, [{axes}])" for axes in lists for name in ("integral", "max", "min")]
    model = defined(geometry, calls, {"opts": "iga fct nug", "real": real})
    model.s, model.g_factor()[...] = rough(model, low=-1), rough(model, 1)
    for nth, axes in enumerate(sets):
        total, most, least = (model.evaluate(f"d{3 * nth + n}") for n in range(3))
        weights = math.prod(geometry.widths(model, d) for d in axes) * model.g_factor()
        assert_allclose(
            total, (weights * model.s).sum(axes, keepdims=True), atol=20 * rtol, rtol=rtol
        )
        assert_array_equal(most, model.s.max(axes, keepdims=True))
        assert_array_equal(least, model.s.min(axes, keepdims=True))
    assert total.item() == pytest.approx(model.integral(model.s), rel=rtol)


def test_distances_on_the_sphere_are_true():
    globe = Geometry("lon lat", list(mp.Grid.sphere(64, 32)), "sphere", {"radius": RADIUS})
    calls = ["[lon]", "[lat]", "[lon, lat]", "..lat"]
    model = defined(globe, [f"integral(1, {it})" for it in calls])
    lat = model.coordinates()[1][:1]
    assert_allclose(model.d0, math.tau * RADIUS * np.cos(lat))
    assert_allclose(model.d1, math.pi * RADIUS)
    assert_allclose(model.d2, 4 * math.pi * RADIUS**2, rtol=5e-4)
    assert_allclose(model.d3[:1], RADIUS * (lat + math.pi / 2))


@each_geometry
def test_the_two_cumulative_integrals_add_up_and_measure_the_way_from_their_edge(geometry):
    for axis, name in enumerate(geometry.names):
        calls = [f"integral({s}, {way})" for s in ("s", "1") for way in (f"..{name}", f"{name}..")]
        model = defined(geometry, calls)
        model.s = rough(model)
        widths = geometry.widths(model, axis)
        whole = (widths * model.s).sum(axis, keepdims=True)
        assert_allclose(model.d0 + model.d1, np.broadcast_to(whole, model.s.shape))
        if ends(geometry.axes[axis]) == ["rigid", "rigid"]:
            at = model.coordinates()[axis]
            pairs = np.moveaxis(model.s, axis, 0)
            areas = np.moveaxis(pairs[1:] + pairs[:-1], 0, axis) / 2 * np.diff(at, axis=axis)
            assert_allclose(model.d0, np.insert(areas.cumsum(axis), 0, 0, axis), atol=1e-14)
            assert_allclose(model.d3, at.take([-1], axis) - at, atol=1e-14)
        else:
            assert_allclose(model.d0, (widths * model.s).cumsum(axis) - widths * model.s / 2)
            assert_allclose(model.d2, widths.cumsum(axis) - widths / 2)


def inside(geometry):
    return [0.3 if name == "lat" else 2.7 if name == "z" else 1.3 for name in geometry.names]


@each_geometry
@each_real
def test_a_probe_is_exact_for_a_field_that_is_linear(geometry, real, rtol):
    names, place, count = geometry.names, inside(geometry), len(geometry.axes)
    sets = [it for n in range(count) for it in itertools.combinations(range(count), n + 1)]
    lists = [", ".join(f"{names[d]} = {place[d]}" for d in axes) for axes in sets]
    model = defined(
        geometry, [f"at({s}, {it})" for it in lists for s in ("s", "2 s + 1")], {"real": real}
    )
    at = model.coordinates()
    # Along a level of terrain, the height is not linear.
    slopes = [0.5, -0.3, 2.0][-count:]
    model.s = 9 + sum(a * x for a, x in zip(slopes, at))
    for nth, axes in enumerate(sets):
        if geometry.coordinates == "terrain" and count - 1 not in axes:
            continue
        kept = tuple(slice(1) if d in axes else slice(None) for d in range(count))
        exact = 9 + sum(
            a * (place[d] if d in axes else at[d]) + 0 * at[0] for d, a in enumerate(slopes)
        )
        assert_allclose(model.evaluate(f"d{2 * nth}"), exact[kept], rtol=rtol)
        assert_allclose(model.evaluate(f"d{2 * nth + 1}"), 2 * exact[kept] + 1, rtol=rtol)


def test_a_probe_reads_edges_crosses_a_seam_and_takes_derivatives():
    calls = [
        "at(s, z_min)",
        "at(s, z_max, x = -0.125)",
        "at(d_x(s), x = 17.75, z = 8)",
        "at([s, 1], x_max)",
    ]
    model = defined(GEOMETRIES["ridge"], calls[:2] + calls[3:])
    model.s = s = rough(model)
    assert_array_equal(model.d0, s[:, :1])
    assert_allclose(model.d1, 0.75 * s[0, -1] + 0.25 * s[-1, -1])
    assert_array_equal(model.evaluate("d2_x"), s[-1:])
    model = defined(Geometry("x z", [AROUND, WALLS]), calls[2:3])
    model.s = s
    assert_allclose(model.d0, (s[0, -1] - s[-2, -1] + s[1, -1] - s[-1, -1]) / 2)


def test_a_probe_computes_its_operand_only_beside_its_place():
    seen = []
    noted = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(lambda a: seen.append(a) or a)
    fields = {"noted": noted, "probe": mp.Derived("at(noted(s), x = 1.3, y = 1.3, z = 2.7)")}
    model = GEOMETRIES["box"].model(fields)
    model.s = rough(model)
    model.evaluate("probe")
    assert sorted(seen) == sorted(model.s[2:4, 3:5, 2:4].ravel())


@each_geometry
@each_real
def test_a_source_adds_its_strength_inside_on_walls_and_across_seams(geometry, real, rtol):
    names = [f"p{d}" for d in range(len(geometry.axes))]
    source = mp.Scalar().rhs(f"3 delta([{', '.join(names)}])", scheme="euler_b")
    fields = {"s": source, **dict.fromkeys(names, 0.0)}
    model = geometry.model(fields, {"opts": "iga fct nug", "real": real})
    model.g_factor()[...], at = rough(model), model.coordinates()
    corners = [[x.flat[index] for x in at] for index in (0, -1)]
    beyond = [
        x + (axis.step / 3) * (ends(axis)[1] != "rigid")
        for x, axis in zip(corners[1], geometry.axes)
    ]
    for place in [inside(geometry), *corners, beyond]:
        model.s = 0
        for name, x in zip(names, place):
            setattr(model, name, x)
        model.advance(2)
        assert model.integral(model.s) == pytest.approx(0.6, rel=rtol)
        assert model.s.min() >= 0 and np.count_nonzero(model.s) <= 2 ** len(at)


@each_geometry
def test_a_source_that_moves_is_centred_on_its_place(geometry):
    place = inside(geometry)
    source = f"delta([{', '.join(f'{x} + t' for x in place)}])"
    model = defined(
        geometry,
        [f"integral({x} * {source}, [{', '.join(geometry.names)}])" for x in geometry.names],
    )
    model.advance(3)
    assert [model.evaluate(f"d{d}").item() for d in range(len(place))] == pytest.approx(
        [x + 0.3 for x in place]
    )


def test_a_source_and_a_probe_are_refused_off_the_grid_and_the_step_is_not_taken():
    moving = mp.Scalar().rhs("delta([1, min(7.95 + t, top)])")
    model = Geometry("x z", [AROUND, WALLS]).model({"s": moving, "top": 9.0})
    with refused(mp.InvalidError, "`delta` is given `z` = 8.05", "from 0 to 8", "`min`"):
        model.advance(1)
    assert model.timestep == 0 and not model.s.any()
    model.top = 8
    model.advance(3)
    assert model.integral(model.s) == pytest.approx(0.3)

    calls = ["at(s, z = 1)", "at(s, x = 4.5, z = 1)", "at(s, x = 1 / (t - t))", "delta([1.5, 1])"]
    model = defined(GEOMETRIES["ridge"], calls)
    assert model.d1.shape == (1, 1) and ground(4.5) < 1 < ground(1.5)
    for name, phrase in [
        ("d0", "`at` is given `z` = 1"),
        ("d2", "`x` = inf"),
        ("d3", "from 1.4 to 8"),
    ]:
        with refused(mp.InvalidError, phrase):
            model.evaluate(name)


def test_terms_use_them_and_their_damping_limits_the_step():
    fields = {
        "s": mp.Scalar().rhs("-integral(s, [z]) / 4", scheme="euler_b"),
        "peak": mp.Aux().adjust("max(peak, max(s, [x, z]))"),
        "gauge": mp.Aux().rhs("at(s, x = 1.25, z_max)", scheme="euler_b"),
    }
    model = Geometry("x z", [AROUND, WALLS]).model(fields)
    model.s = 1
    assert model.step_limit().dt == pytest.approx(1)
    model.advance(3)
    for found, exact in [
        (model.s, 0.8**3),
        (model.peak, 0.8),
        (model.gauge, 0.1 * (1 + 0.8 + 0.64)),
    ]:
        assert_allclose(found, exact)


def test_the_pressure_is_that_of_the_model_and_has_derivatives():
    fields = {
        "v": mp.Vector().rhs("s e_z"),
        "p": mp.Derived("pressure"),
        "slope": mp.Derived("d_x(pressure)"),
        "floor": mp.Derived("at(p, z_min)"),
    }
    model = Geometry("x z", [AROUND, WALLS]).model(fields, {"vip": "v", "prs_scheme": "fft"})
    model.s = rough(model)
    model.advance(3)
    p = np.array(model.pressure())
    assert p.std() > 1
    assert_array_equal(model.p, p)
    assert_array_equal(model.floor, p[:, :1])
    assert_allclose(model.slope, np.roll(p, -1, 0) - np.roll(p, 1, 0))

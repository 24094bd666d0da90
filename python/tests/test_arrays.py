"""Live arrays, and all that a field can be assigned."""

import gc

import numpy as np
import pytest
import xarray as xr

import mpdata as mp
from common import Line, Plane, Pond, bits, pond, refused, shifting

X, Y = np.meshgrid(np.arange(21) * 10.0, np.arange(11) * 10.0, indexing="ij")


def test_an_array_shows_each_later_step_and_so_does_a_view_of_it():
    model = shifting()
    psi, part = model.psi, model.psi[::2]
    for step in range(1, 4):
        model.advance(1)
        assert np.array_equal(psi, np.roll(np.arange(10), step))
        assert np.array_equal(part, psi[::2])


def test_a_write_counts_whenever_the_array_was_taken_and_if_it_is_dropped():
    model = shifting()
    psi, advector = model.psi, model.advector(0)
    model.advance(1)
    psi[:] = 0
    psi[2] = 7
    assert model.integral("psi") == 7
    advector *= -1
    del psi
    model.advance(1)
    model.psi[5] += 1
    model.psi *= 2
    model.advance(1)
    assert model.psi.tolist() == [14, 0, 0, 0, 2, 0, 0, 0, 0, 0]


def test_to_hold_arrays_and_to_read_them_changes_no_bit():
    class Waves(Pond, bed=None, opts="iga div_3rd fct dfl"):
        pass

    held, plain = pond(Waves, warnings=False), pond(Waves, warnings=False)
    arrays = held.h, held.q[0], held.advector(1)
    for _ in range(30):
        held.advance(1)
    plain.advance(30)
    assert bits(held) == bits(plain)
    assert np.array_equal(arrays[2], plain.advector(1))


def test_an_array_outlives_its_model_and_follows_a_restore(tmp_path):
    model = shifting()
    psi = model.psi
    model.checkpoint(tmp_path / "start.nc")
    model.advance(3)
    model.restore(tmp_path / "start.nc")
    del model
    gc.collect()
    shifting().advance(5)
    psi += 1
    assert psi.tolist() == list(range(1, 11))


def test_to_reshape_an_array_leaves_the_model_alone():
    model = shifting()
    psi = model.psi.view(np.uint8).reshape(8, 10)
    model.advance(1)
    assert model.psi.shape == (10,)
    assert psi.tobytes() == np.roll(np.arange(10.0), 1).tobytes()


def test_a_field_takes_numbers_arrays_and_functions():
    model = pond()
    for given, expected in [
        (2, 2),
        (Y[0], Y),
        (X.astype(int).tolist(), X),
        (X > 50, X > 50),
        (lambda x, y: x - 2 * y, X - 2 * Y),
        (lambda x, y: 3, 3),
    ]:
        model.h = given
        model.q[1] = given
        assert np.all(model.h == expected)
        assert np.all(model.q[-1] == expected)


def test_a_vector_takes_its_components_together():
    model = pond()
    for given in [(X, 1), lambda x, y: (x, 1), np.array([X, X * 0 + 1]), [lambda x, y: x, 1]]:
        model.q = 0
        model.q = given
        assert np.array_equal(model.q, [X, X * 0 + 1])
    model.q = model.q[1], model.q[0]
    assert np.array_equal(model.q, [X * 0 + 1, X])


def test_a_component_goes_by_the_name_of_its_axis():
    model = pond()
    model.q.y = X
    model.q.x[2, 3] = 7
    assert np.array_equal(model.q[1], X) and model.q[0].sum() == 7
    with refused(AttributeError, "`q` has no component `z`", "`q[0]`"):
        model.q.z = 1


def test_a_data_array_is_matched_by_its_axes():
    model = pond()
    array = xr.DataArray(X + 1000 * Y, {"x": X[:, 0].astype("f4"), "y": Y[0]}, ["x", "y"])
    for given in [array.T, array[::-1], array.expand_dims(time=[5]), array.T.drop_vars(["x", "y"])]:
        model.h = 0
        model.h = given
        assert np.array_equal(model.h, X + 1000 * Y)
    model.q[0] = array.x
    assert np.array_equal(model.q[0], X)
    with refused(ValueError, "along `x`", "other coordinates", "`set_from`"):
        model.h = array.assign_coords(x=array.x + 1)
    with refused(ValueError, "['lon']", "`rename`"):
        model.h = array.rename(x="lon")
    with refused(ValueError, "20 points, and the grid has 21"):
        model.h = array.drop_vars("x")[1:]


def test_a_function_and_a_data_array_know_the_sphere_levels_and_terrain():
    def built(coordinates, grid, **settings):
        return type("Placed", (Plane,), {}, coordinates=coordinates)(grid, **settings)

    globe = built("sphere", mp.Grid.sphere(8, 4), radius=2)
    globe.psi = xr.DataArray([4, 3, 2, 1], {"y": [67.5, 22.5, -22.5, -67.5]})
    assert globe.psi[5].tolist() == [1, 2, 3, 4]
    assert globe.coordinates()[1][0, 0] == pytest.approx(-3 * np.pi / 8)

    grid = [mp.Axis.rigid(4)] * 2
    column = built("stretched", grid, levels=np.array([0, 1, 3, 7]))
    column.psi = lambda x, z: z
    assert column.psi[2].tolist() == [0, 1, 3, 7]
    slope = built("terrain", grid, heights=lambda x, z: z + x / 2)
    slope.psi = lambda x, z: z
    assert slope.psi[3].tolist() == [1.5, 2.5, 3.5, 4.5]


@pytest.mark.parametrize(
    ("kind", "given", "phrase"),
    [
        (ValueError, X.T, "(21, 11), and is given (11, 21)"),
        (ValueError, lambda x, y: x[1:], "is given (20, 11)"),
        (ValueError, [[1, 2], [3]], "unlike lengths"),
        (ValueError, np.ma.masked_less(X, 10), "masked"),
        (TypeError, "1", "real numbers"),
        (TypeError, None, "real numbers"),
        (TypeError, X + 1j, "real numbers"),
        (TypeError, lambda x, y: None, "real numbers"),
    ],
)
def test_wrong_values_are_refused_and_change_nothing(kind, given, phrase):
    model = pond()
    before = bits(model)
    with refused(kind, "`h`", phrase):
        model.h = given
    with refused(kind, "`q_y`", phrase):
        model.q = (1, given)
    assert bits(model) == before


def test_a_vector_refuses_other_than_its_components():
    model = pond()
    for given in [X, (1, 2, 3), lambda x, y: x, "12", None]:
        with refused(TypeError, "each of its 2 components"):
            model.q = given
    with refused(IndexError, "no component 2"):
        model.q[2]


def test_a_function_of_single_numbers_is_told_of_the_arrays():
    with pytest.raises(ValueError, match="np.where"):
        pond().h = lambda x, y: 1 if x < 50 else 2


def test_a_flow_is_taken_on_the_faces():
    model = Plane([mp.Axis.open(5, 2.0), mp.Axis.open(4, 4.0, origin=1)], dt=0.5)
    x, y = np.arange(5)[:, None] * 2.0, 1 + np.arange(4) * 4.0
    for set_flow in [
        lambda: model.set_velocity(lambda x, y: (x, -y)),
        lambda: model.set_stream_function(lambda x, y: x * y),
    ]:
        model.set_velocity((0, 0))
        set_flow()
        assert np.all(model.advector("x") == (x[:-1] + 1) * 0.5 / 2)
        assert np.all(model.advector(1) == -(y[:-1] + 2) * 0.5 / 4)
    with pytest.raises(ZeroDivisionError):
        model.set_velocity(lambda x, y: (0, 0) if x.shape == (4, 4) else 1 / 0)
    model.dt = 0.25
    assert model.advector(0)[0, 0] == 0.125


def test_the_g_factor_weighs_an_integral():
    model = type("Dense", (Line,), {}, opts="nug")([mp.Axis.periodic(4)])
    model.psi = 2
    model.set_g_factor(lambda x: 1 + x)
    model.g_factor()[0] = 5
    assert model.integral(model.psi) == 2 * (5 + 2 + 3 + 4)


def test_what_the_model_computes_is_only_to_read():
    model = pond()
    for array in (model.advector(0), model.speed, model.g_factor()):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1

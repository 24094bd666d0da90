"""Input from files, and from anything that xarray opens."""

import copy
import datetime
import pickle

import dask.array
import numpy as np
import pytest
import xarray as xr

import mpdata as mp
from common import bits, refused

HOUR = 3600


class Gauge(mp.Model, dims="x y"):
    psi = mp.Scalar()
    rain = mp.Aux()
    total = mp.Aux().rhs("rain / 3600")


def gauge(points=5, **settings):
    return Gauge([mp.Axis.open(points, step=4 / (points - 1))] * 2, dt=HOUR / 2, **settings)


def rain(hours=range(6), calendar=None):
    """It is linear in the hour and in each coordinate, so interpolation is exact."""
    dates = xr.date_range("2024-02-28 22:00", periods=6, freq="h", calendar=calendar or "standard")
    hour, y, x = np.meshgrid(hours, [9.0, 2.0, -1.0], [0.0, 8.0], indexing="ij")
    coordinates = {"time": dates[list(hours)], "y": [9.0, 2.0, -1.0], "x": [0.0, 8.0]}
    return xr.DataArray(100 * hour + 10 * x + y, coordinates, ["time", "y", "x"], name="rain")


def exact(model, hour):
    x, y = model.coordinates()
    return 100 * hour + 10 * x + y


def opened(array, path, **options):
    array.to_netcdf(path, **options)
    return mp.Input(path, "rain")


def in_series(folder):
    for first in (4, 0, 2):
        rain(range(first, first + 2)).to_netcdf(folder / f"{first}.nc")
    return mp.Input.series(folder / "*.nc", "rain")


def packed(folder):
    array = rain().assign_attrs(valid_range=np.array([-1000, 5000], "i2") - 1000)
    array.to_netcdf(
        folder / "p.nc",
        encoding={
            "rain": {"dtype": "i2", "add_offset": 0.0, "scale_factor": 0.25, "_FillValue": -9999}
        },
    )
    return xr.open_dataarray(folder / "p.nc")


@pytest.mark.parametrize(
    "source",
    [
        lambda folder: opened(rain(), folder / "4.nc"),
        lambda folder: opened(rain(), folder / "3.nc", format="NETCDF3_64BIT"),
        in_series,
        packed,
        lambda folder: rain(),
        lambda folder: rain().rename(None).astype("f4").transpose("x", "time", "y").chunk(time=1),
        lambda folder: rain(calendar="360_day"),
        lambda folder: rain().assign_coords(time=np.arange(6).astype("m8[h]").astype("m8[ns]")),
    ],
)
def test_a_field_follows_its_source_and_so_does_a_copy_of_the_model(source, tmp_path):
    model = gauge()
    model.follow("rain", source(tmp_path))
    model.advance(3)
    assert np.allclose(model.rain, exact(model, 1.5))
    others = [copy.deepcopy(model), pickle.loads(pickle.dumps(model))]
    for each in [model, *others]:
        each.advance(5)
        assert np.allclose(each.total, 4 * exact(model, 2))
        assert (bits(each), each.total.tobytes()) == (bits(model), model.total.tobytes())
    with refused(mp.Error, "`rain`"):
        model.advance(3)


def test_a_lazy_array_is_read_only_as_far_as_the_run_goes_and_on_the_models_threads():
    read = []

    def noted(block, block_id=None):
        read.append(block_id[0])
        return block

    lazy = dask.array.from_array(rain().values, chunks=(1, 3, 2)).map_blocks(
        noted, meta=np.array(())
    )
    model = gauge(201, threads=2)
    model.follow("rain", rain().copy(data=lazy))
    model.advance(3)
    assert set(read) == {0, 1, 2}
    assert np.allclose(model.rain, exact(model, 1.5))


def test_the_options_select_a_date_a_level_and_a_value_for_gaps():
    model, levels = gauge(), xr.concat([rain(), rain() + 7], xr.DataArray([850, 500], dims="level"))
    model.set_from(
        "rain", levels, select={"level": 500}, starting=datetime.datetime(2024, 2, 29, 0, 30)
    )
    assert np.allclose(model.rain, exact(model, 2.5) + 7)
    model.follow("rain", rain().rename(x="a", y="b"), axes=["a", "b"], backwards=True)
    assert model.run(steps=2, every=2).time.values[1] == np.datetime64("2024-02-29T02:00")
    assert np.allclose(model.rain, exact(model, 4))

    holed = rain().isel(time=0).where(lambda it: it.x > 0)
    with refused(mp.Error, "`fill=..`"):
        model.set_from("rain", holed)
    model.set_from("rain", holed, fill=0)
    assert model.rain[4, 2] == pytest.approx(41)
    with refused(mp.Error, "`select=..`"):
        model.set_from("rain", levels.isel(time=0))
    with refused(TypeError, "did you mean `fill`?"):
        model.set_from("rain", holed, fil=0)


def test_at_interpolates_and_load_takes_points(tmp_path):
    source = mp.Input(rain(), starting=np.datetime64("2024-02-28T23:00"))
    assert source.at(1, 3) == source.at([1, 3]) == pytest.approx(113)
    assert np.allclose(source.at(np.array([[1], [2]]), [0, 1]), [[110, 111], [120, 121]])

    model, other = gauge(), gauge()
    model.rain = exact(model, 0)
    model.to_xarray().rain.T.to_netcdf(tmp_path / "rain.nc")
    other.load("psi", tmp_path / "rain.nc", "rain")
    assert np.array_equal(other.psi, model.rain)


def test_after_a_restore_an_array_must_be_followed_again(tmp_path):
    model, restored = gauge(), gauge()
    model.follow("rain", rain(), starting="2024-02-28 23:00")
    model.advance(2)
    model.checkpoint(tmp_path / "state.nc")
    restored.restore(tmp_path / "state.nc")
    with refused(ValueError, "a DataArray", "call `follow` again"):
        restored.advance(2)
    restored.follow("rain", rain())
    restored.advance(2)
    assert np.allclose(restored.rain, exact(model, 3))


def test_an_array_that_cannot_be_read_fails_the_step_with_its_cause():
    def fragile(block, block_id=None):
        if block_id[0] == 2:
            raise OSError("the server is gone")
        return block

    lazy = dask.array.from_array(rain().values, chunks=(1, 3, 2)).map_blocks(
        fragile, meta=np.array(())
    )
    model = gauge()
    model.follow("rain", rain().copy(data=lazy))
    with refused(OSError, "the server is gone"):
        model.advance(8)
    assert np.allclose(model.rain, exact(model, model.time / HOUR))

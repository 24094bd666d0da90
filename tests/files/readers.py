"""The other side of the file tests. usage: readers.py FUNCTION FOLDER"""

import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import xarray as xr

DERIVED = 'twice <ψ> & "more"'


def check_with_xarray(folder):
    for engine in ("netcdf4", "h5netcdf"):
        files = sorted((folder / "cube").glob("*.h5"))
        series = xr.concat([xr.open_dataset(file, engine=engine) for file in files], "time")
        assert series.psi.dims == ("time", "x", "y", "z")
        assert list(series.time) == [0, 0.5, 1]
        assert (series.psi == series.x + 100 * series.y + 1e4 * series.z).all()
        assert (series[DERIVED] == 2 * series.psi).all()
        assert (series.psi.units, series[DERIVED].units, series.g) == ("K", "m'", 9.81)
    series = xr.open_mfdataset(files, engine="netcdf4", combine="nested", concat_dim="time")
    assert list(series.time) == [0, 0.5, 1] and series.Conventions == "CF-1.8"
    assert [series[name].axis for name in series.psi.dims] == ["T", "X", "Y", "Z"]
    line = xr.open_dataset(folder / "line/timestep0000000002.h5")
    assert line.psi.dtype == np.float32 and line.psi.units == "`touch pwned` \"'<&>$1 @x\\"
    with h5py.File(files[0]) as file:
        assert file["psi"].compression == "gzip"


def read_grid(folder, time):
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
    from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

    reader = vtkXdmfReader()
    reader.SetFileName(str(folder / "series.xmf"))
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    reader.UpdateTimeStep(time)
    return times, reader.GetOutputDataObject(0)


def read_xdmf(folder, time):
    from vtkmodules.util.numpy_support import vtk_to_numpy

    times, grid = read_grid(folder, time)
    points = np.array([grid.GetPoint(n) for n in range(grid.GetNumberOfPoints())]).T
    return times, points, lambda name: vtk_to_numpy(grid.GetPointData().GetArray(name))


def check_integrals(cube):
    from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes

    integrals = vtkIntegrateAttributes()
    integrals.SetInputData(cube)
    integrals.Update()
    totals, volume = integrals.GetOutput(), 1.5 * 8 * 50
    assert np.isclose(totals.GetCellData().GetArray("Volume").GetValue(0), volume)
    mean = 0.75 + 100 * 1 + 1e4 * 25
    assert np.isclose(totals.GetPointData().GetArray("psi").GetValue(0), volume * mean)


def check_with_vtk(folder):
    times, (x, y, z), field = read_xdmf(folder / "cube", 0.5)
    assert times == (0, 0.5, 1)
    assert [len(set(axis)) for axis in (x, y, z)] == [4, 5, 6]
    assert [x.max(), y.min(), z.max()] == [1.5, -3, 50]
    assert (field("psi") == x + 100 * y + 1e4 * z).all()
    assert (field(DERIVED) == 2 * field("psi")).all()

    check_integrals(read_grid(folder / "cube", 0.5)[1])

    _, (x, z, _), field = read_xdmf(folder / "plane", 0)
    assert [x.max(), z.max()] == [7, 6] and (field("ambient") == z / 6).all()

    _, (x, _, _), field = read_xdmf(folder / "line", 1)
    assert len(x) == 8 and (field("psi") == x + 1).all()


def check_solids(folder):
    with xr.open_dataset(folder / "timestep0000000000.h5", engine="netcdf4") as record:
        assert np.isnan(record.h.encoding["_FillValue"])
        assert record.h.isnull().any() and (record.h.isnull() == (record.land > 0.8)).all()


def check_means_of(record):
    weights = record.g_factor * xr.where(record.z.isin([0, 10]), 0.5, 1)
    for name, values, along in [
        ("heat_flux", record.v_z * record.tht, ["x", "y"]),
        ("rain_by_x", record.rain, ["y", "z"]),
        ("all_rain", record.rain, ["x", "y", "z"]),
    ]:
        expected = values.weighted(weights).mean(along)
        xr.testing.assert_allclose(record[name], expected, rtol=0, atol=1e-14)
    assert record.heat_flux.units == "K m/s" and abs(record.heat_flux).max() > 1e-5


def check_means(folder):
    record = xr.open_dataset(folder / "timestep0000000002.h5")
    check_means_of(record)
    _, _, field = read_xdmf(folder, 0.4)
    assert (field("km") == record.km.values.ravel()).all()
    assert "heat_flux" not in (folder / "series.xmf").read_text()


def check_means_over_time(folder):
    steps = [xr.open_dataset(path) for path in sorted(folder.glob("steps/*.h5"))]
    exact = xr.concat(steps, "time").integrate("time") / 0.8
    (means,) = [xr.open_dataset(path) for path in folder.glob("means/*.h5")]
    assert means.time.bounds == "time_bounds" and list(means.time_bounds) == [0, 0.8]
    assert means.top.dims == ("x", "y")
    for name in ["tht", "heat_flux", "all_rain", "top"]:
        np.testing.assert_allclose(means[name], exact[name], rtol=0, atol=1e-14)
        assert means[name].cell_methods == "time: mean"


def check_coordinates(folder):
    def record(name):
        return xr.open_dataset(folder / name / "timestep0000000000.h5")

    valley = record("valley")
    assert "heights" in valley.b.coords and valley.heights.dims == ("x", "z")
    floor = valley.z + np.cos(2 * np.pi * valley.x / 17) * (2 - valley.z / 5)
    assert abs(valley.heights - floor).max() < 1e-14
    assert (valley.b == valley.x + 100 * valley.heights).all()
    _, (x, z, _), field = read_xdmf(folder / "valley", 0)
    assert z.max() == 8.4 and (field("b") == x + 100 * z).all()

    planet = record("planet")
    assert (planet.lon.units, planet.lat.units) == ("degrees_east", "degrees_north")
    assert (planet.lon.standard_name, planet.lat.standard_name) == ("longitude", "latitude")
    assert list(planet.lat) == [-75, -45, -15, 15, 45, 75] and planet.lon[-1] == 340
    _, points, field = read_xdmf(folder / "planet", 0)
    assert np.allclose(np.linalg.norm(points, axis=0), 10)
    assert np.allclose(field("h"), 2 + points[1] / 10)

    shaft, levels = record("shaft"), np.arange(19) * (1 + np.arange(19) / 20)
    assert (shaft.z == levels).all() and shaft.z.positive == "up"
    _, (z, _, _), field = read_xdmf(folder / "shaft", 0)
    assert (z == levels).all() and np.allclose(field("heat"), z)


def check_series(folder):
    for engine in (None, "netcdf4", "scipy"):
        cube = xr.open_dataset(folder / "cube.nc", engine=engine)
        assert cube.psi.dims == ("time", "x", "y", "z") and list(cube.time) == [0, 0.5, 1]
        assert (cube.psi == cube.x + 100 * cube.y + 1e4 * cube.z).all()
        assert (cube.psi.units, cube.g, cube.Conventions) == ("K", 9.81, "CF-1.8")
        assert [cube[name].axis for name in cube.psi.dims] == ["T", "X", "Y", "Z"]
        assert (cube.z.positive, cube.time.units) == ("up", "s")
    cube = xr.open_dataset(folder / "cube.nc")
    assert (cube[DERIVED] == 2 * cube.psi).all()

    line = xr.open_dataset(folder / "line.nc")
    assert line.psi.dtype == np.float32 and line.psi.units == "`touch pwned` \"'<&>$1 @x\\"
    assert line.time[2] == np.datetime64("2024-02-29T12:00:01")
    assert (line.psi[2] == line.x + 1).all()

    storm = xr.open_dataset(folder / "storm.nc")
    assert (storm.heat_flux.dims, storm.all_rain.dims) == (("time", "z"), ("time",))
    check_means_of(storm)

    valley = xr.open_dataset(folder / "valley.nc")
    assert "heights" in valley.b.coords and (valley.b == valley.x + 100 * valley.heights).all()

    planet = xr.open_dataset(folder / "planet.nc")
    assert (planet.lon.units, planet.lat.standard_name) == ("degrees_east", "latitude")
    assert np.allclose(planet.h.sel(lon=40, lat=45), 2 + np.sin(np.radians(40)) * np.sqrt(0.5))


def check_conventions(folder):
    import cftime

    checker = Path(sys.executable).with_name("compliance-checker")
    for path in sorted(folder.glob("*.nc")):
        report = subprocess.run(
            [checker, "--test", "cf:1.8", "--criteria", "lenient", path],
            capture_output=True,
            check=False,
            text=True,
        )
        assert report.returncode == 0, report.stdout
        run = xr.open_dataset(path)
        assert run.time[0] == np.datetime64("2024-06-01T12:00:00"), path
        assert str(cftime.num2date(0, run.time.encoding["units"])) == "2024-06-01 12:00:00", path
        assert run.parameter_source == 120 and "source" not in run.attrs
    run = xr.open_dataset(folder / "lengths.nc")
    assert (run.x.units, run.x.axis, run.z.units, run.z.positive) == ("km", "X", "m", "up")


def hold_open(folder):
    """Keeps a checkpoint open for writing until the standard input ends."""
    with h5py.File(folder / "checkpoint.h5", "r+"):
        print("open", flush=True)
        sys.stdin.read()


def raise_version(folder):
    with h5py.File(folder / "checkpoint.h5", "r+") as file:
        file.attrs.modify("mpdata_format_version", 4)


if __name__ == "__main__":
    globals()[sys.argv[1]](Path(sys.argv[2]))

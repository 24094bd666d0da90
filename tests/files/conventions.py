"""Axes and attributes as real archives have them. usage: conventions.py FUNCTION FOLDER"""

import json
import sys
import warnings
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
SIX = np.arange(6.0)


def profile(path, name, coordinates, values, bounds=None, **attributes):
    """Beside it goes one that fills 4 × 4 columns, for `load`."""
    data = xr.Dataset({"f": (name, values)}, {name: (name, coordinates, attributes)})
    if bounds is not None:
        data["bounds"], data[name].attrs["bounds"] = ((name, "two"), bounds), "bounds"
    data.to_netcdf(path)
    if name != "x":
        data.expand_dims(x=4, y=4).to_netcdf(path.with_suffix(".whole"))


def write_vertical(folder):
    """Profiles of six points. Of the levels, each has its number from the bottom up as its value."""
    profile(folder / "down", "z", 10 * SIX, 10 * SIX, positive="down")
    profile(folder / "hPa", "z", 10 * SIX, 10 * SIX, units="hPa")
    hybrid = {"standard_name": "atmosphere_hybrid_sigma_pressure_coordinate"}
    terms = {"formula_terms": "ap: ap b: b ps: ps"}
    numbers = {"standard_name": "model_level_number", "units": "1"}
    for name, axis, coordinates, values, attributes in [
        ("hybrid", "lev", SIX / 6, SIX[::-1], {**hybrid, **terms, "positive": "down"}),
        ("hybrid from the ground", "lev", SIX[::-1] / 6, SIX, {**hybrid, **terms}),
        ("sigma", "z", SIX / 6, SIX[::-1], {"standard_name": "atmosphere_sigma_coordinate"}),
        ("cam", "lev", 150 * SIX, SIX[::-1], {"long_name": "hybrid level", "positive": "down"}),
        ("ocean", "s_rho", -SIX / 6, SIX[::-1], {**terms, "positive": "up"}),
        (
            "numbers down",
            "model_level_number",
            10 * SIX,
            SIX[::-1],
            {**numbers, "positive": "down"},
        ),
        ("numbers up", "level", 1 + 20 * SIX, SIX, {**numbers, "positive": "up"}),
        ("numbers", "level", 1 + 20 * SIX, SIX, {"long_name": "model_level_number"}),
    ]:
        profile(folder / name, axis, coordinates, values, **attributes)
    profile(folder / "many numbers", "level", np.arange(60), np.arange(60.0), units="1")
    profile(folder / "scaled heights", "z", np.arange(60), np.arange(60.0), units="1")


def write_edges(folder):
    """Files that end short of a grid. The value is the coordinate, as a longitude from −180."""

    def globe(name, lon, lat, attributes=EAST):
        values = np.add.outer(1000 * lat, (lon + 180) % 360 - 180)
        coords = {"lat": ("lat", lat, NORTH), "lon": ("lon", lon, attributes)}
        xr.Dataset({"f": (("lat", "lon"), values)}, coords).to_netcdf(folder / name)

    cut, band = np.r_[0:41, 340:360].astype(float), np.linspace(-10, 10, 5)
    globe("cut", cut, band)
    globe("cut falling", cut[::-1], band)
    globe("two cuts", np.r_[0:41, 200:221].astype(float), band)
    globe("uneven", np.array([0.0, 1, 40, 45, 100]), band)
    globe("stale range", np.arange(-180.0, 180), band, {**EAST, "valid_range": [0.0, 360]})
    rows = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(64)[0]))
    globe("gaussian", np.arange(0.0, 360, 10), rows[::-1])
    globe("short of the poles", np.arange(0.0, 360, 10), rows[1:-1])

    depths = np.array([0.494, 1.541, 2.646, 30, 60])
    profile(folder / "top level", "depth", depths, depths, positive="down")
    near = np.array([-4.999992, 0, 5], "f4")
    profile(folder / "rounded", "x", near, near)
    cells = np.array([[0.0, 21], [21, 23], [23, 24.1]])
    profile(folder / "bounds", "x", [20, 22, 24], [20.0, 22, 24], cells)


def write_long_headers(folder):
    """The mark of 64 KiB falls into each part of a header in turn. `f` is its coordinate."""
    for n in range(24):
        format = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"][n % 3]
        with netCDF4.Dataset(
            folder / str(n), "w", format=format, diskless=True, persist=True
        ) as file:
            file.history = "h" * (300_000 if n < 3 else 13 * n)
            file.createDimension("x", 4)
            for k in range(0 if n < 3 else 400):
                file.createVariable(f"other_{k}", "f4", "x").long_name = "l" * 150
            for name in "xf":
                file.createVariable(name, "f8", "x")[:] = np.arange(4)


def write_times(folder):
    """The hours since 2024-06-01 00:00, plus 10 x."""
    start, hour = np.datetime64("2024-06-01T06", "ns"), np.timedelta64(1, "h")
    x = xr.DataArray(np.arange(4.0), {"x": np.arange(4.0)})
    step = xr.DataArray(np.arange(0, 13, 3) * hour, dims="step")
    for name, time in [
        ("forecast", xr.DataArray(start)),
        ("forecasts", start + step[:3].rename(step="time")),
    ]:
        valid = time + step
        values = (valid - start) / hour + 6 + 10 * x
        data = values.assign_coords(time=time, step=step, valid_time=valid, level=500.0)
        hours = {"units": "hours since 2024-06-01"}
        encoding = {"step": {"units": "hours"}, "time": hours, "valid_time": hours}
        data.to_dataset(name="f").to_netcdf(folder / name, encoding=encoding)
    hours = xr.DataArray(np.arange(5.0), dims="time")
    days = (100 + hours / 24).astype("f4").assign_attrs(units="days since 2024-02-22")
    assert abs((float(days[-1]) - 100) * 86400 - 14_399.78) < 0.01
    (hours + 10 * x).assign_coords(time=days).to_dataset(name="f").to_netcdf(folder / "f32 days")


def write_attributes(folder):
    """`cases.json` has each variable's values on 6 × 6 points, with `null` for a gap."""
    stored = np.add.outer(SIX, 10 * SIX)
    axes = {name: (name, 60 * SIX) for name in ["x_grid_T", "y_grid_T"]}
    xr.Dataset({"f": (("y_grid_T", "x_grid_T"), stored.T)}, axes).to_netcdf(folder / "nemo")
    xr.Dataset({"f": (("y_grid_T", "x_grid_T"), stored.T)}).to_netcdf(folder / "bare nemo")
    cases = []
    with netCDF4.Dataset(folder / "attributes", "w") as file:
        for name in "xy":
            file.createDimension(name, 6)
            file.createVariable(name, "f8", name)[:] = 60 * SIX

        def add(name, kind, values, gaps=None, **attributes):
            field = file.createVariable(name, kind, ("x", "y"))
            field[:] = values
            field.setncatts(attributes)
            read = field[:] if gaps is None else np.ma.array(field[:].data, mask=gaps)
            cases.append((name, read.astype("f8").ravel().tolist()))

        marked = np.where(stored == 12, -999.9, stored)
        for n, text in enumerate(["-999.9", " -999.9f", "1e20, -9.999D2"]):
            add(f"text {n}", "f4", marked, stored == 12, missing_value=text)
        add("word", "f4", stored, missing_value="none")
        add("comma", "f4", stored, missing_value="-999,9")
        cases.pop()
        kelvin = {"scale_factor": 0.02}
        add("range", "u2", 1000 * stored, **kelvin, valid_range=[7500.0, 65535])
        add("ends", "u2", 1000 * stored, **kelvin, valid_min=7500.0, valid_max=50_000.0)
        add("least", "u2", 1000 * stored, **kelvin, valid_min=7500.0)
        add("all", "u2", 1000 * stored, **kelvin, add_offset=-100.0, valid_range=[0.0, 65535])
        add("index", "i2", 300 * stored - 3000, scale_factor=1e-4, valid_range=[-2000.0, 10_000])
        # These ranges are physical, which netCDF4 does not see.
        fitted = {"scale_factor": 0.013733, "add_offset": 5450.0, "valid_range": [0.0, 30_000]}
        file.createVariable("fitted", "i2", ("x", "y"))[:] = 1000 * stored - 30_000
        file["fitted"].setncatts(fitted)
        cases.append(("fitted", (5450 + 0.013733 * (1000 * stored - 30_000)).ravel().tolist()))
    (folder / "cases.json").write_text(json.dumps(cases))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    globals()[sys.argv[1]](Path(sys.argv[2]))

"""Input files as other programs write them. usage: writers.py FUNCTION FOLDER"""

import json
import sys
import warnings
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import xarray as xr

FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"]
# The coordinates of both axes of a square model, and a field that has no symmetry.
AXIS = 60.0 * np.arange(6)
FIELD = np.add.outer(np.arange(6.0), 10 * np.arange(6.0))
EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}


def write_inputs(folder):
    """i + 10 j + 100 k on 4 × 5 × 6 points, in the ways that people store it."""
    i, j, k = np.indices((4, 5, 6))
    field = xr.DataArray(i + 10.0 * j + 100 * k, dims=("x", "y", "z"))
    gappy = field.where((i != 1) | (j != 2) | (k != 3))
    packed = {"dtype": "int16", "scale_factor": 0.25, "add_offset": 100.0, "_FillValue": -9999}
    variables = {
        "plain": (field, {}),
        "single": (field, {"dtype": "float32", "zlib": True}),
        "packed": (field, packed),
        "turned": (field.transpose("z", "x", "y"), {}),
        "timed": (field.transpose("z", "y", "x").expand_dims("time"), {}),
        "gappy": (gappy, {}),
        "packed_gappy": (gappy, packed),
        "series": (field.expand_dims(times=2), {}),
        "narrow": (field[:3].rename(x="short"), {}),
    }
    data = xr.Dataset({name: array for name, (array, _) in variables.items()})
    encoding = {name: settings for name, (_, settings) in variables.items()}
    data.to_netcdf(folder / "netcdf4.nc", engine="netcdf4", encoding=encoding)
    located = data.assign_coords(x=range(4), y=range(5), z=range(6))
    located.to_netcdf(folder / "h5netcdf.nc", engine="h5netcdf", encoding=encoding)
    levels = {
        "rising": ([100, 200, 300, 500, 700, 1000], {"units": "hPa"}),
        "falling": ([1000, 700, 500, 300, 200, 100], {"units": "hPa"}),
        "marked": ([-50, -40, -30, -20, -10, 0], {"positive": "down"}),
        "depth": ([5, 15, 30, 50, 80, 120], {}),
    }
    for name, (values, attributes) in levels.items():
        stored = field[..., ::-1] if name in ("rising", "marked") else field
        stored = stored.rename(z=name).assign_coords({name: (name, values, attributes)})
        stored.T.to_dataset(name="plain").to_netcdf(folder / f"{name}.nc")
    data[["plain"]].to_netcdf(folder / "classic.nc", format="NETCDF3_CLASSIC")
    with h5py.File(folder / "h5py.h5", "w") as file:
        file.create_dataset("group/plain", data=field.values, compression="gzip")
        turned = file.create_dataset("turned", data=field.values.T.astype("f4"))
        for axis, label in zip(turned.dims, "zyx"):
            axis.label = label


def write_layouts(folder):
    """FIELD as `f` in each file. `layouts.json` has a phrase of the warning that `load` gives."""
    cases = {}

    def save(name, dims, values, coords=None, warning=None, **options):
        cases[name] = warning
        xr.Dataset({"f": (dims, values)}, coords).to_netcdf(folder / name, **options)

    def with_h5py(name, warning=None, **options):
        cases[name] = warning
        return h5py.File(folder / name, "w", **options)

    for format in FORMATS:
        cases[format] = None
        with netCDF4.Dataset(folder / format, "w", format=format) as file:
            dims = {"time": [6], "level": [500], "latitude": AXIS[::-1], "longitude": AXIS}
            for name, values in dims.items():
                file.createDimension(name, None if name == "time" else len(values))
                file.createVariable(name, "f4", name)[:] = values
            file.createVariable("f", "f4", tuple(dims))[0, 0] = FIELD.T[::-1]
    for y, x in [("lat", "lon"), ("Y", "X"), ("south_north", "west_east"), ("grid_yt", "grid_xt")]:
        save(f"{y} {x}", (y, x), FIELD.T, {x: AXIS, y: AXIS})
    save("h5netcdf", ("y", "x"), FIELD.T[:, ::-1], {"x": AXIS[::-1], "y": AXIS}, engine="h5netcdf")
    save("scipy", ("y", "x"), FIELD.T, {"x": AXIS, "y": AXIS}, engine="scipy")
    for name, across, up in [
        ("axis", {"axis": "X"}, {"axis": "Y"}),
        ("units", EAST, NORTH),
        ("standard_name", *[{"standard_name": f"projection_{d}_coordinate"} for d in "xy"]),
    ]:
        save(name, ("a", "b"), FIELD.T, {"b": ("b", AXIS, across), "a": ("a", AXIS, up)})
    save("auxiliary", ("j", "i"), FIELD.T, {"lon": ("i", AXIS), "lat": ("j", AXIS)})
    for name, lon in [("from -180", AXIS - 180), ("across 0", (AXIS + 180) % 360)]:
        coords = {"lon": ("lon", lon, EAST), "lat": AXIS}
        save(name, ("lat", "lon"), np.roll(FIELD, 3, 0).T, coords)
    packed = {"y": {"dtype": "int16", "scale_factor": -0.5, "_FillValue": 1}}
    save("packed axis", ("x", "y"), FIELD[:, ::-1], {"x": AXIS, "y": AXIS[::-1]}, encoding=packed)

    with with_h5py("scales", libver="latest") as file:
        field = file.create_dataset("f", data=FIELD.T[::-1], compression="gzip", shuffle=True)
        for axis, path, values in zip(field.dims, ["axes/y", "axes/x"], [AXIS[::-1], AXIS]):
            file.create_dataset(path, data=values).make_scale()
            axis.attach_scale(file[path])
    for name, options in {
        "extensible": {"chunks": (2, 3), "maxshape": (None, 6), "compression": "gzip"},
        "btree": {"chunks": (4, 4), "maxshape": (None, None), "fletcher32": True},
        "big endian": {"dtype": ">i4"},
    }.items():
        with with_h5py(name, libver="latest") as file:
            field = file.create_dataset("f", data=FIELD.T, **options)
            field.dims[0].label, field.dims[1].label = "y", "x"
            file["x"] = file["y"] = AXIS
    with with_h5py("virtual") as file:
        file["stored"], file["x"], file["y"] = FIELD.T, AXIS, AXIS
        layout = h5py.VirtualLayout((6, 6), "f8")
        layout[:] = h5py.VirtualSource(file["stored"])
        field = file.create_virtual_dataset("f", layout)
        field.dims[0].label, field.dims[1].label = "y", "x"

    # These have no coordinates.
    save("bare roms", ("eta_rho", "xi_rho"), FIELD.T)
    save("bare unknown", ("a", "b"), FIELD, warning="is a guess")
    with with_h5py("bare matlab", "MATLAB's order", userblock_size=512) as file:
        file.create_dataset("f", data=FIELD.T).attrs["MATLAB_class"] = np.bytes_("double")
    with open(folder / "bare matlab", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    with with_h5py("bare linked", "is a guess") as file, h5py.File(folder / "far", "w") as far:
        far["g"], file["f"] = FIELD, h5py.ExternalLink("far", "g")

    # These lie elsewhere, and so are only for `load`.
    far = {"x": ("x", 1000 + 80 * np.arange(6), {"units": "km"})}
    save("other place", ("x", "y"), FIELD, far, "1000 to 1400 km")
    save("other steps", ("x", "y"), FIELD, {"y": AXIS**2 / 300}, "spaced otherwise")
    save("other km", ("x", "y"), FIELD, {"x": ("x", AXIS / 1000, {"units": "km"})})
    meridian = {"lon": ("lon", [357, 358, 359, 0, 1, 2], EAST)}
    save("other longitudes", ("lat", "lon"), FIELD.T, meridian, "357 to 362")
    save("other section", ("level", "lat"), FIELD.T)
    (folder / "layouts.json").write_text(json.dumps(cases))

    # netCDF4 cannot open a variable whose scales lie in a group below it.
    for name in cases.keys() - {"scales"}:
        read = read_layout(folder / name, is_guess=cases[name] == "is a guess")
        np.testing.assert_array_equal(read, FIELD, err_msg=name)


def read_layout(path, is_guess):
    """`f` as netCDF4 reads it, with x first and with both coordinates rising."""
    with netCDF4.Dataset(path) as file:
        values, dims = file["f"][:].filled(-1).squeeze(), file["f"].dimensions[-2:]
        for axis, name in enumerate(dims):
            if name in file.variables and not path.name.startswith("other"):
                values = values.take(np.argsort(file[name][:] % 360), axis)
    return values if is_guess or dims[0] == "x" else values.T


def write_gaps(folder):
    """`gaps.json` has, for each file and variable, what netCDF4 reads, with `null` for a gap."""
    stored = FIELD.astype(int) + 1
    numbers = {
        "default": ({}, None),
        "named": ({"_FillValue": 12}, 12),
        "missing": ({"missing_value": [12, 23]}, 12),
        "range": ({"valid_range": [3, 50]}, 12),
        "least": ({"valid_min": 3}, 12),
        "greatest": ({"valid_max": 50}, 12),
        "packed": ({"scale_factor": 0.25, "add_offset": -3.0, "valid_max": 50}, None),
        "unsigned": ({"_Unsigned": "True", "_FillValue": -1}, -1),
        "unsigned_range": ({"_Unsigned": "true", "valid_range": [3, -3]}, -2),
    }
    for format in FORMATS:
        kinds = ["i1", "i2", "i4", "f4", "f8"] + ["u1", "u2", "u4", "i8"] * (format in FORMATS[2:])
        with netCDF4.Dataset(folder / format, "w", format=format) as file:
            for name in "xy":
                file.createDimension(name, 6)
                file.createVariable(name, "f8", name)[:] = AXIS
            for kind in kinds:
                for name, (attributes, odd) in numbers.items():
                    if "unsigned" in name and kind not in ("i1", "i2", "i4"):
                        continue
                    # A double does not tell this fill value from its neighbours.
                    if (name, kind) == ("packed", "i8"):
                        continue
                    fill = attributes.get("_FillValue")
                    field = file.createVariable(f"{name}_{kind}", kind, ("x", "y"), fill_value=fill)
                    field.set_auto_maskandscale(False)
                    for key, value in attributes.items():
                        if key.startswith(("valid", "missing")):
                            value = np.array(value, kind)
                        if key != "_FillValue":
                            field.setncattr(key, value)
                    field[:] = stored
                    field[1, 1] = netCDF4.default_fillvals[kind] if odd is None else odd
                    if "unsigned" in name:
                        field[2, 2] = -100
    with h5py.File(folder / "bytes", "w") as file:
        file["x"] = file["y"] = AXIS
        for name, values in [("image", 200 + FIELD.astype("u1")), ("unfilled", FIELD)]:
            field = file.create_dataset(name, data=values, fillvalue=0)
            field.dims[0].label, field.dims[1].label = "x", "y"
    cases = []
    for name in [*FORMATS, "bytes"]:
        with netCDF4.Dataset(folder / name) as file:
            fields = [(key, field) for key, field in file.variables.items() if field.ndim == 2]
            cases += [(name, key, field[:].astype("f8").ravel().tolist()) for key, field in fields]

    # netCDF4 does not see h5py's fill value, or read booleans or bounds in the physical unit.
    with h5py.File(folder / "more", "w") as file:
        file["x"] = file["y"] = AXIS
        part = file.create_dataset("part", (6, 6), "f4", chunks=(3, 6), fillvalue=-9999)
        part[:3] = FIELD[:3]
        file["land"], file["physical"] = FIELD > 20, (100 * FIELD).astype("i2")
        file["physical"].attrs.update(scale_factor=0.01, valid_range=np.array([0, 50], "f4"))
        for name, values, gaps in [
            ("part", FIELD, np.indices((6, 6))[0] >= 3),
            ("land", FIELD > 20, False),
            ("physical", FIELD, FIELD > 50),
        ]:
            file[name].dims[0].label, file[name].dims[1].label = "x", "y"
            cases.append(("more", name, np.ma.array(1.0 * values, mask=gaps).ravel().tolist()))
    (folder / "gaps.json").write_text(json.dumps(cases))


def write_faults(folder):
    """Files that cannot be read, or not onto a square grid."""
    np.save(folder / "f.npy", FIELD)
    np.savez(folder / "f.npz", f=FIELD)
    with h5py.File(folder / "odd.h5", "w") as file:
        file.create_dataset("lzf", data=np.zeros((60, 60)), compression="lzf")
        file["half"], file["text"], file["empty"] = FIELD.astype("f2"), ["a", "b"], np.zeros((0, 6))
        file.create_dataset("huge", (2**40, 2**20), "f8", chunks=(1, 1))
        hollow = file.create_dataset("hollow", (10**8, 6), "f8", chunks=(8, 6))
        file.create_dataset("x", (10**8,), "f8", chunks=(1024,)).make_scale()
        hollow.dims[0].attach_scale(file["x"])
        hollow.dims[1].label = "y"
        file["worded"] = file["scaled"] = FIELD
        file["scaled"].attrs["scale_factor"] = np.float16(0.5)
        file["worded"].attrs["scale_factor"] = "0.1"
    with netCDF4.Dataset(folder / "zstd.nc", "w") as file:
        file.createDimension("x", 3600)
        file.createVariable("f", "f8", "x", compression="zstd")[:] = 1
    days = {"units": "days since 2000-01-01"}
    for name, dims, coords in [
        ("unknown", ("a", "b"), {"a": AXIS, "b": AXIS}),
        ("unsorted", ("x", "y"), {"x": AXIS[[0, 2, 1, 3, 4, 5]], "y": AXIS}),
        ("hovmoller", ("step", "x"), {"step": ("step", AXIS, days), "x": AXIS}),
        ("months", ("time", "x"), {"time": ("time", AXIS, {"units": "months since 2000-1-1"})}),
        ("unitless", ("time", "x"), {"time": AXIS}),
        ("backwards", ("time", "x"), {"time": ("time", AXIS[::-1], days)}),
        ("small angles", ("lon", "lat"), {"lon": AXIS / 300, "lat": AXIS / 300}),
        ("pressure", ("x", "p"), {"x": AXIS, "p": ("p", AXIS, {"units": "hPa"})}),
    ]:
        xr.Dataset({"f": (dims, FIELD)}, coords).to_netcdf(folder / name, format=FORMATS[0])


def write_linear(folder):
    """1 + 2 x − 3 y + 5 z and its like, on uneven points."""
    points = np.array([-4.0, -3, 0.5, 2, 7, 30, 70])
    x, y, z = (xr.DataArray(points, {name: points}) for name in "xyz")
    depth = xr.DataArray(-points, {"d": ("d", -points, {"positive": "down"})})
    fields = {
        "cube": (1 + 2 * x - 3 * y + 5 * z).transpose("z", "x", "y"),
        "map": (1 + 2 * x - 3 * y).transpose("y", "x"),
        "section": (1 + 2 * x + 5 * z).transpose("z", "x"),
        "profile": 5 * z,
        "ocean": 5 * depth,
    }
    data = xr.Dataset(fields).sortby("y", ascending=False)
    data.to_netcdf(folder / "linear.nc", encoding={"cube": {"zlib": True, "chunksizes": (2, 3, 4)}})

    lon, lat, hours = np.arange(-180, 180, 0.3), np.linspace(90, -90, 19), np.array([6, 12, 24])
    axes = {
        "valid_time": hours,
        "pressure_level": [850.0, 500.0],
        "latitude": lat,
        "longitude": lon,
    }
    time, level, lat, lon = (xr.DataArray(values, {name: values}) for name, values in axes.items())
    globe = (time + level + 2 * lat + abs(lon)).to_dataset(name="u")
    globe["coast"] = (lat + lon).where(lat > 5)
    globe.valid_time.attrs["units"] = "hours since 1900-01-01 00:00:0.0"
    globe.longitude.attrs, globe.latitude.attrs = EAST, NORTH
    globe.to_netcdf(folder / "globe.nc", unlimited_dims=["valid_time"])


def write_vast(folder):
    """8 TB of winds, of which only a corner of the first and last records is on the disk."""
    with netCDF4.Dataset(folder / "vast.nc", "w") as file:
        for name, points in [("time", 20_000), ("y", 10_000), ("x", 10_000)]:
            file.createDimension(name, points)
            file.createVariable(name, "f8", name)[:] = np.arange(points)
        file["time"].units = "seconds since 2000-01-01"
        field = file.createVariable("u", "f4", ("time", "y", "x"), chunksizes=(1, 100, 100))
        for record in [0, 1, 2, 19_999]:
            field[record, :301, :301] = record + np.arange(301)
        # So many chunks that their index has three levels.
        for name in ["row", "column"]:
            file.createDimension(name, 301)
            file.createVariable(name, "f8", name)[:] = np.arange(301)
        fine = file.createVariable("fine", "f4", ("row", "column"), chunksizes=(3, 2))
        fine[:] = np.add.outer(1000 * np.arange(301), np.arange(301))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    globals()[sys.argv[1]](Path(sys.argv[2]))

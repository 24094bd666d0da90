"""Fields on the curved grids of real models. usage: curved.py FUNCTION FOLDER"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pyproj
import xarray as xr

EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
HOURS, HEIGHTS = np.array([0.0, 6]), np.array([0.0, 5000])
POLE = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_longitude": -170.0,
    "grid_north_pole_latitude": 38.0,
}
LAMBERT = "+proj=lcc +lat_1=30 +lat_2=60 +lat_0=52 +lon_0=10 +R=6370000"


def unprojected(crs, x, y):
    crs = pyproj.CRS.from_cf(crs) if isinstance(crs, dict) else pyproj.CRS(crs)
    to_true = pyproj.Transformer.from_crs(crs, crs.source_crs, always_xy=True)
    return to_true.transform(*np.meshgrid(x, y))


def fields(dims, lon, lat, time="time"):
    """`linear` is linear in time, height, longitude and latitude, and `smooth` in space itself."""
    east, north = np.radians(lon), np.radians(lat)
    smooth = np.cos(north) * (np.cos(east) + 2 * np.sin(east)) + 3 * np.sin(north)
    plane = 2 * ((lon + 180) % 360 - 180) + 3 * lat
    linear = np.add.outer(np.add.outer(HOURS, HEIGHTS / 1000), plane)
    coords = {time: (time, HOURS, {"units": "hours since 2024-06-01"}), "z": HEIGHTS}
    return xr.Dataset({"linear": ((time, "z", *dims), linear), "smooth": (dims, smooth)}, coords)


def located(dims, lon, lat, names=("lon", "lat"), **options):
    coords = {names[0]: (dims, lon, EAST), names[1]: (dims, lat, NORTH)}
    return fields(dims, lon, lat, **options).assign_coords(coords)


def rotated(rlon, rlat, pole):
    """With the pole in a variable of characters, as CORDEX has it."""
    data = fields(("rlat", "rlon"), *unprojected(pole, rlon, rlat))
    for name, values, meaning in [("rlon", rlon, "longitude"), ("rlat", rlat, "latitude")]:
        data[name] = (name, values, {"standard_name": f"grid_{meaning}", "units": "degrees"})
    for field in data.values():
        field.attrs["grid_mapping"] = "rotated_pole"
    return data.assign(rotated_pole=((), b" ", pole))


def regional(n):
    """Grids of about n² points that cover 5°W to 25°E and 45° to 59°N."""
    angles, metres = np.linspace(-18, 18, n), np.linspace(-2e6, 2e6, n + 3)
    plain = rotated(angles, angles[2:-2], POLE)
    yield "rotated", plain
    yield (
        "rotated about its pole",
        rotated(angles + 40, angles, {**POLE, "north_pole_grid_longitude": 40.0}),
    )
    lon, lat = unprojected(POLE, angles, angles[2:-2])
    dims = ("rlat", "rlon")
    yield (
        "rotated with positions",
        plain.drop_vars("rotated_pole").assign_coords(lon=(dims, lon), lat=(dims, lat)),
    )
    nominal = {"xh": ("xh", angles, EAST), "yh": ("yh", angles[2:-2], NORTH)}
    mom = located(("yh", "xh"), lon - 360, lat, ("geolon", "geolat")).assign_coords(nominal)
    yield "mom", mom
    yield "mom unlisted", mom.reset_coords(["geolon", "geolat"])
    numbers = {"i": np.arange(n), "j": np.arange(n - 4)}
    cmip = located(("j", "i"), lon % 360, lat, ("longitude", "latitude")).assign_coords(numbers)
    yield "cmip", cmip.isel(j=slice(None, None, -1))
    yield (
        "nemo",
        located(("y_grid_T", "x_grid_T"), lon, lat, ("nav_lon", "nav_lat"), time="time_counter"),
    )

    lon, lat = unprojected(LAMBERT, metres, metres[1:])
    axes = {"x": ("x", metres, {"units": "m"}), "y": ("y", metres[1:], {"units": "m"})}
    yield "lambert", located(("y", "x"), lon, lat).assign_coords(axes)
    wrf = located(("south_north", "west_east"), lon, lat, ("XLONG", "XLAT"), time="Time")
    wrf = wrf.assign_coords(
        {
            name: wrf[name].variable.set_dims({"Time": 2, **wrf[name].sizes})
            for name in ["XLONG", "XLAT"]
        }
    )
    yield "wrf", wrf.rename_vars(Time="XTIME").drop_indexes("XTIME", errors="ignore")

    eta, xi = np.meshgrid(np.linspace(-1, 1, n), np.linspace(-1, 1, 5 * n), indexing="ij")
    lon, lat = 10 + 35 * xi + 12 * eta + 3 * eta**2, 52 + 19 * eta - 4 * np.sin(2 * xi)
    roms = located(("eta_rho", "xi_rho"), lon, lat, ("lon_rho", "lat_rho"), time="ocean_time")
    yield "roms", roms
    yield "roms turned", roms.transpose("xi_rho", "z", "eta_rho", "ocean_time")


def tripolar(n):
    """The globe north of 60°S. Its rows close in on a line through the pole, and end half a cell short."""
    around, out = np.meshgrid(
        2 * np.pi * (np.arange(2 * n) + 0.5) / (2 * n), 3.2 * (np.arange(n)[::-1] + 0.5) / n
    )
    point = 0.4 * np.cosh(out + 1j * around)
    return np.degrees(np.angle(point)) + 73, 90 - 2 * np.degrees(np.arctan(abs(point)))


def whole(n):
    """Grids that cover the northern hemisphere, with its pole."""
    edges = np.linspace(-90, 90, n + 1)
    yield "rotated globe", rotated(np.arange(2 * n) * 180 / n, edges, POLE)
    metres = np.linspace(-1.4e7, 1.4e7, 2 * n)
    yield (
        "polar",
        located(("j", "i"), *unprojected("+proj=stere +lat_0=90 +R=6370000", metres, metres)),
    )
    yield "meshed", located(("j", "i"), *np.meshgrid(np.arange(2 * n) * 180 / n, edges))
    yield (
        "meshed short",
        located(("j", "i"), *np.meshgrid(np.arange(2 * n) * 180 / n, edges[1:] - 170 / n)),
    )
    lon, lat = tripolar(n)
    yield "folded", located(("j", "i"), lon, lat)
    # NEMO repeats a column at each end and a row across the fold, and may mask the columns.
    lon, lat = (
        np.pad(np.vstack([it, it[-1, ::-1]]), [(0, 0), (1, 1)], "wrap") for it in (lon, lat)
    )
    orca = located(("y", "x"), lon, lat, ("nav_lon", "nav_lat"))
    orca.smooth[:, [0, -1]] = np.nan
    yield "orca", orca


def write_grids(folder):
    for n in [40, 80]:
        for name, data in [*regional(n), *whole(n)]:
            format = "NETCDF3_64BIT" if name in ("wrf", "rotated") else "NETCDF4"
            data.to_netcdf(folder / f"{name} {n}", format=format)


def write_oddities(folder):
    grids = dict(regional(20))
    plain, roms = grids["rotated"], grids["roms"]
    plain.to_netcdf(folder / "rotated")
    plain.drop_vars("rotated_pole").to_netcdf(folder / "no pole")
    grids["lambert"].to_netcdf(folder / "lambert")
    grids["lambert"].drop_vars(["lon", "lat"]).to_netcdf(folder / "only metres")
    nominal = grids["mom"].drop_vars(["geolon", "geolat"])
    nominal.xh.attrs["long_name"] = "h point nominal longitude"
    nominal.to_netcdf(folder / "only nominal")
    moving = grids["wrf"].copy(deep=True)
    moving.XLONG[1] += 1
    moving.to_netcdf(folder / "moving")
    for day, shift in enumerate([0, 0, 1]):
        later = roms.assign_coords(ocean_time=roms.ocean_time.copy(data=HOURS + 12 * day))
        later["linear"] = later.linear + 12 * day
        later.assign_coords(lon_rho=roms.lon_rho + shift).to_netcdf(folder / f"day {day}")

    for name, data in regional(8):
        data.to_netcdf(folder / f"small {name}", format="NETCDF3_CLASSIC")
    cut = np.meshgrid(np.r_[0.0:41, 340:360], np.arange(20.0, 40))
    located(("j", "i"), *cut).to_netcdf(folder / "cut")

    for name, placeholder in [("zeros", 0), ("gaps", np.nan)]:
        land = grids["nemo"].copy(deep=True)
        land.nav_lon[6:10, 8:12] = land.nav_lat[6:10, 8:12] = placeholder
        land.smooth[6:10, 8:12] = np.nan
        land.to_netcdf(folder / name)
        for label, data, lon in [("rotated", plain, "lon"), ("nemo", land, "nav_lon")]:
            blank = xr.full_like(data.smooth.variable, placeholder)
            blank.attrs = {}
            coords = {lon: blank, lon.replace("lon", "lat"): blank}
            data.assign_coords(coords).to_netcdf(folder / f"{label} all {name}")
    # ORCA2 moves points of the land elsewhere, where they resolve an inland sea.
    torn = grids["nemo"].copy(deep=True)
    torn.nav_lon[6:10, 8:12] += 100
    torn.to_netcdf(folder / "torn")

    # A coast, on the points of the model's own grid, in single precision.
    lon, lat = np.meshgrid(-5 + 0.6 * np.arange(51), 45 + 0.7 * np.arange(21))
    own = located(("j", "i"), lon.astype("f4"), lat.astype("f4"))
    own["u"] = own.smooth
    own.to_netcdf(folder / "own")
    wider = own.pad(i=1, j=1, mode="reflect", reflect_type="odd")
    wider.smooth[[0, -1]] = wider.smooth[:, [0, -1]] = np.nan
    wider.to_netcdf(folder / "coast")

    for name, attributes in {
        "U10": {"description": "U at 10 M"},
        "ubar": {"long_name": "vertically integrated u-momentum component"},
        "current": {"standard_name": "sea_water_x_velocity"},
        "wind": {"standard_name": "grid_northward_wind"},
        "u_eastward": {},
        "uas": {"standard_name": "eastward_wind"},
        "mask_u": {},
    }.items():
        roms[name] = roms.smooth.assign_attrs(attributes)
    roms.to_netcdf(folder / "winds")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    globals()[sys.argv[1]](Path(sys.argv[2]))

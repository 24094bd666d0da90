import numpy as np
import xarray as xr
import mpdata as mp

coords = {
    "time": xr.date_range("2024-06-01", periods=4, freq="D"),
    "level": [850.0, 500.0],
    "lat": np.arange(90.0, -91, -5),
    "lon": np.arange(0.0, 360, 5),
}
ones = xr.DataArray(np.ones((4, 2, 37, 72)), coords)
xr.Dataset({"u": 20 * np.cos(np.radians(ones.lat)) * ones, "v": 0 * ones}).to_netcdf("winds.nc")

class Dust(mp.Model, dims="lon lat", coordinates="sphere", opts="iga fct dfl", velocity="[u, v]"):
    dust = mp.Scalar()
    u = mp.Aux()
    v = mp.Aux()

model = Dust(mp.Grid.sphere(180, 90), adaptive=mp.Adaptive(courant=0.8, max_dt=1800))
model.dust = lambda lon, lat: np.exp(-50 * ((lon - 1) ** 2 + (lat - 0.3) ** 2))
model.follow("u", mp.Input("winds.nc", "u", select={"level": 500}))
model.follow("v", mp.Input("winds.nc", "v", select={"level": 500}))
run = model.run(until=3 * 86400, interval=86400)
assert run.time[-1] == np.datetime64("2024-06-04")

model = Dust(mp.Grid.sphere(72, 36), dt=600)
model.follow("u", mp.Input("winds.nc", "u", select={"level": 500}, starting="2024-06-02 12:00"))
model.follow("v", mp.Input("winds.nc", "v", select={"level": 500}))
assert model.to_xarray().time == np.datetime64("2024-06-02T12:00")

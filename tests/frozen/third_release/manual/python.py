import numpy as np
import mpdata as mp

class Pond(mp.Model, dims="x y", vip="q / h", vip_scheme="predictor", opts="iga fct dfl"):
    h = mp.Scalar(unit="m")
    q = mp.Vector().rhs("-g h ∇h").rhs("nu * laplace(q)", scheme="euler_b")
    speed = mp.Derived("‖q‖ / h", unit="m/s")
    g: float = 9.81
    nu: float

pond = Pond([mp.Axis.rigid(101, step=10.0)] * 2, dt=0.5, nu=0.1)
pond.h = lambda x, y: 1 + 0.1 * np.exp(-((x - 300) ** 2 + (y - 400) ** 2) / 50**2)
run = pond.run(until=120, interval=30, fields=["h", "speed"])
run.h.plot(col="time")

class Turning(Pond):
    q = Pond.q.rhs("f [q.y, -q.x]")
    dye = mp.Scalar()
    f: float = 1e-4
    nu = 0.0

import numba

class Forced(Pond):
    h = mp.Scalar().rhs("shower(t)", scheme="euler_b")

    @numba.cfunc("float64(float64)")
    def shower(time):
        return 1e-5 if time % 600 < 60 else 0.0

h, before = pond.h, pond.h.copy()
for _ in range(10):
    h[50, 50] += 0.01
    pond.advance(1)
print(pond.time, (h - before).max(), pond.integral(h), pond.speed.max())

import xarray as xr

class Plume(mp.Model, dims="x", velocity="u"):
    smoke = mp.Scalar().edge("x_min", inflow=1)
    u = mp.Aux(unit="m/s")

wind = xr.DataArray([2.0, 6.0], {"time": xr.date_range("2024-06-01", periods=2, freq="D")})
plume = Plume([mp.Axis.open(100, step=1000.0)], dt=60)
plume.follow("u", wind, starting="2024-06-01 12:00")
print(plume.run(until=3600, interval=1800).time.values)

import copy

branch = copy.deepcopy(pond)
branch.nu = 5.0
branch.advance(20)

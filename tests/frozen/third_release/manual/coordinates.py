import numpy as np
import mpdata as mp

class Ridge(mp.Model, dims="x z", coordinates="terrain", vip="v", prs_scheme="fft"):
    b = mp.Scalar().rhs("-1e-4 v.z")
    v = mp.Vector().rhs("b e_z")

grid = [mp.Axis.periodic(80, step=250, origin=-1e4), mp.Axis.rigid(41, step=250)]
model = Ridge(grid, dt=10, heights=lambda x, z: z + 500 * np.exp(-((x / 2e3) ** 2)) * (1 - z / 1e4))
model.v = (10, 0)
model.advance(20)
# The wind climbs the near side.
assert model.v[1][35, 0] > 1

class Ocean(mp.Model, dims="lon lat", coordinates="sphere", opts="iga fct dfl", vip="q / h", vip_scheme="predictor"):
    h = mp.Scalar()
    q = mp.Vector().rhs("-9.81 h ∇h + 1.458e-4 sin(lat) [q.lat, -q.lon]")

model = Ocean(mp.Grid.sphere(64, 32), dt=120)
model.h = lambda lon, lat: 4000 + np.exp(-50 * ((lon - 3) ** 2 + lat**2))
volume = model.integral(model.h)
model.advance(50)
assert abs(model.integral(model.h) / volume - 1) < 1e-13

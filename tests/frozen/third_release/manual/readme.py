import numpy as np
import mpdata as mp

class Pond(mp.Model, dims="x y", vip="q / h", vip_scheme="predictor", opts="iga fct dfl"):
    h = mp.Scalar(unit="m")
    q = mp.Vector().rhs("-g h ∇h")
    g: float = 9.81

pond = Pond([mp.Axis.rigid(101, step=10.0)] * 2, dt=0.5)
pond.h = lambda x, y: 1 + 0.1 * np.exp(-(np.hypot(x - 300, y - 400) / 50) ** 2)
run = pond.run(until=120, interval=30)   # an xarray.Dataset
print(run.h.max(["x", "y"]))

import mpdata as mp

class ShallowWater(mp.Model, dims="x y", opts="iga fct dfl", vip="q / h", vip_scheme="predictor"):
    h = mp.Scalar(unit="m")
    q = mp.Vector().rhs("-9.81 h ∇h")
    speed = mp.Derived("‖q‖ / h", unit="m/s")

model = ShallowWater([mp.Axis.rigid(101)] * 2, dt=0.05)
model.h = lambda x, y: 1 + x / 1000

peaks = []
model.output(mp.Plot("maps", interval=5, fields=["h"], arrows=("q_x", "q_y"), gif=True))
model.output(mp.Netcdf("pond.nc", interval=0.5, fields=["h", "speed"]))
model.output(lambda record: peaks.append((record.time, record["h"].max())), every=20)
model.advance_to(10)

means = model.run(until=20, interval=5, fields=["speed"], average=True)
assert means.time_bounds.shape == (2, 2)

model = ShallowWater([mp.Axis.rigid(101)] * 2, dt=0.05, adaptive=mp.Adaptive(courant=0.5))
model.h = lambda x, y: 1 + x / 1000
model.advance_to(10)
assert model.time == 10

import mpdata as mp

class Gale(mp.Model, dims="x", velocity="30"):
    smoke = mp.Scalar()

model = Gale([mp.Axis.periodic(100, step=10)], dt=1)
try:
    model.advance(10)
except mp.CourantError:
    model.dt = 0.8 * model.step_limit().dt
    model.advance(10)

import numpy as np
import mpdata as mp

class Pond(mp.Model, dims="x z"):
    algae = mp.Scalar().rhs("2 delta([3.5, 8])", scheme="euler_b")
    light = mp.Derived("exp(-integral(algae, z..))")
    sensor = mp.Derived("at(light, x = 3, z_min)")
    densest = mp.Derived("max(algae, [x])")

pond = Pond([mp.Axis.periodic(8), mp.Axis.rigid(11)], dt=1)
pond.advance(1)
assert pond.integral(pond.algae) == 2
assert pond.densest.shape == (1, 11)
assert np.isclose(pond.sensor, np.exp(-1))

class Rossby(mp.Model, dims="x y", stream_function="-psi"):
    q = mp.Scalar().rhs("-beta ∂x(psi)")
    psi = mp.Aux().solve("∇²psi - psi / radius² = q").edge("y", value=0)
    beta: float = 1.0
    radius: float = 1.0

model = Rossby([mp.Axis.periodic(32, step=np.pi / 16), mp.Axis.rigid(17, step=np.pi / 16)], dt=0.1)
model.q = lambda x, y: -0.3 * np.sin(x) * np.sin(y)

# The wave moves west by a quarter of its length.
model.advance_to(1.5 * np.pi)
assert abs(model.psi[0, 8] - 0.1) < 1e-3

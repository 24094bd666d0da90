import numpy as np
import mpdata as mp

class Hello(mp.Model, dims="x"):
    psi = mp.Scalar()

model = Hello([mp.Axis.open(101)])
model.psi = lambda x: np.exp(-(((x - 25) / 5) ** 2))
model.set_velocity([0.5])
run = model.run(steps=100, every=20)
run.psi.plot.line(x="x")
assert model.psi.argmax() == 75

class Swirl(mp.Model, dims="x y", opts="iga fct div_3rd", stream_function="swirl"):
    dye = mp.Scalar()
    swirl = mp.Derived("cos(pi * t) / pi * (sin(pi * x) * sin(pi * y))**2")

model = Swirl([mp.Axis.rigid(33, step=1 / 32)] * 2, dt=0.02)
model.dye = lambda x, y: np.where(x < 0.5, 1, 0)
dye = model.integral(model.dye)
model.advance_to(1)
assert abs(model.integral(model.dye) - dye) < 1e-12

class Plume(mp.Model, dims="x"):
    smoke = mp.Scalar().rhs("chimney - smoke / lifetime")
    smoke.rhs("kappa * laplace(smoke)", scheme="euler_b")
    chimney = mp.Aux()
    lifetime: float = 600
    kappa: float

model = Plume([mp.Axis.open(200, step=50)], dt=5, kappa=20)
model.chimney = lambda x: np.where(x == 1000, 1e-3, 0)
model.set_velocity([5])
model.advance_to(1200)
model.lifetime = 60  # It starts to rain.
model.advance_to(1500)
print(model.step_limit())

class ShallowWater(mp.Model, dims="x y", opts="iga fct dfl", vip="q / h", vip_scheme="predictor"):
    h = mp.Scalar()
    q = mp.Vector().rhs("-g h ∇h")
    g: float = 9.81

pond = ShallowWater([mp.Axis.rigid(41)] * 2, dt=0.1)
pond.h = lambda x, y: 1 + 0.1 * np.exp(-((np.hypot(x - 20, y - 20) / 3) ** 2))
pond.advance(20)
print(pond.courant(), pond.q[0][26, 20])

class Lake(mp.Model, dims="x y", vip="q / h", bed="b"):
    h = mp.Scalar()
    q = mp.Vector().rhs("-9.81 h ∇(h + b)")
    b = mp.Aux()

lake = Lake([mp.Axis.rigid(41, origin=-20)] * 2, dt=0.1)
x, y = lake.coordinates()
lake.b = (x**2 + y**2) / 200 - 1
lake.h = np.maximum(0.01 * x - lake.b, 0)
lake.advance(100)
print("depth on the western shore:", lake.h[6, 20])

class Boussinesq(mp.Model, dims="x z", vip="v", prs_scheme="fft"):
    tht = mp.Scalar(unit="K")
    v = mp.Vector(unit="m/s").rhs("g (tht - tht_ref) / tht_ref * e_z").rhs("nu ∇²v", scheme="euler_b")
    g: float = 9.81
    tht_ref: float
    nu: float

grid = [mp.Axis.periodic(200, step=10), mp.Axis.rigid(201, step=10)]
model = Boussinesq(grid, tht_ref=300, nu=1, adaptive=mp.Adaptive(courant=0.5, max_dt=2))
model.tht = lambda x, z: np.where(np.hypot(x - 1000, z - 300) <= 250, 300.5, 300)
run = model.run(until=840, interval=280)
run.tht.plot(x="x", col="time")

class Anelastic(mp.Model, dims="x z", opts="nug iga fct", vip="v", prs_scheme="fft"):
    v = mp.Vector()

model = Anelastic([mp.Axis.periodic(64, step=250), mp.Axis.rigid(41, step=250)], dt=5)
model.set_g_factor(lambda x, z: 1.2 * np.exp(-z / 8000))
model.advance(1)

class Ocean(mp.Model, dims="x y z", vip="v", prs_scheme="fft"):
    b = mp.Scalar().rhs("-n² v.z - sponge b")
    v = mp.Vector().rhs("b e_z - cross(f e_z, v) - sponge v")
    sponge = mp.Derived("max(-z - 800, 0) / 200 / 3600")
    n: float = 0.01
    f: float = 1e-4

across = mp.Axis.periodic(16, step=500, origin=-4000)
model = Ocean([across, across, mp.Axis.rigid(21, step=50, origin=-1000)], dt=300)
model.b = lambda x, y, z: 1e-4 * np.exp(-((np.hypot(x, y) / 1000) ** 2) + z / 200)
model.advance_to(6 * 3600)
assert abs(model.b).max() <= 1e-4

class Channel(mp.Model, dims="x z", vip="v", prs_scheme="fft", rhs_scheme="euler_b"):
    heat = mp.Scalar().rhs("0.01 ∇²heat").edge("x_min", inflow=0)
    heat.edge("z_min", flux="0.1 if x > 1 && x < 2 else 0")
    v = mp.Vector().rhs("0.01 ∇²v").edge("x_min", value="4 z (1 - z) e_x")
    v.edge("x_max", outflow=True).edge("z", value=0)

model = Channel([mp.Axis.open(81, step=0.05), mp.Axis.rigid(21, step=0.05)], dt=0.02)
model.v = lambda x, z: (4 * z * (1 - z), 0)
model.advance_to(1)
# All the heat that has entered is still in the channel.
assert abs(model.integral(model.heat) - 0.1 * 0.95) < 1e-6

class MixedLayer(mp.Model, dims="x y z", vip="v", prs_scheme="fft"):
    b = mp.Scalar().rhs("-n2 v.z").rhs("div(km grad(b + n2 z))", scheme="euler_b")
    b.edge("z_max", flux=-2e-7)
    v = mp.Vector().rhs("b e_z - cross(1e-4 e_z, v)").rhs("div(2 km strain(v))", scheme="euler_b")
    v.edge("z_max", flux="1e-4 e_x")
    km = mp.Derived("(0.17 dz)² sqrt(2) ‖strain(v)‖")
    buoyancy = mp.Derived("mean(b + n2 z, [x, y])", unit="m/s²")
    w_variance = mp.Derived("mean(v.z², [x, y, z])", unit="m²/s²")
    n2: float = 1e-5

across = mp.Axis.periodic(48, step=2)
grid = [across, across, mp.Axis.rigid(33, step=2, origin=-64)]
model = MixedLayer(grid, adaptive=mp.Adaptive(courant=0.7, max_dt=10))
model.b = 1e-6 * np.random.default_rng(0).normal(size=model.grid.shape)
model.output(mp.Netcdf("layer.nc", interval=600, fields=["buoyancy", "w_variance"]))
model.advance_to(3600)

class LeeWaves(mp.Model, dims="x z", coordinates="terrain", vip="v", prs_scheme="fft"):
    b = mp.Scalar().rhs("-1e-4 v.z - sponge b")
    v = mp.Vector().rhs("b e_z - sponge (v - 10 e_x)")
    sponge = mp.Derived("0.02 max(max(z / 8e3 - 1, abs(x) / 10e3 - 2), 0)²")

def heights(x, z):
    ground = 500 / (1 + (x / 2e3) ** 2)
    return z + ground * (1 - z / 16e3)

grid = [mp.Axis.periodic(150, step=400, origin=-30e3), mp.Axis.rigid(65, step=250)]
model = LeeWaves(grid, heights=heights, dt=10)
model.v = (10, 0)
model.output(mp.Plot("lee", interval=1200, fields=["v_z"]))
model.advance_to(3600)

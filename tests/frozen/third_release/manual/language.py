import numpy as np
import mpdata as mp

class Convection(mp.Model, dims="x z", vip="v", prs_scheme="fft"):
    tht = mp.Scalar(unit="K")
    v = mp.Vector().rhs("g * (tht - ambient) / ambient * e_z").rhs("nu ∇²v", scheme="euler_b")
    ambient = mp.Aux()
    smoke = mp.Tracers(2)
    g: float = 9.81
    nu: float

assert Convection.ADVECTEES == ("tht", "v_x", "v_z", "smoke_0", "smoke_1")

class Eddies(mp.Model, dims="x z", vip="v", prs_scheme="fft"):
    v = mp.Vector().rhs("div(stress)", scheme="euler_b")
    stress = mp.Derived("2 km strain(v)")
    km = mp.Derived("(0.2 Δx)² ‖strain(v)‖")
    wind = mp.Derived("mean(v.x, [x])", unit="m/s")

model = Eddies([mp.Axis.periodic(8), mp.Axis.rigid(5)], dt=0.1)
model.v = lambda x, z: (z, 0)
assert model.evaluate("stress_xz").shape == (8, 5)
assert model.wind[0, 3] == 3

class River(mp.Model, dims="x z", velocity="0.5 e_x"):
    silt = mp.Scalar().rhs("div(0.01 d_z(silt) e_z)", scheme="backward")
    silt.edge("x_min", inflow="1 + sin(t / 60)").drift("-settling e_z")
    bed = mp.Aux().rhs("settling silt if z == 0 else 0", scheme="euler_b")
    oxygen = mp.Scalar().rhs("0.01 ∇²oxygen - 0.1 silt", scheme="euler_b")
    oxygen.edge("z_max", value=9).edge("z_min", flux="-0.001 oxygen").adjust("max(oxygen, 0)")
    settling: float = 0.02

river = River([mp.Axis.open(100), mp.Axis.rigid(11, step=0.2)], dt=1)
river.advance(60)
assert river.bed[0, 0] > river.bed[20, 0]

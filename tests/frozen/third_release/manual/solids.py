import numpy as np
import mpdata as mp

class Pier(mp.Model, dims="x y", vip="v", prs_scheme="fft", solid="(x - 10)² + (y - 8)² < 9"):
    v = mp.Vector().rhs("0.05 ∇²v", scheme="euler_b")
    v.edge("x_min", value="e_x").edge("x_max", outflow=True).edge("solid", value=0)
    dye = mp.Scalar().edge("x_min", inflow=1)

run = Pier([mp.Axis.open(41), mp.Axis.rigid(17)], dt=0.2).run(until=40, interval=40)
assert run.dye[-1, 10, 2] > 0.99 and run.dye[-1, 10, 8].isnull()

class Sound(mp.Model, dims="x", vip="q / h", vip_scheme="predictor", opts="iga fct dfl"):
    h = mp.Scalar()
    q = mp.Vector().rhs("-g h ∇h")
    q.edge("x_min", outflow="sqrt(g depth) (h - depth - 2 tide)")
    q.edge("x_max", outflow="sqrt(g depth) (h - depth)")
    tide = mp.Derived("0.01 sin(t / 100)")
    g: float = 9.81
    depth: float = 10

sound = Sound([mp.Axis.open(201, step=100)], dt=4)
sound.h = 10
sound.advance_to(4000)
assert abs(np.ptp(sound.h) - 0.02) < 1e-3

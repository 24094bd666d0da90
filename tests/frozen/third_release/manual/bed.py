import numpy as np
import mpdata as mp

class Beach(mp.Model, dims="x", vip="q / h", bed="b"):
    h = mp.Scalar()
    q = mp.Vector().rhs("-9.81 h ∇(h + b)")
    b = mp.Aux()

beach = Beach([mp.Axis.rigid(201, step=5)], dt=0.5)
(x,) = beach.coordinates()
beach.b = (x - 900) / 100
beach.h = np.maximum(0.3 * np.exp(-((x / 100) ** 2)) - beach.b, 0)
beach.advance_to(185)
assert x[beach.h > 0.05].max() >= 920

class Estuary(mp.Model, dims="x y", vip="q / h", bed="b"):
    h = mp.Scalar()
    q = mp.Vector().rhs("-g h ∇(h + b) + f [q.y, -q.x]")
    q.rhs("-g manning² ‖q‖ q / h**(7 / 3)", scheme="backward")
    q.edge("x_min", outflow="-0.1 max(-b, 0)")
    q.edge("x_max", outflow="sqrt(g max(-b, 0)) (h + b - tide)")
    silt = mp.Scalar().rhs("5 ∇·(h ∇(silt / h))", scheme="euler_b").edge("x_min", inflow="0.2 h")
    b = mp.Aux()
    tide = mp.Derived("0.5 sin(2π t / 44712)")
    concentration = mp.Derived("silt / h")
    g: float = 9.81
    f: float = 1e-4
    manning: float = 0.025

grid = [mp.Axis.open(41, step=100), mp.Axis.rigid(21, step=50, origin=-500)]
estuary = Estuary(grid, dt=1, adaptive=mp.Adaptive(0.5))
estuary.b = lambda x, y: (y / 200) ** 2 - 2 - x / 1000
estuary.h = np.maximum(-estuary.b, 0)
estuary.advance_to(44712)
assert 0.19 < estuary.evaluate("concentration")[5, 10] < 0.201

import mpdata as mp

class Reactor(mp.Model, dims="x"):
    c = mp.Scalar().rhs("-rate c²", scheme="backward").rhs("0.1 ∇²c", scheme="euler_b")
    rate: float = 1000

model = Reactor([mp.Axis.periodic(10)], dt=1)
model.c = 1
model.advance(1)
assert abs(model.c[0] + 1000 * model.c[0] ** 2 - 1) < 1e-9

class Column(mp.Model, dims="x z"):
    s = mp.Scalar().rhs("div(k d_z(s) e_z)", scheme="backward")
    s.rhs("div(k d_x(s) e_x)", scheme="euler_b").edge("z_min", value=1).edge("z_max", value=0)
    k: float = 10

model = Column([mp.Axis.periodic(8, step=1000), mp.Axis.rigid(11)], dt=1000)
model.advance(5)
assert abs(model.s[0, 5] - 0.5) < 1e-9

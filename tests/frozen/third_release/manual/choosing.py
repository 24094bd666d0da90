import mpdata as mp

class River(mp.Model, dims="x", velocity="0.5"):
    dye = mp.Scalar().rhs("div(k * grad(dye))", scheme="euler_b")
    k = mp.Aux()

river = River([mp.Axis.open(100)], dt=1, adaptive=mp.Adaptive(courant=0.8))
assert river.step_limit().dt == 2

river.k = 0.1
river.k[40:43] = 5
limit = river.step_limit()
assert limit.dt == 0.1
assert limit.cause == "the term `div(k * grad(dye))` of `dye` at [41]"
river.advance(1)
assert river.dt < limit.dt

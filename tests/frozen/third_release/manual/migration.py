import numpy as np
import mpdata as mp

class Hill(mp.Model, dims="x y", opts="iga fct"):
    psi = mp.Scalar()

model = Hill([mp.Axis.periodic(64)] * 2, n_iters=2)
model.psi = lambda x, y: np.exp(-((x - 16) ** 2 + (y - 32) ** 2) / 50)
model.advector(0)[:] = 0.4
model.advector(1)[:] = -0.2
model.advance(100)
print(model.psi.max())

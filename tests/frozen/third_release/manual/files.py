from pathlib import Path
import mpdata as mp

class Basin(mp.Model, dims="x y", vip="q / h", bed="bottom"):
    h = mp.Scalar(unit="m")
    q = mp.Vector().rhs("-9.81 h ∇(h + bottom)")
    bottom = mp.Aux()

model = Basin([mp.Axis.rigid(41, step=5e3)] * 2, dt=30)
if Path("run/checkpoint.nc").exists():
    model.restore("run/checkpoint.nc")
else:
    model.bottom = lambda x, y: -1e-4 * x
    model.h = lambda x, y: 50 + 1e-4 * x + 1e-6 * y
model.output(mp.Netcdf("run/basin.nc", interval=3600))
model.output(mp.Checkpoint("run/checkpoint.nc", interval=86400))
model.advance_to(2 * 86400)

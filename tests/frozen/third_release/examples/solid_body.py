"""A cylinder in a stream sheds vortices at Reynolds number 100, and they leave through the outflow."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import mpdata as mp


class Wake(mp.Model, dims="x y", vip="v", prs_scheme="fft", solid="x² + y² < 0.51²"):
    """Lengths are in diameters, and speeds in that of the stream."""

    v = mp.Vector().rhs("∇²v / reynolds", scheme="euler_b").edge("solid", value=0)
    v.edge("x_min", value="e_x").edge("x_max", outflow=True)
    vorticity = mp.Derived("∇×v")
    swing = mp.Derived("at(v.y, x = 2, y = 0)")
    reynolds: float = 100


def main() -> None:
    grid = [mp.Axis.open(129, step=1 / 8, origin=-4), mp.Axis.rigid(65, step=1 / 8, origin=-4)]
    model = Wake(grid, dt=1 / 32)
    model.v = [1, lambda x, y: 0.5 * np.exp(-((x - 1.5) ** 2) - y**2)]
    model.advance_to(50)
    swing = model.run(until=80, every=1, fields=["swing"]).swing
    upswings = swing.time[1:][(swing.values[:-1] < 0) & (swing.values[1:] >= 0)]
    print(f"Strouhal number: {1 / np.diff(upswings).mean():.3f}")

    model.to_xarray(fields=["vorticity"]).vorticity.plot(x="x", vmax=3, size=4, aspect=2.4)
    plt.gca().set_facecolor("grey")
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/solid_body.png")


if __name__ == "__main__":
    main()

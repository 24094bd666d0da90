"""Two layers that move against one another break up into quasi-geostrophic turbulence."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import mpdata as mp


class Layers(mp.Model, dims="x y"):
    """The potential vorticity of each layer, as a departure from the winds ±u."""

    upper = mp.Scalar().flow(stream_function="u y - psi_upper")
    upper.rhs("-(beta + 2 f u) ∂x(psi_upper)")
    lower = mp.Scalar().flow(stream_function="-u y - psi_lower")
    lower.rhs("-(beta - 2 f u) ∂x(psi_lower)").rhs("-drag (lower - 2 f baroclinic)")

    # The two stream functions depend on one another, but their mean and their difference do not.
    barotropic = mp.Aux().solve("∇²barotropic = (upper + lower) / 2")
    baroclinic = mp.Aux().solve("∇²baroclinic - 2 f baroclinic = (upper - lower) / 2")
    psi_upper = mp.Derived("barotropic + baroclinic")
    psi_lower = mp.Derived("barotropic - baroclinic")
    energy = mp.Derived("-mean(psi_upper upper + psi_lower lower, [x, y]) / 4")

    u: float = 1
    f: float = 32
    beta: float = 0
    drag: float = 0


def main() -> None:
    grid = [mp.Axis.periodic(128, step=2 * np.pi / 128)] * 2
    faint = Layers(grid, dt=0.02)
    faint.upper = lambda x, y: 1e-9 * np.sin(3 * x + 2 * y)
    early, late = faint.run(until=4, interval=1, fields=["energy"]).energy.values[-2:]
    print(f"growth rate of a faint wave: {np.log(late / early) / 2:.3f}")

    model = Layers(grid, beta=16, drag=4, adaptive=mp.Adaptive(0.5, max_dt=0.01))
    model.upper = lambda x, y: np.sin(5 * x + np.sin(3 * y)) + np.cos(4 * x - y + np.cos(x))
    run = model.run(until=9, interval=3, fields=["upper"])
    run.upper.plot(x="x", col="time", robust=True)
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/two_layers.png")


if __name__ == "__main__":
    main()

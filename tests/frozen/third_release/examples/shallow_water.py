"""A drop that spreads over a dry plane, against the exact solution (Jaruga et al. 2015)."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import mpdata as mp


class Drop(mp.Model, dims="x y", opts="iga fct dfl", vip="q / h"):
    h = mp.Scalar()
    q = mp.Vector().rhs("-g h ∇h")
    g: float = 1.0


def exact(x: NDArray[np.float64], y: NDArray[np.float64], t: float = 0) -> NDArray[np.float64]:
    square = 2 * t**2 + 1
    return np.maximum(1 - (x**2 + y**2) / square, 0) / square


def main() -> None:
    # Nearly dry cells pass Courant number 1, which does no harm here.
    grid = [mp.Axis.open(320, step=0.05, origin=-7.975)] * 2
    model = Drop(grid, dt=0.01, vip_eps=1e-8, warnings=False)
    model.h = exact
    run = model.run(until=3, interval=1, fields=["h"])

    x, y = np.meshgrid(run.x, run.y, indexing="ij")
    print(f"largest error of h: {np.abs(model.h - exact(x, y, model.time)).max():.8f}")
    run.h.isel(y=160).plot.line(x="x")
    for time in run.time.values:
        plt.plot(run.x, exact(x, y, time)[:, 160], "k:")
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/shallow_water.png")


if __name__ == "__main__":
    main()

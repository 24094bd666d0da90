"""A fit with SciPy: how fast a dye mixes and decays in a river, from what a gauge downstream has seen.

The gauge's readings are made from the exact solution, with noise.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import mpdata as mp

SPEED, GAUGE, WIDTH = 0.5, 600.0, 30.0
TIMES = np.arange(0, 2001, 50.0)


class River(mp.Model, dims="x", velocity=SPEED):
    dye = (
        mp.Scalar().rhs("-decay dye").rhs("mixing ∇²dye", scheme="euler_b").edge("x_min", inflow=0)
    )
    mixing: float
    decay: float


def simulated(mixing: float, decay: float) -> NDArray[np.float64]:
    """The class is compiled once, so a new model costs next to nothing."""
    river = River([mp.Axis.open(400, step=5.0, origin=-400)], dt=1, mixing=mixing, decay=decay)
    river.dye = lambda x: np.exp(-(x**2) / (2 * WIDTH**2))
    return np.asarray(river.run(until=TIMES[-1], interval=TIMES[1]).dye.sel(x=GAUGE))


def measured(mixing: float, decay: float) -> NDArray[np.float64]:
    variance = WIDTH**2 + 2 * mixing * TIMES
    exponent = -((GAUGE - SPEED * TIMES) ** 2) / (2 * variance) - decay * TIMES
    noise = np.random.default_rng(0).normal(0, 1e-3, len(TIMES))
    return np.asarray(WIDTH / np.sqrt(variance) * np.exp(exponent) + noise)


def main() -> None:
    readings = measured(mixing=3.0, decay=4e-4)
    fit = least_squares(
        lambda guess: simulated(*guess) - readings,
        x0=[1.0, 1e-4],
        x_scale=[1.0, 1e-4],
        bounds=([0, 0], [10, 1e-2]),
    )
    print(f"mixing: {fit.x[0]:.3f} m²/s, made with 3")
    print(f"decay: {fit.x[1]:.3e} /s, made with 4e-4")


if __name__ == "__main__":
    main()

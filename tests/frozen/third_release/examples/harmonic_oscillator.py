"""Two coupled fields that oscillate while they are carried along (Jaruga et al. 2015).

The compiler finds the cycle between the two equations, and solves it implicitly.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import mpdata as mp


class Oscillator(mp.Model, dims="x"):
    psi = mp.Scalar().rhs("omega phi")
    phi = mp.Scalar().rhs("-omega psi")
    omega: float


def pulse(x: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.where((50 < x) & (x < 150), (1 + np.cos(2 * np.pi * x / 100)) / 2, 0)


def main() -> None:
    model = Oscillator([mp.Axis.cyclic(1001)], dt=1, omega=2 * np.pi / 400)
    model.psi = pulse
    model.set_velocity([0.5])
    run = model.run(steps=1400, every=100)

    # After three and a half periods, the pulse has moved 700 points and changed its sign.
    print(f"largest error of psi: {np.abs(model.psi + pulse(run.x.values - 700)).max():.6f}")
    run.psi.plot.line(x="x", add_legend=False)
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/harmonic_oscillator.png")


if __name__ == "__main__":
    main()

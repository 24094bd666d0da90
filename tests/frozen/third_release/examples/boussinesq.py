"""A warm bubble that rises through a neutral atmosphere (Jaruga et al. 2015)."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import mpdata as mp


class Boussinesq(mp.Model, dims="x z", vip="v", prs_scheme="fft"):
    tht = mp.Scalar(unit="K")
    v = mp.Vector(unit="m/s").rhs("g * (tht - tht_ref) / tht_ref * e_z")
    speed = mp.Derived("‖v‖", unit="m/s")
    g: float = 9.81
    tht_ref: float = 300.0


def main() -> None:
    model = Boussinesq([mp.Axis.cyclic(201, step=10.0, unit="m")] * 2, dt=0.75)
    model.tht = lambda x, z: np.where(np.hypot(x - 1000, z - 260) <= 250, 300.5, 300)
    run = model.run(steps=800, every=200, fields=["tht"])

    # The last row and column repeat the first.
    print(f"sum of the warming: {(model.tht[:-1, :-1] - 300).sum():.4f} K")
    print(f"greatest speed: {model.speed.max():.4f} m/s")
    run.tht.plot(x="x", col="time")
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/boussinesq.png")


if __name__ == "__main__":
    main()

"""Wind blows across a street between two rows of houses, and its eddy traps the fumes of the traffic."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import mpdata as mp


class Street(mp.Model, dims="x y z", vip="v", prs_scheme="fft", solid="z < roof"):
    """The street runs along y, round x = 0."""

    v = mp.Vector(unit="m/s").rhs("∇·(2 km strain(v))", scheme="euler_b")
    v.edge("x_min", value="wind").edge("x_max", outflow=True)
    v.edge("z_min", flux="-drag ‖v‖ v", scheme="euler_b")
    v.edge("solid", flux="-drag ‖v‖ v", scheme="euler_b")
    fumes = mp.Scalar(unit="mg/m³").rhs("∇·(2 km ∇fumes)", scheme="euler_b")
    fumes.edge("z_min", flux="traffic if abs(x) < 3 else 0", scheme="euler_b")
    fumes.edge("x_min", inflow=0)
    roof = mp.Aux(unit="m")

    wind = mp.Derived("0.8 ln(1 + z / 0.3) e_x")
    km = mp.Derived("0.05 + (0.17 dx)² sqrt(2) ‖strain(v)‖")
    traffic: float = 0.1
    drag: float = 0.01


def main() -> None:
    grid = [
        mp.Axis.open(65, step=2, origin=-48, unit="m"),
        mp.Axis.periodic(24, step=2, unit="m"),
        mp.Axis.rigid(25, step=2, unit="m"),
    ]
    model = Street(grid, dt=0.1, adaptive=mp.Adaptive(0.7), prs_tol=1e-5)
    x, y, _ = model.coordinates()
    # Blocks 14 m deep line the street, and an alley parts them.
    model.roof = np.where((abs(abs(x) - 16) < 7) & (y < 39), np.where(x < 0, 15, 17), 0)
    model.advance_to(10)
    print(f"fumes after 10 s, in mg: {model.integral('fumes'):.1f}")

    model.advance_to(120)
    mean = model.run(until=240, interval=120, average=True, fields=["fumes"])
    upwind, downwind = mean.fumes.sel(x=[-8, 8], y=20, z=2).values[-1]
    print(f"fumes on the upwind pavement, over those on the other: {upwind / downwind:.1f}")
    mean.fumes[-1].sel(y=20).plot(x="x", robust=True, size=3.5, aspect=3)
    plt.gca().set_facecolor("grey")
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/street.png", bbox_inches="tight")


if __name__ == "__main__":
    main()

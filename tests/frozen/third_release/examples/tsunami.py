"""An earthquake lifts the sea floor, and the wave runs up an island, past three tide gauges."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import mpdata as mp

GAUGES = ["offshore", "front", "lee"]


class Tsunami(mp.Model, dims="x y", vip="q / h", bed="floor"):
    """In ten seconds, a ridge rises along the fault. Its waves leave through the open edges."""

    h = mp.Scalar(unit="m")
    q = mp.Vector(unit="m²/s").rhs("-g h ∇surface")
    q.rhs("-g manning² ‖q‖ q / h**(7 / 3)", scheme="backward")
    q.edge("x", outflow="sqrt(g depth) surface").edge("y", outflow="sqrt(g depth) surface")
    ground = mp.Aux(unit="m")
    flood = mp.Aux(unit="m").adjust("max(flood, h)")

    floor = mp.Derived("ground + uplift min(t / 10, 1) exp(-((x + 18e3) / 3e3)² - (y / 14e3)**6)")
    surface = mp.Derived("h + floor", unit="m")
    offshore = mp.Derived("at(surface, x = -12e3, y = 0)", unit="m")
    front = mp.Derived("at(surface, x = -2.5e3, y = 0)", unit="m")
    lee = mp.Derived("at(surface, x = 2.5e3, y = 0)", unit="m")

    g: float = 9.81
    manning: float = 0.025
    depth: float = 200
    uplift: float = 4


def main() -> None:
    grid = [mp.Axis.open(201, step=200, origin=origin, unit="m") for origin in (-28e3, -20e3)]
    model = Tsunami(grid, dt=1, adaptive=mp.Adaptive(0.5))
    from_shore = np.hypot(*model.coordinates()) - 2e3
    model.ground = np.maximum(-from_shore / 100 - (from_shore.clip(0) / 350) ** 2, -model.depth)
    model.h = np.maximum(-model.ground, 0)

    gauges = model.run(until=1200, interval=5, fields=GAUGES)
    print(f"the crest passes the offshore gauge, after seconds: {gauges.offshore.idxmax():.0f}")
    print(f"its height there, in m: {gauges.offshore.max():.2f}")
    print(f"run-up, in m: {model.ground[model.flood > 0.1].max():.1f}")

    gauges[GAUGES].to_array("gauge", name="surface").plot.line(x="time")
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/tsunami.png")


if __name__ == "__main__":
    main()

"""Wind drives a gyre in an ocean basin, whose western current follows the coast round a cape."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import mpdata as mp

WIDTH, DAY = 2e6, 86400


class Gyre(mp.Model, dims="x y", stream_function="-psi", solid="land > 0.5"):
    """The vorticity of a layer of even depth. All the coast is one streamline."""

    vorticity = mp.Scalar(unit="1/s").rhs("-beta ∂x(psi) - drag vorticity")
    vorticity.rhs("-π stress sin(π y / width) / (depth width)")
    psi = mp.Aux().solve("∇²psi = vorticity")
    psi.edge("solid", value=0).edge("x", value=0).edge("y", value=0)
    land = mp.Aux()
    transport = mp.Derived("depth psi / 1e6", unit="Sv")

    beta: float = 2e-11
    drag: float = 1.2e-6
    stress: float = 1e-4
    depth: float = 1000
    width: float = WIDTH


def main() -> None:
    model = Gyre([mp.Axis.rigid(81, step=WIDTH / 80, unit="m")] * 2, dt=DAY / 8)
    x, y = (it / WIDTH for it in model.coordinates())
    model.land = x < 0.03 + 0.2 * y**2 + 0.15 * np.exp(-(((y - 0.55) / 0.08) ** 2))
    model.advance_to(60 * DAY)
    transport = model.to_xarray(fields=["transport"]).transport
    print(f"transport of the gyre, in Sv: {transport.max():.1f}")

    transport.plot.contourf(x="x", levels=12, center=False)
    plt.gca().set_facecolor("grey")
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/gyre.png")


if __name__ == "__main__":
    main()

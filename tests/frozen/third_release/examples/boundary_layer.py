"""A large-eddy simulation of a convective boundary layer that grows into the stable air above it."""

from pathlib import Path

import numpy as np

import mpdata as mp


class BoundaryLayer(mp.Model, dims="x y z", vip="v", prs_scheme="fft"):
    # The potential temperature, less `ambient`.
    tht = (
        mp.Scalar(unit="K")
        .rhs("-v.z ∂z(ambient) - sponge tht")
        .rhs("∇·(km / 0.42 * ∇(tht + ambient))", scheme="euler_b")
        .edge("z_min", flux="0.01")
    )
    v = (
        mp.Vector(unit="m/s")
        .rhs("g tht / 300 * e_z - sponge v")
        .rhs("∇·(2 km strain(v))", scheme="euler_b")
        .edge("z_min", flux="-0.1 ‖v‖ v", scheme="euler_b")
    )

    ambient = mp.Derived("300 (1 + 1e-5 max(z - 500, 0))")
    sponge = mp.Derived("max(z - 1000, 0) / 500 / 1020")
    # Smagorinsky's viscosity, from the length of the eddies that the grid lacks.
    km = mp.Derived("(0.165 length)² sqrt(max(0, 2 ‖strain(v)‖² - n2 / 0.42))")
    length = mp.Derived("min(0.845 max(z, dz), (dx + dy + dz) / 3)")
    n2 = mp.Derived("g / 300 * ∂z(tht + ambient)")

    mean_tht = mp.Derived("mean(tht + ambient, [x, y])", unit="K")
    w_variance = mp.Derived("mean(v.z², [x, y])", unit="m²/s²")
    heat_flux = mp.Derived("mean(v.z tht, [x, y])", unit="K m/s")
    g: float = 10.0


def at_rest(side: int) -> BoundaryLayer:
    """Air at rest in `side` × `side` columns, with noise below 500 m to set the eddies off."""
    across = mp.Axis.periodic(side, step=100.0, unit="m")
    grid = [across, across, mp.Axis.rigid(51, step=30.0, unit="m")]
    model = BoundaryLayer(grid, dt=20, adaptive=mp.Adaptive(courant=0.8, max_dt=20))
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, model.grid.shape)
    model.tht = lambda x, y, z: 0.001 * noise * np.maximum(1 - z / 500, 0)
    model.v[2] = 200 * model.tht
    return model


def main() -> None:
    import matplotlib.pyplot as plt

    model = at_rest(32)
    profiles = ["mean_tht", "w_variance", "heat_flux"]
    run = model.run(until=12_000, interval=2400, fields=profiles)

    last = run.isel(time=-1)
    print(f"warming at 300 m: {last.mean_tht.sel(z=300).item() - 300:.3f} K")
    print(f"greatest variance of w: {last.w_variance.max().item():.3f} m²/s²")
    _, panels = plt.subplots(1, 4, figsize=(15, 4), sharey=True, layout="constrained")
    for panel, name in zip(panels, profiles):
        run[name].plot.line(y="z", ax=panel, add_legend=name == "mean_tht")
    model.to_xarray().v_z.isel(y=16).plot(x="x", ax=panels[3])
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/boundary_layer.png")


if __name__ == "__main__":
    main()

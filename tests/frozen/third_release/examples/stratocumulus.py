"""A deck of stratocumulus at night. Its top cools by radiation, and the cold air stirs the layer."""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import mpdata as mp


class Deck(mp.Model, dims="x z", vip="v", prs_scheme="fft"):
    """`tht` is the potential temperature with the cloud evaporated. The density is 1.15 kg/m³."""

    v = (
        mp.Vector(unit="m/s")
        .rhs("(lightness - mean(lightness, [x])) 9.81 e_z")
        .rhs("viscosity ∇²v", scheme="euler_b")
    )
    tht = mp.Scalar(unit="K").rhs("-∂z(radiation) / (1.15 * 1004)", scheme="euler_b")
    water = mp.Scalar()

    cloud = mp.Derived("max(water - 9e-3 - 5.6e-4 (tht - 289) + 5.2e-6 (z - 600), 0) / 2.5")
    lightness = mp.Derived("(tht + 2490 cloud) / 289 + 0.61 water - 1.61 cloud")
    # The cloud above a point shields it from the cold sky, and that below from the warm sea.
    radiation = mp.Derived(
        "70 exp(-opacity integral(cloud, z..)) + 22 exp(-opacity integral(cloud, ..z))", unit="W/m²"
    )

    heat_loss = mp.Derived("mean(at(radiation, z_max) - at(radiation, z_min), [x])", unit="W/m²")
    cloud_profile = mp.Derived("1000 mean(cloud, [x])", unit="g/kg")
    w_variance = mp.Derived("mean(v.z², [x])", unit="m²/s²")
    mast = mp.Derived("at(v.z, x = 1600)", unit="m/s")
    opacity: float = 85 * 1.15
    viscosity: float = 2


def main() -> None:
    grid = [mp.Axis.periodic(128, step=25, unit="m"), mp.Axis.rigid(121, step=10, unit="m")]
    model = Deck(grid, adaptive=mp.Adaptive(0.5, max_dt=3))
    model.tht = lambda x, z: np.where(z < 840, 289 + 0.05 * np.sin(x * z), 297.5 + np.cbrt(z - 840))
    model.water = lambda x, z: np.where(z < 840, 9e-3, 1.5e-3)
    model.output(mp.Netcdf("output/mast.nc", interval=30, fields=["mast"], overwrite=True))

    before, fields = model.integral("tht"), ["cloud_profile", "w_variance", "heat_loss"]
    means = model.run(until=3600, interval=900, fields=fields, average=True)
    cooling = 1.15 * 1004 * (before - model.integral("tht")) / (3200 * model.time)
    print(f"cooling of the air: {cooling:.2f} W/m²")
    print(f"loss by radiation: {means.heat_loss.mean():.2f} W/m²")
    print(f"greatest variance of w: {means.w_variance[-1].max():.2f} m²/s²")

    _, (left, middle, right) = plt.subplots(1, 3, figsize=(12, 4), layout="constrained")
    means.cloud_profile.plot.line(y="z", ax=left)
    means.w_variance.plot.line(y="z", ax=middle)
    xr.load_dataset("output/mast.nc").mast.plot(x="time", ax=right)
    plt.savefig("output/stratocumulus.png")


if __name__ == "__main__":
    main()

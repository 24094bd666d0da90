"""A Rossby-Haurwitz wave: highs and lows that travel round the globe and keep their shape."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import mpdata as mp

DAY = 86_400
ROTATION = 7.848e-6


# Third order keeps the wave's shape, and so its speed, for longer.
class Barotropic(
    mp.Model, dims="lon lat", coordinates="sphere", opts="iga fct div_3rd", stream_function="-psi"
):
    q = mp.Scalar(unit="1/s")
    psi = mp.Aux(unit="m²/s").solve("∇²psi = q - 2 omega sin(lat)")
    along_45_north = mp.Derived("at(psi, lat = π / 4)", unit="m²/s")
    omega: float = 7.292e-5


def main() -> None:
    model = Barotropic(mp.Grid.sphere(128, 64), dt=900)
    lon, lat = model.coordinates()
    wave = -30 * ROTATION * np.cos(lat) ** 4 * np.cos(4 * lon)
    model.q = np.sin(lat) * (2 * (model.omega + ROTATION) + wave)
    run = model.run(until=10 * DAY, interval=DAY / 4, fields=["along_45_north"])

    phases = np.unwrap(np.angle(np.fft.rfft(run.along_45_north)[:, 4]))
    print(f"eastward speed: {np.degrees(phases[0] - phases[-1]) / 4 / 10:.2f} degrees a day")
    run.along_45_north.plot()
    Path("output").mkdir(exist_ok=True)
    plt.savefig("output/rossby_haurwitz.png")


if __name__ == "__main__":
    main()

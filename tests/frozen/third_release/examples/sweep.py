"""A sweep over a parameter on threads: the heat that convection carries, against its Rayleigh number.

`advance` lets other threads run, so a pool of threads uses every core. Each model keeps to one.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

import mpdata as mp


class Layer(mp.Model, dims="x z", vip="v", prs_scheme="fft"):
    b = mp.Scalar().rhs("∇²b", scheme="euler_b").edge("z_min", value=1).edge("z_max", value=0)
    v = mp.Vector().rhs("rayleigh b e_z").rhs("∇²v", scheme="euler_b").edge("z", value=0)
    nusselt = mp.Derived("mean(v.z b - ∂z(b), [x, z])")
    rayleigh: float


def nusselt(rayleigh: float) -> float:
    grid = [mp.Axis.periodic(48, step=1 / 24), mp.Axis.rigid(25, step=1 / 24)]
    layer = Layer(grid, rayleigh=rayleigh, dt=1e-4, adaptive=mp.Adaptive(courant=0.5), threads=1)
    layer.b = lambda x, z: 1 - z + 0.1 * np.cos(np.pi * x) * np.sin(np.pi * z)
    layer.advance_to(2)
    return float(layer.nusselt.item())


def main() -> None:
    # Between plates that the fluid sticks to, it starts to move at 1708.
    numbers = [1000, 1500, 2500, 5000, 10_000]
    with ThreadPoolExecutor() as pool:
        for rayleigh, result in zip(numbers, pool.map(nusselt, numbers)):
            print(f"Ra = {rayleigh:6}: Nu = {result:.3f}")


if __name__ == "__main__":
    main()

"""Time PyMPDATA (pip install PyMPDATA) on the periodic box benchmark, JIT time excluded.

usage: pympdata_peer.py basic|iga_fct THREADS STEPS N [N [N]]     prints ns per cell per step
"""

import math
import sys
import time

import numpy as np
from PyMPDATA import Options, ScalarField, Solver, Stepper, VectorField
from PyMPDATA.boundary_conditions import Periodic


def nanoseconds(variant: str, threads: int, steps: int, shape: list[int]) -> float:
    """The best of three runs, per cell and step."""
    limited = variant == "iga_fct"
    options = Options(n_iters=2, infinite_gauge=limited, nonoscillatory=limited)
    edges = {"halo": options.n_halo, "boundary_conditions": (Periodic(),) * len(shape)}
    points = np.meshgrid(*[np.arange(n) * 2 * np.pi / n for n in shape], indexing="ij")
    faces = [[n + (e == d) for e, n in enumerate(shape)] for d in range(len(shape))]
    solver = Solver(
        Stepper(options=options, grid=tuple(shape), n_threads=threads),
        ScalarField(2 + np.prod([np.sin(x) for x in points], axis=0), **edges),
        VectorField(tuple(np.full(f, c) for f, c in zip(faces, (0.2, -0.15, 0.1))), **edges),
    )
    solver.advance(1)
    times = []
    for _ in range(3):
        start = time.perf_counter()
        solver.advance(steps)
        times.append(time.perf_counter() - start)
    return min(times) / steps / math.prod(shape) * 1e9


if __name__ == "__main__":
    numbers = [int(argument) for argument in sys.argv[2:]]
    print(f"{nanoseconds(sys.argv[1], numbers[0], numbers[1], numbers[2:]):.2f}")

"""PyMPDATA (pip install PyMPDATA) on the periodic box benchmark, for `benches/speed` to time.

usage: pympdata_peer.py basic|iga_fct N [N [N]]

For each number on the standard input it takes that many steps on one thread, and prints a line.
"""

import sys

import numpy as np
from PyMPDATA import Options, ScalarField, Solver, Stepper, VectorField
from PyMPDATA.boundary_conditions import Periodic


def box(variant: str, shape: list[int]) -> Solver:
    """The solver at the start of the run."""
    limited = variant == "iga_fct"
    options = Options(n_iters=2, infinite_gauge=limited, nonoscillatory=limited)
    edges = {"halo": options.n_halo, "boundary_conditions": (Periodic(),) * len(shape)}
    points = np.meshgrid(*[np.arange(n) * 2 * np.pi / n for n in shape], indexing="ij")
    faces = [[n + (e == d) for e, n in enumerate(shape)] for d in range(len(shape))]
    return Solver(
        Stepper(options=options, grid=tuple(shape), n_threads=1),
        ScalarField(2 + np.prod([np.sin(x) for x in points], axis=0), **edges),
        VectorField(tuple(np.full(f, c) for f, c in zip(faces, (0.2, -0.15, 0.1))), **edges),
    )


if __name__ == "__main__":
    solver = box(sys.argv[1], [int(argument) for argument in sys.argv[2:]])
    for line in sys.stdin:
        solver.advance(int(line))
        print("done", flush=True)

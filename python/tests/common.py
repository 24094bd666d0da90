"""Models and checks that several tests share."""

import contextlib
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import mpdata as mp
from rust_source import ROOT


class Pond(mp.Model, dims="x y", vip="q / h", bed="bed"):
    h = mp.Scalar(unit="m")
    q = mp.Vector().rhs("-g h ∇(h + bed)").rhs("nu * laplace(q)", scheme="euler_b")
    bed = mp.Aux()
    speed = mp.Derived("‖q‖ / h", unit="m/s")
    level = mp.Derived("mean(h, [y])")
    g: float = 9.81
    nu: float


class Line(mp.Model, dims="x"):
    psi = mp.Scalar()


class Plane(mp.Model, dims="x y"):
    psi = mp.Scalar()


def pond(kind=Pond, points=(21, 11), **settings):
    grid = [mp.Axis.rigid(n, step=10.0, unit="m") for n in points]
    model = kind(grid, **{"dt": 0.5, "nu": 0.1, **settings})
    model.h = lambda x, y: 1 + 0.1 * np.exp(-((x - 60) ** 2 + (y - 40) ** 2) / 30**2)
    return model


def shifting(points=10):
    """At Courant number 1, each step moves the field by exactly one point."""
    model = Line([mp.Axis.periodic(points)], warnings=False)
    model.psi = np.arange(points)
    model.advector(0)[:] = 1
    return model


def bits(model):
    return (
        model.timestep,
        model.time,
        [model.advectee(n).tobytes() for n in range(len(model.ADVECTEES))],
    )


@contextlib.contextmanager
def refused(kind, *phrases):
    with pytest.raises(kind) as caught:
        yield caught
    assert isinstance(caught.value, mp.Error)
    for phrase in phrases:
        assert phrase in str(caught.value)


def twin(name):
    """A file that `cargo test` has left. `.ci/run` names their folder, and then none may be missing."""
    folder = os.environ.get("MPDATA_TWINS")
    path = Path(folder or ROOT / "target/tmp/twins") / name
    if not folder and not path.exists():
        pytest.skip("run the Rust tests first, as `.ci/run` does")
    return path


def python(script):
    """The command that runs a script beside these tests, with their names."""
    start = (
        f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r}); from common import *\n"
    )
    return [sys.executable, "-c", start + textwrap.dedent(script)]


def printed(command, **options):
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=300, check=False, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout

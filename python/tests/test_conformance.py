"""The runs of `tests/data/conformance` give libmpdata++'s numbers and Rust's bits, on every vector width."""

import json

import numpy as np
import pytest

import mpdata as mp
from common import twin
from rust_source import ROOT

FILES = sorted((ROOT / "tests/data/conformance").glob("*.json"))
CASES = [
    (path, scheme)
    for path in FILES
    for scheme in (["fft", "cr", "mr"] if path.name.startswith("boussinesq") else ["none"])
]


def declared(name, dims, scheme, **keywords):
    if name.startswith("advection"):

        class Advection(mp.Model, dims=list("xyz"[:dims]), **keywords):
            psi = mp.Scalar()

        return Advection
    if name.startswith("oscillator"):

        class Oscillator(mp.Model, dims="x", **keywords):
            psi = mp.Scalar().rhs("omega * phi")
            phi = mp.Scalar().rhs("-omega * psi")
            omega: float

        return Oscillator
    if name.startswith("shallow_water"):

        class ShallowWater(mp.Model, dims=list("xy"[:dims]), vip="q / h", **keywords):
            h = mp.Scalar()
            q = mp.Vector().rhs("-g h ∇h")
            g: float

        return ShallowWater

    class Boussinesq(
        mp.Model, dims=["x z", "x y z"][dims - 2], vip="v", prs_scheme=scheme, **keywords
    ):
        tht = mp.Scalar()
        v = mp.Vector().rhs("g * (tht - tht_ref) / tht_ref * e_z")
        g: float
        tht_ref: float

    return Boussinesq


def in_order(table):
    order = ["psi", "phi", "h", "q_x", "q_y", "tht", "v_x", "v_y", "v_z"]
    return [np.array(table[name]) for name in sorted(table, key=order.index)]


def results(path, scheme):
    case = json.loads(path.read_text())
    steps = case.get("steps", [1] * 3)
    grid = [
        mp.Axis(n, end, end, step) for n, end, step in zip(case["shape"], case["boundaries"], steps)
    ]
    for nth, run in enumerate(case["runs"]):
        kind = declared(
            path.name, len(grid), scheme, opts=run["opts"], rhs_scheme=run.get("rhs_scheme")
        )
        for simd in mp.Simd.available():
            settings = {
                "dt": case.get("dt", 1),
                "n_iters": run["n_iters"],
                **case.get("parameters", {}),
            }
            model = kind(grid, simd=simd, warnings=False, **settings)
            if "nug" in run["opts"]:
                model.set_g_factor(case["g_factor"])
            for axis, values in enumerate(case.get("advector", [])):
                model.set_advector(axis, values)
            for index, values in enumerate(in_order(case["initial"])):
                model.advectee(index)[...] = values
            model.advance(case["n_steps"])
            found = np.array([model.advectee(index) for index in range(len(kind.ADVECTEES))])
            name = f"{path.name}.{nth}.{scheme}.{simd.title()}"
            yield name, found, np.array(in_order(run["expected"])), case["tolerance"]


@pytest.mark.parametrize(("path", "scheme"), CASES, ids=lambda it: getattr(it, "stem", it))
def test_the_reference_fields_and_the_bits_of_rust(path, scheme):
    runs = list(results(path, scheme))
    for name, found, expected, tolerance in runs:
        assert np.abs(found - expected).max() <= tolerance, name
    for name, found, _, _ in runs:
        assert found.astype("<f8").tobytes() == twin(name).read_bytes(), name

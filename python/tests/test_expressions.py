"""Random expressions against NumPy, and the solves against its linear algebra."""

import random

import numpy as np
import pytest

import mpdata as mp

SHAPE, STEPS = (6, 19), (0.5, 0.25)


def leaves(a, b):
    x, y = np.meshgrid(
        *(np.arange(n, dtype=a.dtype) * h for n, h in zip(SHAPE, STEPS)), indexing="ij"
    )
    constants = {
        text: np.full_like(a, value) for text, value in [("k", 0.75), ("0.3", 0.3), ("2", 2)]
    }
    return {
        "a": a,
        "b": b,
        "a[i + 1, j - 2]": np.roll(a, (-1, 2), (0, 1)),
        "x": x,
        "y": y,
        **constants,
    }


# Each of these rounds once, so NumPy has the very same bits.
EXACT = [
    ("({} + {})", np.add),
    ("({} - {})", np.subtract),
    ("({} * {})", np.multiply),
    ("({} / (1 + abs({})))", lambda a, b: a / (1 + np.abs(b))),
    ("(-{})", np.negative),
    ("sqrt(abs({}))", lambda a: np.sqrt(np.abs(a))),
    ("min({}, {})", np.minimum),
    ("max({}, {})", np.maximum),
    ("({} ** 2)", np.square),
    ("({} if {} < {} else {})", lambda a, b, c, d: np.where(b < c, a, d)),
    (
        "(if {} >= 0 && !({} == 0) {{ {} }} else {{ 1 }})",
        lambda a, b, c: np.where((a >= 0) & (b != 0), c, 1),
    ),
    ("({} if {} > 1 || {} <= 0 else 0)", lambda a, b, c: np.where((b > 1) | (c <= 0), a, 0)),
]
ROUNDED = [
    *EXACT[:5],
    ("exp(-abs({}))", lambda a: np.exp(-np.abs(a))),
    ("ln(1 + abs({}))", lambda a: np.log(1 + np.abs(a))),
    ("log10(1 + abs({}))", lambda a: np.log10(1 + np.abs(a))),
    ("((1 + abs({})) ** tanh({}))", lambda a, b: (1 + np.abs(a)) ** np.tanh(b)),
    ("sin({})", np.sin),
    ("cos({})", np.cos),
    ("atan2({}, 1 + abs({}))", lambda a, b: np.arctan2(a, 1 + np.abs(b))),
    ("tan(atan({}) / 2)", lambda a: np.tan(np.arctan(a) / 2)),
    ("sinh(asin(sin({}) / 2))", lambda a: np.sinh(np.arcsin(np.sin(a) / 2))),
    ("cosh(acos(cos({}) / 2))", lambda a: np.cosh(np.arccos(np.cos(a) / 2))),
]


def expression(chance, forms, values, depth):
    """Each operation has a field in it, since the compiler folds numbers in double precision."""
    if depth == 0:
        return chance.choice(list(values.items()))
    form, function = chance.choice(forms)
    parts = [
        expression(chance, forms, values, chance.randrange(depth)) for _ in range(form.count("{}"))
    ]
    parts = [
        part if part[0] not in ("0.3", "2") or nth else ("b", values["b"])
        for nth, part in enumerate(parts)
    ]
    return form.format(*(text for text, _ in parts)), function(*(array for _, array in parts))


def evaluated(seed, forms, dtype):
    chance, fields = random.Random(seed), np.random.default_rng(seed).uniform(-2, 2, (2, *SHAPE))
    values = leaves(*fields.astype(dtype))
    terms = [expression(chance, forms, values, 5) for _ in range(8)]
    body = {f"d{nth}": mp.Derived(text) for nth, (text, _) in enumerate(terms)}
    body |= {f"s{nth}": mp.Aux().adjust(text) for nth, (text, _) in enumerate(terms)}
    body |= {
        "psi": mp.Scalar(),
        "a": mp.Aux(),
        "b": mp.Aux(),
        "k": 0.75,
        "__annotations__": {"k": float},
    }
    kind = type("Random", (mp.Model,), body, dims="x y", real=dtype)
    for simd in mp.Simd.available():
        model = kind([mp.Axis.periodic(n, h) for n, h in zip(SHAPE, STEPS)], dt=1, simd=simd)
        model.a, model.b = fields
        model.advance(1)
        for nth, (text, expected) in enumerate(terms):
            # A step computes on vectors, and `evaluate` need not.
            yield text, getattr(model, f"s{nth}"), expected
            yield text, model.evaluate(f"d{nth}"), expected


@pytest.mark.parametrize("seed", range(20))
def test_arithmetic_has_the_bits_of_numpy(seed):
    for text, found, expected in evaluated(seed, EXACT, np.float64):
        assert np.array_equal(found, expected), text


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("seed", range(15))
def test_functions_agree_with_numpy(seed, dtype):
    for text, found, expected in evaluated(seed, ROUNDED, dtype):
        assert found.dtype == dtype
        assert np.abs(found - expected).max() <= 64 * np.finfo(dtype).eps * (
            1 + np.abs(expected).max()
        ), text


def test_derivatives_are_centred_and_one_sided_on_a_wall():
    class Slopes(mp.Model, dims="x y z"):
        psi = mp.Scalar()
        a = mp.Aux()
        slope = mp.Derived("∇a")
        stress = mp.Derived("[1, 2, 3] ⊗ ∇a")

    model = Slopes([mp.Axis.rigid(5, 2.0), mp.Axis.rigid(4, 3.0), mp.Axis.rigid(19, 0.5)])
    model.a = np.random.default_rng(1).random((5, 4, 19))
    expected = np.array(np.gradient(model.a, 2.0, 3.0, 0.5))
    assert np.allclose(model.slope, expected, rtol=0, atol=1e-14)
    assert np.allclose(model.stress[2, 1], 3 * expected[1], rtol=0, atol=1e-14)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 12, 30])
@pytest.mark.parametrize("is_linear", [True, False])
def test_an_implicit_step_of_any_size_solves_its_equations(count, is_linear):
    chance = np.random.default_rng(count)
    matrix = np.round(chance.normal(0, 1, (count, count)), 2) - 2 * np.sqrt(count) * np.eye(count)
    body = {}
    for m, row in enumerate(matrix):
        term = " + ".join(f"{entry} * c{n}" for n, entry in enumerate(row))
        body[f"c{m}"] = mp.Scalar().rhs(term if is_linear else f"{term} - c{m}**3")
    kind = type("Mechanism", (mp.Model,), body, dims="x", rhs_scheme="backward")
    model, start = kind([mp.Axis.periodic(19)], dt=0.7), chance.random((count, 19))
    for m in range(count):
        setattr(model, f"c{m}", start[m])
    model.advance(1)
    end = np.array([model.advectee(m) for m in range(count)])
    assert np.abs(start + 0.7 * (matrix @ end - (1 - is_linear) * end**3) - end).max() < 1e-13


def test_a_solve_without_a_solution_names_its_point_and_changes_nothing():
    class Runaway(mp.Model, dims="x", rhs_scheme="backward"):
        psi = mp.Scalar().rhs("psi²")

    for simd in mp.Simd.available():
        model = Runaway([mp.Axis.periodic(19)], dt=1, simd=simd, warnings=False)
        model.psi[17] = 1
        with pytest.raises(mp.ImplicitSolveError, match=r"`psi` failed at \[17\]"):
            model.advance(1)
        assert (model.timestep, model.psi.sum()) == (0, 1)
        # Below a quarter, x = 1 + dt x² has a root.
        model.dt = 3 / 16
        model.advance(1)
        assert model.psi[17] == pytest.approx(4 / 3, abs=1e-14)

"""The user's own functions."""

import ctypes
import ctypes.util
import gc
import math

import numba
import numpy as np
import pytest

import mpdata as mp
from common import refused

UNARY = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)


def with_term(term, points=19, real="f64", threads=1, **functions):
    body = {"psi": mp.Scalar(), "total": mp.Aux().rhs(term, scheme="euler_b"), **functions}
    kind = type("Calling", (mp.Model,), body, dims="x", real=real)
    return kind([mp.Axis.periodic(points)], dt=1, threads=threads)


@pytest.mark.parametrize("real", ["f32", "f64"])
def test_numba_and_c_libraries_serve_in_either_precision(real):
    erff = ctypes.CDLL(ctypes.util.find_library("m")).erff
    erff.argtypes, erff.restype = [ctypes.c_float], ctypes.c_float
    mixed = numba.cfunc("float64(float32, float64)")(lambda a, b: a - 10 * b)
    model = with_term(
        "mixed(x, 2) + erf(x / 9) + tan(x)", real=real, erf=erff, mixed=mixed, tan=UNARY(abs)
    )
    del mixed
    gc.collect()
    model.advance(1)
    assert np.allclose(
        model.total, [2 * x - 20 + math.erf(x / 9) for x in range(19)], rtol=0, atol=1e-5
    )


def test_a_function_is_called_once_for_each_point_where_its_branch_holds():
    seen = []
    model = with_term("noted(x) if x > 13 else 0", noted=UNARY(lambda x: seen.append(x) or 1))
    model.advance(2)
    assert seen == [14, 15, 16, 17, 18] * 2
    assert model.total.tolist() == [0] * 14 + [2] * 5


def table(time):
    if time > 2.5:
        raise LookupError("the table ends")
    return 1.0


@pytest.mark.parametrize(
    ("compiled", "points", "threads"),
    [(UNARY, 19, 1), (UNARY, 25_000, 2), (numba.cfunc("float64(float64)"), 19, 1)],
)
def test_an_exception_in_a_function_comes_out_and_its_step_is_not_taken(compiled, points, threads):
    model = with_term(
        "table(t * early)", points, threads=threads, table=compiled(table), early=mp.Aux()
    )
    model.early = 1
    total = model.total
    with pytest.raises(LookupError, match="the table ends"):
        model.advance(10)
    assert model.timestep == 3 and np.all(total == 3)
    model.early = 0
    model.advance(2)
    assert np.all(total == 5)


def test_a_function_that_does_not_fit_is_refused():
    with refused(mp.ModelError, "`f` is given 2 arguments; give it 1\n  1 + f(x, x)\n      ^"):
        with_term("1 + f(x, x)", f=UNARY(abs))
    for wrong in [
        ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_double)(int),
        ctypes.CDLL(None).abs,
        UNARY(),
    ]:
        with refused(mp.ModelError, "takes reals and returns one"):
            with_term("f(x)", f=wrong)

"""Bad input is a clear exception, and the remedy that it gives works."""

import warnings

import numpy as np
import pytest

import mpdata as mp
from common import Line, Plane, Pond, bits, pond, refused, shifting

AXIS = mp.Axis.periodic(8)


@pytest.mark.parametrize(
    ("kind", "build", "phrase"),
    [
        (TypeError, lambda: Line(8), "a list of axes"),
        (TypeError, lambda: Plane((8, 8)), "a list of axes"),
        (ValueError, lambda: Plane([AXIS]), "has the axes ['x', 'y'], and the grid has 1"),
        (ValueError, lambda: Line([]), "the grid has 0"),
        (ValueError, lambda: Line([mp.Axis.rigid(0)]), "needs at least 4"),
        (ValueError, lambda: mp.Axis.rigid(-5), "`n` is negative"),
        (ValueError, lambda: mp.Axis.rigid(10**30), "`n` is too large"),
        (TypeError, lambda: mp.Axis.rigid(1e3), "a whole number"),
        (ValueError, lambda: mp.Axis(8, "rigid", "opne"), "did you mean `open`?"),
        (ValueError, lambda: Line([mp.Axis.rigid(8, step=np.nan)]), "finite and positive"),
        (ValueError, lambda: Line([mp.Axis(8, "periodic", "open")]), "the same at both ends"),
        (ValueError, lambda: Plane(mp.Grid.sphere(0, 0)), "axis `x`"),
        (MemoryError, lambda: Plane([mp.Axis.periodic(10**7)] * 2), '`real="f32"`'),
        (MemoryError, lambda: Plane([mp.Axis.periodic(2**63 - 1)] * 2), "too large"),
        (
            MemoryError,
            lambda: type("Many", (Plane,), {}, opts="")([AXIS] * 2, n_iters=10**12),
            "passes",
        ),
        (ValueError, lambda: Line(AXIS, threads=0), "use 1 or more"),
        (ValueError, lambda: Line(AXIS, simd="sse"), "portable"),
        (TypeError, lambda: Line(AXIS, dt="1"), "give a number"),
        (TypeError, lambda: Line(AXIS, dt=np.timedelta64(1, "ns")), "give a number"),
        (TypeError, lambda: Line(AXIS, adaptive=0.5), "`mp.Adaptive(courant=..)`"),
        (TypeError, lambda: Line(AXIS, comm=1), "mpi4py"),
        (TypeError, lambda: Line(AXIS, thread=1), "did you mean `threads`?"),
        (TypeError, lambda: Line(AXIS, psi=1), "then set `model.psi`"),
        (TypeError, lambda: Line(AXIS, levels=[1]), '`coordinates="stretched"`'),
        (
            ValueError,
            lambda: type("Up", (Line,), {}, coordinates="stretched")(AXIS),
            "give `levels=..`",
        ),
        (ValueError, lambda: Pond([AXIS] * 2, nu=0), "give `dt=..` when you build the model"),
        (ValueError, lambda: Pond([AXIS] * 2, dt=1), "give `nu=..` when you build the model"),
        (ValueError, lambda: Pond([AXIS] * 2, dt=1, nu=np.inf), "`nu`"),
        (mp.ModelError, lambda: mp.Model([AXIS]), "derive a class"),
    ],
)
def test_a_model_that_cannot_be_built(kind, build, phrase):
    with refused(kind, phrase):
        build()


def test_terrain_on_an_absurd_grid_is_refused_before_its_function_is_called():
    hills = type("Hills", (Plane,), {}, coordinates="terrain")
    with refused(MemoryError, "too large"):
        hills([mp.Axis.rigid(10**7)] * 2, heights=lambda x, z: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        hills([mp.Axis.rigid(5)] * 2, heights=lambda x, z: 1 / 0)


@pytest.mark.parametrize(
    ("kind", "call", "phrase"),
    [
        (AttributeError, lambda it: setattr(it, "hh", 1), "did you mean `h`?"),
        (AttributeError, lambda it: setattr(it, "q_y", 1), "did you mean `q[1]`?"),
        (AttributeError, lambda it: it.sped, "did you mean `speed`?"),
        (AttributeError, lambda it: setattr(it, "speed", 1), "holds no values"),
        (AttributeError, lambda it: setattr(it, "time", 1), "cannot be assigned"),
        (AttributeError, lambda it: setattr(it, "g_factor", 1), "use `set_g_factor`"),
        (TypeError, lambda it: setattr(it, "nu", np.ones(3)), "`mp.Aux()`"),
        (ValueError, lambda it: setattr(it, "dt", -1), "finite and positive"),
        (ValueError, lambda it: it.advance(-1), "negative"),
        (TypeError, lambda it: it.advance(2.5), "a whole number"),
        (ValueError, lambda it: it.advance_to(np.nan), "a finite time"),
        (TypeError, lambda it: it.run(), "either `until` or `steps`"),
        (ValueError, lambda it: it.run(steps=1, every=1, interval=1), "give one of them"),
        (ValueError, lambda it: it.run(steps=1, every=0), "1 or more"),
        (ValueError, lambda it: it.run(steps=1, fields=["hh"]), "no field `hh`"),
        (ValueError, lambda it: it.evaluate("h"), "speed"),
        (ValueError, lambda it: it.integral("q"), "no field `q`"),
        (TypeError, lambda it: it.integral(it.h[1:]), "a field of this model"),
        (TypeError, lambda it: it.integral(pond().h), "a field of this model"),
        (ValueError, lambda it: it.advector(2), "from 0 to 1"),
        (ValueError, lambda it: it.advectee(3), "from 0 to 2"),
        (ValueError, lambda it: it.set_velocity((0, 0)), "makes its own advector"),
        (ValueError, lambda it: it.set_g_factor(2), "add `nug`"),
        (ValueError, lambda it: it.pressure(), "has no pressure"),
        (TypeError, lambda it: it.output("run.nc"), "`mp.Netcdf(path)`"),
        (TypeError, lambda it: it.checkpoint(None), "a path"),
        (OSError, lambda it: it.checkpoint("state.h5"), "ends in `.nc`"),
        (OSError, lambda it: it.checkpoint("nul\0.nc"), "cannot write"),
        (OSError, lambda it: it.restore("no such file.nc"), "check the path"),
        (TypeError, lambda it: it.follow("bed", "bed.nc"), "`mp.Input(path, variable)`"),
    ],
)
def test_a_wrong_call_leaves_the_model_as_it_was(kind, call, phrase):
    model, other = pond(), pond()
    with refused(kind, phrase):
        call(model)
    model.advance(2)
    other.advance(2)
    assert bits(model) == bits(other)


def test_what_the_solver_refuses_has_its_own_class_and_can_be_mended():
    model = shifting()
    model.psi[3] = np.nan
    with refused(mp.NonFiniteError, "`psi`", "[3]"):
        model.advance(1)
    model.psi[3] = 3
    model.advector(0)[:] = 2
    with refused(mp.CourantError, "reduce `dt`"):
        model.advance(1)
    model.dt = 0.5
    model.advector(0)[4] = 0.5
    with refused(mp.DivergenceError, "add `dfl` to `opts`"):
        model.advance(1)
    model.advector(0)[4] = 1
    model.advance(1)
    assert model.psi[4] == 3


def test_a_step_above_the_limit_warns_at_the_users_line_and_then_blows_up():
    class Rod(mp.Model, dims="x"):
        heat = mp.Scalar().rhs("0.25 * laplace(heat)", scheme="euler_b")

    def rod(**settings):
        model = Rod([mp.Axis.rigid(11)], dt=8, **settings)
        model.heat[5] = 1
        return model

    assert rod().step_limit() == mp.StepLimit(2, "the term `0.25 * laplace(heat)` of `heat`")
    with (
        pytest.warns(mp.ModelWarning, match="laplace") as caught,
        refused(mp.BlowUpError, "`heat`"),
    ):
        rod().advance(1000)
    assert [it.filename for it in caught] == [__file__]

    model = rod()
    with warnings.catch_warnings(), pytest.raises(mp.ModelWarning):
        warnings.simplefilter("error")
        model.advance(1000)
    assert model.timestep == 1
    rod(warnings=False).advance(5)

    model = rod(adaptive=mp.Adaptive(courant=0.5))
    model.advance_to(5000)
    assert np.allclose(model.heat, 0.1)


def test_a_panic_is_an_exception_and_the_model_goes_on():
    model = shifting()
    # The package never asks the extension module for an axis that is not there.
    with refused(mp.InternalError, "there is no advector(7)"):
        model._solver.native.live("advector", 7, True)
    model.advance(1)
    assert model.psi[1] == 0

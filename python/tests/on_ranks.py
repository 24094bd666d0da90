"""Each rank runs these together, in one folder. `test_mpi.py` starts them."""

import copy
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from mpi4py import MPI

import mpdata as mp
from common import bits, pond, refused
from grids import GEOMETRIES
from seas import strait

WORLD = MPI.COMM_WORLD


class Bubble(mp.Model, dims="x z", vip="v", prs_scheme="fft"):
    b = mp.Scalar().rhs("0.1 (mean(b, [x]) - b)", scheme="euler_b")
    v = mp.Vector().rhs("b e_z")


class Hills(Bubble, coordinates="terrain", prs_scheme="cr", real="f32"):
    pass


class Globe(
    mp.Model, dims="lon lat", coordinates="sphere", stream_function="cos(lon) cos(lat) / 9"
):
    b = mp.Scalar()


def stirred(kind, grid, **settings):
    def build(comm=None):
        model = kind(grid, comm=comm, adaptive=mp.Adaptive(0.3, max_dt=0.5), **settings)
        model.b = lambda x, z: np.round(np.cos(x + z), 3)
        return model

    return build


def assert_alike(split, serial):
    rows = split.local_range()
    for n, name in enumerate(split.ADVECTEES):
        assert np.array_equal(split.advectee(n), serial.advectee(n)[rows.start : rows.stop])
        whole = split.gather(name)
        assert whole is None if WORLD.rank else np.array_equal(whole, serial.advectee(n))


@pytest.mark.parametrize(
    "build",
    [
        lambda comm=None: pond(comm=comm),
        lambda comm=None: pond(comm=comm, points=(400, 200), threads=2),
        lambda comm=None: strait((13, 9), comm=comm),
        stirred(
            Hills, [mp.Axis.rigid(24), mp.Axis.rigid(9)], heights=lambda x, z: z + x * (8 - z) / 99
        ),
        stirred(Globe, mp.Grid.sphere(24, 8), radius=1),
    ],
)
def test_ranks_give_the_bits_of_one_process(build):
    split, serial = build(WORLD), build()
    run, expected = (model.run(steps=10, every=5) for model in (split, serial))
    assert_alike(split, serial)
    assert run is None if WORLD.rank else run.identical(expected)
    assert split.integral(split.advectee(0)) == serial.integral(serial.advectee(0))
    assert split.step_limit() == serial.step_limit()


class Maze(mp.Model, dims="x y", vip="v", prs_scheme="fft", solid="land > 0"):
    b = mp.Scalar().rhs("∇²b", scheme="backward")
    v = mp.Vector().rhs("b e_y")
    phi = mp.Aux().solve("∇²phi = b")
    land = mp.Aux()


@pytest.mark.parametrize("seed", range(3))
def test_rooms_that_wind_through_the_ranks_agree_to_rounding(seed):
    mask = np.random.default_rng(seed).random((24, 9)) < 0.4
    grid, settings = [mp.Axis.periodic(24), mp.Axis.rigid(9)], {"prs_tol": 1e-13, "warnings": False}
    split, serial = (Maze(grid, comm=comm, dt=0.1, **settings) for comm in (WORLD, None))
    for model in (split, serial):
        model.land, model.b = mask[model.local_range()], lambda x, y: np.round(np.cos(x + y), 3)
    assert split.integral("b") == serial.integral("b")
    run, expected = (
        it.run(steps=10, every=5, fields=["b", "v_y", "phi"]) for it in (split, serial)
    )
    if WORLD.rank == 0:
        xr.testing.assert_allclose(run, expected, rtol=0, atol=1e-8)
        assert (run.phi.isnull() == mask).all()


def test_the_transforms_of_the_pressure_agree_to_rounding():
    build = stirred(Bubble, [mp.Axis.periodic(24), mp.Axis.rigid(9)])
    run, expected = (build(comm).run(steps=10, every=10) for comm in (WORLD, None))
    if WORLD.rank == 0:
        xr.testing.assert_allclose(run, expected, rtol=0, atol=1e-12)
        assert run.v_z.max() > 0.1


def test_a_write_on_one_rank_counts_and_a_data_array_is_cut():
    split, serial = pond(comm=WORLD), pond()
    h, bed = split.h, xr.DataArray(np.arange(21) / 1000, dims="x")
    for model in (split, serial):
        model.bed = bed
        model.advance(2)
    serial.h[-1] += 0.01
    h[-1] += 0.01 * (WORLD.rank == WORLD.size - 1)
    split.advance(3)
    serial.advance(3)
    assert_alike(split, serial)


def test_files_do_not_show_the_ranks_and_any_number_restores():
    split, serial, restored = pond(comm=WORLD), pond(), pond(comm=WORLD)
    for model, name in [(split, "split"), (serial, f"serial{WORLD.rank}")]:
        model.output(mp.Netcdf(f"{name}.nc", fields=["h", "level"]))
        model.output(mp.Checkpoint(f"{name}_state.nc", every=3))
        model.advance(4)
    for suffix in (".nc", "_state.nc"):
        assert (
            Path(f"split{suffix}").read_bytes() == Path(f"serial{WORLD.rank}{suffix}").read_bytes()
        )
    restored.restore("split_state.nc")
    restored.advance(1)
    assert bits(restored) == bits(split)
    with refused(mp.Error, "cannot write"):
        split.checkpoint("no/such/folder.nc")


def test_an_exception_in_one_ranks_sink_fails_all_and_a_stop_stops_all():
    model, is_last = pond(comm=WORLD), WORLD.rank == WORLD.size - 1
    divisors = [0] if is_last else []
    model.output(lambda record: record.timestep == 2 and divisors and 1 / divisors.pop())
    with pytest.raises(ZeroDivisionError if is_last else mp.RankError, match="by zero"):
        model.advance(5)
    model.output(lambda record: is_last and record.timestep == 4 and model.stop())
    assert (model.advance(5), model.timestep) == (mp.Outcome.STOPPED, 4)
    if WORLD.size > 1:
        with refused(ValueError, "use `checkpoint`"):
            copy.deepcopy(model)


def smooth(*at):
    return 2 + np.round(np.cos(sum(at) + at[0] * at[-1]), 3)


@pytest.mark.parametrize("name", ["ring", "plane", "globe", "ridge", "hills"])
def test_functions_along_axes_give_the_bits_of_one_process(name):
    geometry, x = GEOMETRIES[name], GEOMETRIES[name].names[0]
    last = "0.3" if name == "globe" else "2.7"
    calls = [f"integral(s, {way})" for way in (f"..{x}", f"{x}..", f"[{x}]")] + [f"min(s, [{x}])"]
    for first in (1.9, 2.8, 5.9):
        place = dict(zip(geometry.names, [first, last, last]))
        calls += [f"at(s², {', '.join(f'{axis} = {it}' for axis, it in place.items())})"]
        calls += [f"at(s, {x} = {first})", f"delta([{', '.join(map(str, place.values()))}])"]
    fields = {f"d{nth}": mp.Derived(call) for nth, call in enumerate(calls)}
    split, serial = (geometry.model(fields, comm=comm) for comm in (WORLD, None))
    split.s = serial.s = smooth
    found, expected = (model.to_xarray(list(fields)) for model in (split, serial))
    assert found is None if WORLD.rank else found.identical(expected)


@pytest.mark.parametrize("name", ["plane", "basin", "box", "globe", "shell"])
@pytest.mark.parametrize("k", ["1", "s"])
def test_solved_fields_and_diffusion_agree_to_rounding(name, k):
    psi = mp.Aux().solve(
        "div(k grad(psi)) = s - mean(s, [" + GEOMETRIES[name].dims.replace(" ", ", ") + "])"
    )
    if name == "basin":
        psi.edge("x_max", value="s").edge("y_min", value=1)
    s = mp.Scalar().rhs("div(k grad(s))", scheme="backward").rhs("psi / 9")
    fields = {"s": s, "psi": psi, "k": mp.Derived(k)}
    split, serial = (GEOMETRIES[name].model(fields, comm=comm) for comm in (WORLD, None))
    split.s = serial.s = smooth
    run, expected = (model.run(steps=3, fields=["s", "psi"]) for model in (split, serial))
    if WORLD.rank == 0:
        xr.testing.assert_allclose(run, expected, rtol=0, atol=1e-9)
        assert run.psi.std() > 0.01


def test_what_ranks_cannot_do_is_refused_on_all():
    if WORLD.size == 1:
        return
    with refused(mp.Error, "1D model", "one rank"):
        GEOMETRIES["ring"].model({"psi": mp.Aux().solve("∇²psi = s")}, comm=WORLD)
    with refused(mp.Error, "`at` is given `z` = 1"):
        GEOMETRIES["ridge"].model({"d": mp.Derived("at(s, z = 1)")}, comm=WORLD).evaluate("d")
    model = pond(comm=WORLD)
    model.output(mp.Netcdf("partial.nc", derive={"sum": lambda record: record.h.sum()}))
    with refused(mp.Error, "differs from rank to rank"):
        model.advance(1)


def test_means_over_time_continue_from_a_checkpoint_of_one_process():
    def attach(model, name):
        fields, derive = ["h", "level"], {"time_squared": lambda record: record.time**2}
        model.output(mp.Netcdf(name, every=4, fields=fields, derive=derive, average=True))

    serial, split, mine = pond(), pond(comm=WORLD), f"means{WORLD.rank}.nc"
    attach(serial, mine)
    serial.advance(2)
    serial.checkpoint(f"half{WORLD.rank}.nc")
    serial.advance(6)
    split.restore(f"half{WORLD.rank}.nc")
    attach(split, "means.nc")
    split.advance(1)
    split.checkpoint("later.nc")
    split.restore("later.nc")
    split.advance(5)
    assert Path("means.nc").read_bytes() == Path(mine).read_bytes()

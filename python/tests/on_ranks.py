"""Each rank runs these together, in one folder. `test_mpi.py` starts them."""

import copy
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from mpi4py import MPI

import mpdata as mp
from common import bits, pond, refused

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

"""Checkpoints, pickles and copies."""

import copy
import pickle
import subprocess
import time
import zlib

import numpy as np
import pytest
import xarray as xr

import mpdata as mp
from common import Pond, bits, pond, printed, python, refused
from rust_source import ROOT, grid_in, model_class

FIXTURE = ROOT / "tests/data/checkpoint_v3_classic.nc"


def valley():
    class Valley(mp.Model, dims="x z", coordinates="terrain", vip="v", prs_scheme="cr", real="f32"):
        b = mp.Scalar()
        v = mp.Vector().rhs("n b e_z")
        n: float = 0.5

    grid = [mp.Axis.rigid(12), mp.Axis.rigid(8)]
    steps = mp.Adaptive(0.3, max_dt=0.5)
    model = Valley(
        grid, adaptive=steps, heights=lambda x, z: z + np.sin(x) * (7 - z) / 20, prs_tol=1e-4
    )
    model.b = lambda x, z: np.cos(x + z)
    return model


@pytest.mark.parametrize("build", [pond, valley])
@pytest.mark.parametrize(
    "copied", [copy.copy, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))]
)
def test_a_copy_continues_bit_for_bit_before_any_step_later_and_after_an_edit(build, copied):
    model, alone = build(), build()
    for stage in range(3):
        for each in (model, alone):
            each.advectee(1)[2:4] += 0.01 * (stage == 2)
        other = copied(model)
        assert type(other) is type(model)
        other.advance(7)
        assert other.timestep == model.timestep + 7
        model.advance(7)
        alone.advance(7)
        assert bits(other) == bits(model) == bits(alone)


def test_a_pickle_of_a_generated_class_continues_in_another_process(tmp_path):
    model = pond(type("Generated", (Pond,), {"dye": mp.Scalar().rhs("h"), "g": 5.0}, real="f32"))
    model._label = ["mine"]
    model.advance(3)
    (tmp_path / "model").write_bytes(pickle.dumps(model))
    script = """
        import pickle
        model = pickle.loads(Path("model").read_bytes())
        model.advance(4)
        print(model._label, bits(model))
    """
    model.advance(4)
    assert printed(python(script), cwd=tmp_path) == f"['mine'] {bits(model)}\n"


def test_a_copy_has_no_sinks_and_cannot_take_over_a_file(tmp_path):
    model = pond()
    model.output(mp.Netcdf(tmp_path / "run.nc"))
    other = copy.deepcopy(model)
    model.advance(2)
    other.advance(5)
    with refused(OSError, "this file exists"):
        other.output(mp.Netcdf(tmp_path / "run.nc"))
    with xr.open_dataset(tmp_path / "run.nc") as run:
        assert run.sizes["time"] == 3


def test_a_restored_run_continues_its_series(tmp_path):
    whole, first, second = pond(), pond(), pond(nu=5)
    whole.output(mp.Netcdf(tmp_path / "whole.nc", every=2))
    whole.advance(10)
    first.output(mp.Checkpoint(tmp_path / "state.nc", interval=2.5))
    first.output(mp.Netcdf(tmp_path / "broken.nc", every=2))
    first.advance(8)
    second.restore(tmp_path / "state.nc")
    second.output(mp.Netcdf(tmp_path / "broken.nc", every=2))
    second.advance(5)
    assert (tmp_path / "broken.nc").read_bytes() == (tmp_path / "whole.nc").read_bytes()


def test_the_fixture_is_netcdf_with_a_crc_32_and_python_restores_it():
    content = FIXTURE.read_bytes()
    assert content[:4] == b"CDF\x02" and zlib.crc32(content[:-4]).to_bytes(4) == content[-4:]
    kind = model_class("tests/suite/restart.rs", "Ridge")
    model = kind(grid_in(FIXTURE), dt=1, levels=[0, 1, 2.5, 4.5])
    model.restore(FIXTURE)
    with xr.open_dataset(FIXTURE) as stored:
        assert (stored.mpdata_format_version, stored.mpdata_timestep, stored.mark[0, 4, 2]) == (
            3,
            3,
            42.5,
        )
        assert np.array_equal(stored.v_z[0], model.v[1]) and model.v[1].any()
        assert np.array_equal(stored["solver.pressure"][0], model.pressure())
    assert (model.time, model.g) == (0.75, 0.5)


def test_a_run_that_is_killed_at_any_moment_leaves_a_checkpoint_that_continues(tmp_path):
    script = """
        model = pond(points=(120, 120), threads=1)
        model.output(mp.Checkpoint("state.nc"))
        model.advance(1)
        print(flush=True)
        model.advance(10**9)
    """
    for pause in (0.011, 0.047, 0.083):
        with subprocess.Popen(python(script), cwd=tmp_path, stdout=subprocess.PIPE) as run:
            run.stdout.readline()
            time.sleep(pause)
            run.kill()
        restored, unbroken = pond(points=(120, 120)), pond(points=(120, 120))
        restored.restore(tmp_path / "state.nc")
        restored.advance(2)
        unbroken.advance(restored.timestep)
        assert bits(restored) == bits(unbroken)


def test_a_flipped_bit_is_refused_and_changes_nothing(tmp_path):
    model, path = pond(), tmp_path / "state.nc"
    model.checkpoint(path)
    model.advance(2)
    before, content = bits(model), bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    with refused(OSError, "damaged", "checksum"):
        model.restore(path)
    assert bits(model) == before

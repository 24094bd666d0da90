"""Starts pytest under `mpirun` on `on_ranks.py`, on this machine alone."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from common import printed, python

pytestmark = pytest.mark.skipif(
    not (shutil.which("mpirun") and importlib.util.find_spec("mpi4py")),
    reason="needs Open MPI and mpi4py",
)
OPTIONS = "--oversubscribe --bind-to none --timeout 120 --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"
AS_ROOT = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def mpirun(ranks, command):
    return ["mpirun", *OPTIONS.split(), "-n", str(ranks), *command]


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_on_ranks(ranks, tmp_path):
    tests = Path(__file__).with_name("on_ranks.py")
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=short", "-p", "no:cacheprovider", tests]
    assert printed(mpirun(ranks, command), cwd=tmp_path, env=AS_ROOT).count(" passed") == ranks


@pytest.mark.parametrize("failure", ["fragile(100)", "model.advance(1)"])
def test_an_exception_on_one_rank_ends_the_job(failure):
    script = f"""
        import ctypes
        from mpi4py import MPI

        def fragile(x):
            assert x < 50 or MPI.COMM_WORLD.rank == 0, "only" + " here"
            return 0

        class Fed(Pond):
            h = mp.Scalar().rhs("source(x)", scheme="euler_b")
            source = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(fragile)

        model = pond(Fed, comm=MPI.COMM_WORLD)
        {failure}
        model.advance(1)
    """
    done = subprocess.run(
        mpirun(2, python(script)), capture_output=True, text=True, env=AS_ROOT, check=False
    )
    # A job that hung and met the time limit has another code.
    assert (done.returncode, "only here" in done.stderr) == (1, True)


def test_threads_need_their_level_of_mpi():
    script = """
        import mpi4py
        mpi4py.rc.thread_level = "single"
        from mpi4py import MPI
        with refused(ValueError, '`mpi4py.rc.thread_level = "funneled"`', "`threads=1`"):
            pond(comm=MPI.COMM_WORLD, threads=2)
        print(pond(comm=MPI.COMM_WORLD, threads=1).advance(1).name)
    """
    assert printed(mpirun(2, python(script)), env=AS_ROOT).count("FINISHED") == 2

"""Ends an MPI job when one rank dies of an exception, since the others would wait for it for ever."""

import functools
import sys
from types import TracebackType


@functools.cache
def abort_on_exception() -> None:
    """From now on."""
    report, mpi = sys.excepthook, sys.modules["mpi4py.MPI"]

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        report(kind, error, trace)
        sys.stdout.flush()
        sys.stderr.flush()
        if not mpi.Is_finalized():
            mpi.COMM_WORLD.Abort(1)

    sys.excepthook = hook

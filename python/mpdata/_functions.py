"""The user's own functions, which compiled kernels call by their addresses."""

import _ctypes
import ctypes
import sys
import threading
from collections.abc import Callable
from typing import Any

from . import _native
from ._errors import ModelError

_SIZES = {ctypes.c_float: 4, ctypes.c_double: 8}


def compiled(value: object) -> Any:
    """The ctypes function that a `value` in a class is or has, or else `None`."""
    value = value.__func__ if isinstance(value, staticmethod) else value
    function = getattr(value, "ctypes", None) if type(value).__name__ == "CFunc" else value
    return function if isinstance(function, _ctypes.CFuncPtr) else None


def described(model: str, name: str, function: Any) -> tuple[int, list[int], int]:
    """Its address, and the sizes in bytes of its arguments and of its result."""
    address = ctypes.cast(function, ctypes.c_void_p).value
    types = [*(function.argtypes or ()), function.restype]
    if not address or function.argtypes is None or any(kind not in _SIZES for kind in types):
        raise ModelError(
            f"in `{model}`: `{name}` must be a function that takes reals and returns one; give it "
            'a signature such as `"float64(float64)"`, or `argtypes` and a `restype` of `c_double`'
        )
    return address, [_SIZES[kind] for kind in types[:-1]], _SIZES[types[-1]]


class _Watch:
    """C cannot pass an exception on, so ctypes and Numba report it and return a wrong value.

    While a model that has functions is in a call, this takes such a report and fails that call.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.calls: list[tuple[int, _native.Simulation, bool]] = []
        self.other_hook = sys.unraisablehook

    def hook(self, report: "sys.UnraisableHookArgs") -> None:
        where = report.object if isinstance(report.object, str) else report.err_msg or ""
        is_ours = "ctypes callback" in where or "numba" in where.lower()
        if not is_ours or report.exc_value is None:
            self.other_hook(report)
            return
        # A model's own threads do not tell which model they work for.
        calls = list(self.calls)
        mine = [call for call in calls if call[0] == threading.get_ident()]
        for _, simulation, is_distributed in mine[-1:] or calls:
            simulation.fail(report.exc_value)
            if is_distributed:
                # The other ranks wait within the step, so the job ends before anything is raised.
                self.other_hook(report)

    def run(
        self, simulation: _native.Simulation, is_distributed: bool, work: Callable[[], Any]
    ) -> Any:
        call = (threading.get_ident(), simulation, is_distributed)
        with self.lock:
            if sys.unraisablehook != self.hook:
                self.other_hook, sys.unraisablehook = sys.unraisablehook, self.hook
            self.calls.append(call)
        try:
            return work()
        finally:
            with self.lock:
                self.calls.remove(call)
                if not self.calls and sys.unraisablehook == self.hook:
                    sys.unraisablehook = self.other_hook


_WATCH = _Watch()


class Watched:
    """Stands for a simulation that has functions, and raises their exceptions."""

    def __init__(self, simulation: _native.Simulation, is_distributed: bool) -> None:
        self._simulation, self._is_distributed = simulation, is_distributed

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(self._simulation, name)
        return lambda *arguments: _WATCH.run(
            self._simulation, self._is_distributed, lambda: method(*arguments)
        )

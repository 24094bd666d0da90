"""Everything that can go wrong. Each message names the cause and the remedy."""

import os
import sys
import warnings

from ._wording import in_python


class Error(Exception):
    """The base of all that mpdata raises."""


class ModelError(Error):
    """A mistake in a model's class. It is raised when the class is defined."""


class InvalidError(Error, ValueError):
    """A grid, a setting or an argument that cannot work."""


class ArgumentError(Error, TypeError):
    """An argument of the wrong type, or one that is missing or unknown."""


class UnknownAttributeError(Error, AttributeError):
    """An attribute that a model does not have, or that cannot be set."""


class BusyError(Error, RuntimeError):
    """The model is in the middle of another call, on another thread or around a sink."""


class TooLargeError(Error, MemoryError):
    """The model does not fit in memory."""


class NonFiniteError(InvalidError):
    """NaN or infinity in the input."""


class DivergenceError(InvalidError):
    """A prescribed advector that diverges, without the option `dfl`."""


class CourantError(InvalidError):
    """A prescribed advector that is too fast for the time step."""


class MixedSignsError(InvalidError):
    """A field of both signs, under options that need one."""


class NotCyclicError(InvalidError):
    """The last point of a cyclic axis does not repeat the first."""


class UnbalancedError(InvalidError):
    """More of an incompressible flow enters through the open edges than leaves, or less."""


class BlowUpError(Error, ArithmeticError):
    """NaN or infinity that arose during a run."""


class ImplicitSolveError(Error, ArithmeticError):
    """The implicit equations of a step have no solution that could be found."""


class PressureError(Error, ArithmeticError):
    """The iteration for the pressure did not converge."""


class StepTooSmallError(Error, ArithmeticError):
    """The adaptive step fell below `min_dt`."""


class FileError(Error, OSError):
    """A file could not be read or written, or holds the wrong thing."""


class RankError(Error):
    """Another MPI rank failed."""


class InternalError(Error, RuntimeError):
    """A fault in mpdata itself."""


class ModelWarning(UserWarning):
    """Something that may spoil a run, such as a step above the stable limit."""


def from_rust(name: str, message: str) -> Error:
    """The error of the class with this `name`, for the extension module."""
    error: Error = globals()[name](in_python(message))
    return error


def warn(message: str) -> None:
    """Issues a warning from the extension module, at the user's line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    warnings.warn(in_python(message), ModelWarning, stacklevel=level)

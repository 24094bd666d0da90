"""The settings of a model, and the small things that its methods return."""

import enum
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

from . import _checks, _native


@dataclass(frozen=True)
class Adaptive:
    """A time step that follows the flow, and keeps a margin below the model's `step_limit`."""

    courant: float
    """The steps are the longest that keep the Courant number at or below this."""
    _: KW_ONLY
    min_dt: float | None = None
    """A model that needs a shorter step fails. The default is 10⁻⁹ of its `dt`."""
    max_dt: float | None = None
    """No step is longer, and a fluid at rest takes this one."""


class Simd(enum.StrEnum):
    """A set of vector instructions. All give the same bits, and the plain string will do for each."""

    PORTABLE = "portable"
    NEON = "neon"
    AVX2 = "avx2"
    AVX512 = "avx512"

    @classmethod
    def available(cls) -> list[Self]:
        """The sets that this processor has, from the narrowest to the widest."""
        return [cls(name) for name in _native.available_simd()]


class Outcome(enum.Enum):
    """How a call of `advance` ended."""

    FINISHED = "finished"
    """All steps were taken."""
    STOPPED = "stopped"
    """`stop` ended it after a whole step. The model can be advanced again."""


@dataclass(frozen=True)
class StepLimit:
    """The longest step that is stable for a model as it is now."""

    dt: float
    """It is infinite if nothing limits the step."""
    cause: str
    """What sets it: the flow, the waves, or a term by its text."""


def _adaptive(name: str, value: object) -> tuple[float, float | None, float | None]:
    if not isinstance(value, Adaptive):
        raise _checks.wrong(name, value, "`mp.Adaptive(courant=..)`")
    least = _checks.optional(_checks.real, "min_dt", value.min_dt)
    most = _checks.optional(_checks.real, "max_dt", value.max_dt)
    return _checks.real("courant", value.courant), least, most


def _levels(name: str, value: object) -> list[float]:
    return [
        _checks.real(name, level) for level in _checks.sequence(name, value, "a list of heights")
    ]


def _heights(name: str, value: object) -> object:
    if not callable(value):
        raise _checks.wrong(name, value, "a function of the coordinates on the even grid")
    return value


def _comm(name: str, value: Any) -> object:
    if not any(kind.__name__ == "Intracomm" for kind in type(value).__mro__) or not value:
        raise _checks.wrong(name, value, "a communicator of mpi4py, such as `MPI.COMM_WORLD`")
    return value


_CHECKS: dict[str, Callable[[str, Any], object]] = {
    "dt": _checks.real,
    "n_iters": _checks.count,
    "threads": _checks.count,
    "simd": _checks.text,
    "vip_eps": _checks.real,
    "prs_tol": _checks.real,
    "prs_max_iters": _checks.count,
    "max_courant": _checks.real,
    "max_divergence": _checks.real,
    "adaptive": _adaptive,
    "comm": _comm,
    "progress": _checks.flag,
    "warnings": _checks.flag,
    "levels": _levels,
    "heights": _heights,
    "radius": _checks.real,
}

NAMES = list(_CHECKS)
OF_COORDINATES = {"stretched": "levels", "terrain": "heights", "sphere": "radius"}


def checked(given: Mapping[str, object]) -> dict[str, Any]:
    """Every setting as the extension module takes it. `None` stands for the default."""
    return {name: _checks.optional(check, name, given.get(name)) for name, check in _CHECKS.items()}

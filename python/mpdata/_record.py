"""A model at one moment, as a sink sees it."""

import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from . import _checks, _native
from ._errors import InvalidError, UnknownAttributeError
from ._grid import Axis, Grid
from ._values import Array

if TYPE_CHECKING:
    from ._blueprint import Blueprint

T = TypeVar("T")


class Record:
    """A model at one moment. A sink is given one. `record["h"]` or `record.h` is a copy of a field.

    One that is kept after its sink has returned still has its fields, but no `Derived`.
    """

    time: float
    """The time."""
    time_bounds: tuple[float, float] | None
    """If its fields are means over time, the times from which and up to which they are taken."""
    timestep: int
    """The number of steps taken."""
    dt: float
    """The time step. With adaptive steps, it is the last one taken."""
    is_restored: bool
    """Whether the run continues from a checkpoint."""
    axes: dict[str, Axis]
    """The axes of the whole grid, by their names."""
    advectees: tuple[str, ...]
    """The names of the transported scalars."""

    def __init__(self, lent: _native.Record, blueprint: "Blueprint", grid: Grid) -> None:
        self._lent, self._blueprint = lent, blueprint
        self._kept: dict[str, Array] | None = None
        self.time, self.timestep, self.dt, self.is_restored, self._parameters = lent.numbers()
        self.time_bounds = lent.time_bounds()
        self.axes, self.advectees = dict(zip(blueprint.axes, grid)), blueprint.advectees

    def field(self, name: str) -> Array:
        """A copy of a field such as `"h"` or `"q_x"`, or the values of a `Derived`.

        The model's `"pressure"`, `"g_factor"`, `"heights"` and `"solid"` will do too. Under MPI it
        is this rank's part, and all ranks must ask for a `Derived` or `"solid"` together.
        """
        name = _checks.text("name", name)
        if components := self._blueprint.components.get(name):
            return np.array([self.field(component) for component in components])
        if self._kept is None:
            return np.asarray(self._lent.field(name, False))
        if name not in self._kept:
            raise InvalidError(
                f"a record that is kept has only the fields {list(self._kept)}; take `{name}` in the sink"
            )
        return self._kept[name].copy()

    def __getitem__(self, name: str) -> Array:
        return self.field(name)

    def gather(self, name: str) -> Array | None:
        """The whole of a `field` on rank 0, and `None` on the other ranks. All must call it together."""
        whole = self._lent.field(_checks.text("name", name), True)
        return None if whole is None else np.asarray(whole)

    def parameter(self, name: str) -> float:
        """The value of a parameter."""
        return self._parameters[_checks.index("parameter", name, self._blueprint.parameters)]

    def unit(self, name: str) -> str:
        """The unit of a field, or an empty string."""
        return self._blueprint.units.get(_checks.text("name", name), "")

    def __repr__(self) -> str:
        return (
            f"<mpdata.Record of {self._blueprint.name} at step {self.timestep}, t = {self.time:g}>"
        )

    def __getattr__(self, name: str) -> Any:
        blueprint = vars(self).get("_blueprint")
        if blueprint is None or name not in blueprint.declarations:
            raise UnknownAttributeError(
                f'a record has no `{name}`; for a field, write `record["h"]`'
            )
        return self.parameter(name) if name in blueprint.parameters else self.field(name)


def lend(make: Callable[[], Record], function: Callable[[Record], T]) -> T:
    """Calls a `function` with a new record. If the function keeps that, it gets its own fields."""
    record = make()
    result, reference = function(record), weakref.ref(record)
    del record
    if (kept := reference()) is not None:
        kept._kept = {name: kept.field(name) for name in kept._blueprint.fields}
    return result

"""Axes, their edges, and the grids made of them."""

import enum
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self, overload

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native
from ._errors import InvalidError


class Boundary(enum.StrEnum):
    """What lies beyond one end of an axis. The plain string will do for each."""

    PERIODIC = "periodic"
    """The axis wraps, and all its points are distinct."""
    CYCLIC = "cyclic"
    """The axis wraps, and its last point repeats the first."""
    OPEN = "open"
    """The flow passes through. Outside, a field keeps its edge value."""
    RIGID = "rigid"
    """The end point lies on a wall that nothing crosses."""
    POLAR = "polar"
    """A pole lies half a step beyond the end point. Only for the second axis."""


def _boundary(name: str, value: object) -> Boundary:
    word = _checks.text(name, value)
    if word not in list(Boundary):
        raise InvalidError(f"there is no boundary `{word}`; {_checks.suggestion(word, Boundary)}")
    return Boundary(word)


@dataclass(frozen=True, init=False)
class Axis:
    """One axis of a grid: point `i` lies at `origin + i * step`.

    `Axis.rigid(11, step=50.0)` has the same edge at both ends, and `Axis(11, "rigid", "open")` has
    two. The `unit`, such as `"m"`, is for files and pictures.
    """

    points: int
    boundaries: tuple[Boundary, Boundary]
    step: float
    origin: float
    unit: str

    def __init__(
        self,
        n: int,
        lower: Boundary | str,
        upper: Boundary | str,
        step: float = 1.0,
        origin: float = 0.0,
        unit: str = "",
    ) -> None:
        vars(self).update(
            points=_checks.count("n", n),
            boundaries=(_boundary("lower", lower), _boundary("upper", upper)),
            step=_checks.real("step", step),
            origin=_checks.real("origin", origin),
            unit=_checks.text("unit", unit),
        )

    @classmethod
    def periodic(cls, n: int, step: float = 1.0, origin: float = 0.0, unit: str = "") -> Self:
        """`n` distinct points that wrap around."""
        return cls(n, Boundary.PERIODIC, Boundary.PERIODIC, step, origin, unit)

    @classmethod
    def cyclic(cls, n: int, step: float = 1.0, origin: float = 0.0, unit: str = "") -> Self:
        """`n` points that wrap around, of which the last repeats the first."""
        return cls(n, Boundary.CYCLIC, Boundary.CYCLIC, step, origin, unit)

    @classmethod
    def open(cls, n: int, step: float = 1.0, origin: float = 0.0, unit: str = "") -> Self:
        """`n` points between two open edges."""
        return cls(n, Boundary.OPEN, Boundary.OPEN, step, origin, unit)

    @classmethod
    def rigid(cls, n: int, step: float = 1.0, origin: float = 0.0, unit: str = "") -> Self:
        """`n` points, of which the first and the last lie on walls."""
        return cls(n, Boundary.RIGID, Boundary.RIGID, step, origin, unit)

    @classmethod
    def polar(cls, n: int, step: float = 1.0, origin: float = 0.0, unit: str = "") -> Self:
        """`n` points from pole to pole. The poles lie half a step beyond the end points."""
        return cls(n, Boundary.POLAR, Boundary.POLAR, step, origin, unit)

    def coordinate(self, i: float) -> float:
        """Where point `i` lies."""
        return self.origin + i * self.step

    @property
    def coordinates(self) -> NDArray[np.float64]:
        """Where each point lies."""
        return self.origin + np.arange(self.points, dtype=np.float64) * self.step


@dataclass(frozen=True, init=False)
class Grid(Sequence[Axis]):
    """Axes in the order of the model's `dims`. A list of axes will do wherever a grid is wanted."""

    axes: tuple[Axis, ...]

    def __init__(self, axes: Iterable[Axis] | Axis) -> None:
        wanted = "a list of axes, such as `[mp.Axis.periodic(64), mp.Axis.rigid(33)]`"
        items = [axes] if isinstance(axes, Axis) else _checks.sequence("grid", axes, wanted)
        if not all(isinstance(item, Axis) for item in items):
            raise _checks.wrong("grid", axes, wanted)
        vars(self).update(axes=tuple(items))

    @classmethod
    def sphere(cls, n_lon: int, n_lat: int) -> Self:
        """The globe in radians, for a model with `coordinates="sphere"`. `n_lon` must be even.

        Longitude starts at 0 and wraps, and the poles lie half a step beyond the first and the last
        latitude. `[*Grid.sphere(72, 36), Axis.rigid(21)]` adds levels.
        """
        lon, lat = _native.sphere(_checks.count("n_lon", n_lon), _checks.count("n_lat", n_lat))
        return cls([Axis.periodic(n_lon, *lon), Axis.polar(n_lat, *lat)])

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of points along each axis."""
        return tuple(axis.points for axis in self.axes)

    @overload
    def __getitem__(self, index: int) -> Axis: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Axis]: ...
    def __getitem__(self, index: int | slice) -> Axis | Sequence[Axis]:
        return self.axes[index]

    def __iter__(self) -> Iterator[Axis]:
        return iter(self.axes)

    def __len__(self) -> int:
        return len(self.axes)

"""The built-in sinks. Attach one with `model.output`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from . import _checks
from ._checks import optional
from ._errors import InvalidError
from ._record import Record

Formula: TypeAlias = Callable[[Record], ArrayLike]


def schedule(every: object, interval: object) -> dict[str, Any]:
    """When records are due, as the extension module takes it."""
    if every is not None and interval is not None:
        raise InvalidError("`every` counts steps, and `interval` time; give one of them")
    return {
        "every": optional(_checks.count, "every", every),
        "interval": optional(_checks.real, "interval", interval),
    }


def _pair(
    name: str, value: object, *checks: Callable[[str, Any], object]
) -> tuple[object, ...] | None:
    if value is None:
        return None
    items = _checks.sequence(name, value, "a pair", 2)
    return tuple(check(name, item) for check, item in zip(checks, items))


def _derivation(name: str, given: object) -> tuple[str, str, Formula]:
    match given:
        case (str(unit), formula) if callable(formula):
            return name, _checks.text("unit", unit), formula
        case _ if callable(given):
            return name, "", given
    raise _checks.wrong(name, given, "a function of a record, or a unit and such a function")


@dataclass(frozen=True)
class Sink:
    """What all built-in sinks have. Both kinds of schedule count from step 0 and time 0."""

    path: _checks.Path
    """The file or the folder. A folder that is missing is made."""
    _: KW_ONLY
    every: int | None = None
    """Writes at each multiple of so many steps. The default is every step."""
    interval: float | None = None
    """Writes at the first step that reaches each multiple of this time."""

    def __post_init__(self) -> None:
        self._options()

    def _options(self) -> dict[str, Any]:
        return {"path": _checks.path("path", self.path), **schedule(self.every, self.interval)}


@dataclass(frozen=True)
class Checkpoint(Sink):
    """Replaces one checkpoint on a schedule. Its path must end in `.nc`.

    It skips the state that a run starts from, so a run that is started afresh by mistake does not at
    once replace a good checkpoint.
    """

    def _options(self) -> dict[str, Any]:
        return {**super()._options(), "kind": "Checkpoint"}


@dataclass(frozen=True, kw_only=True)
class _Series(Sink):
    fields: Iterable[str] | None = None
    """Writes these in place of all transported scalars. `Record.field` tells the names.

    That of a vector, a tensor or tracers stands for all its components.
    """
    derive: Mapping[str, Formula | tuple[str, Formula]] | None = None
    """Further fields by their names: each a function of a record, or a unit and such a function.

    A result may have fewer axes than the model, or length 1 along some, as a profile does.
    """
    average: bool = False
    """Whether each record is the mean over the steps since the last, weighted by their lengths."""
    overwrite: bool = False
    """Whether a fresh run removes the records of an earlier one, in place of refusing the path."""

    def __post_init__(self) -> None:
        vars(self).update(fields=optional(_checks.texts, "fields", self.fields))
        super().__post_init__()

    def _options(self) -> dict[str, Any]:
        derive = _checks.mapping("derive", self.derive, "a dictionary of functions by their names")
        return {
            **super()._options(),
            "fields": self.fields,
            "derive": [_derivation(name, given) for name, given in derive.items()],
            "average": _checks.flag("average", self.average),
            "overwrite": _checks.flag("overwrite", self.overwrite),
        }


@dataclass(frozen=True, kw_only=True)
class Netcdf(_Series):
    """Writes all records into one netCDF file, which grows along `time` and has CF attributes.

    The file is valid whenever the run is killed, and a restored run continues it.
    """

    start_date: str | None = None
    """The date of time 0, as `"2024-06-01 12:00"`. The default is that of the followed files."""
    compress: int = 0
    """A file that grows cannot be compressed, so a level above 0 only warns how to do so later."""

    def _options(self) -> dict[str, Any]:
        return {
            **super()._options(),
            "kind": "Netcdf",
            "start_date": optional(_checks.text, "start_date", self.start_date),
            "compress": _checks.count("compress", self.compress, 9),
        }


@dataclass(frozen=True, kw_only=True)
class _Pictures(_Series):
    svg: bool = False
    """Writes SVG in place of PNG."""
    range: tuple[float, float] | None = None
    """The values at the ends of the colour bar. By default each picture fits its own."""
    diverging: bool | None = None
    """Whether a map goes from blue through white to red. By default it does if it has both signs."""
    aspect: float | None = None
    """The ratio of the frame's width to its height, from 0.1 to 10."""
    arrows: tuple[str, str] | None = None
    """Draws arrows from two fields, as `("v_x", "v_z")`."""
    slice: tuple[str, int] | None = None
    """Draws the cut at an index along an axis, as `("y", 8)`."""

    def _options(self) -> dict[str, Any]:
        return {
            **super()._options(),
            "svg": _checks.flag("svg", self.svg),
            "range": _pair("range", self.range, _checks.real, _checks.real),
            "diverging": optional(_checks.flag, "diverging", self.diverging),
            "aspect": optional(_checks.real, "aspect", self.aspect),
            "arrows": _pair("arrows", self.arrows, _checks.text, _checks.text),
            "slice": _pair("slice", self.slice, _checks.text, _checks.count),
        }


@dataclass(frozen=True, kw_only=True)
class Plot(_Pictures):
    """Draws a picture of each field and record into a folder. It needs no other package."""

    contours: int = 0
    """Draws so many contour lines on a map, up to 100."""
    gif: bool = False
    """Also keeps an animation of each field up to date."""
    trail: bool = False
    """Draws the lines of the earlier records behind the present one."""

    def _options(self) -> dict[str, Any]:
        return {
            **super()._options(),
            "kind": "Plot",
            "contours": _checks.count("contours", self.contours),
            "gif": _checks.flag("gif", self.gif),
            "trail": _checks.flag("trail", self.trail),
        }


@dataclass(frozen=True, kw_only=True)
class Gnuplot(_Pictures):
    """Has the program gnuplot draw the pictures."""

    command: str | list[str] | None = None
    """Runs before each plot, after the default settings. It is passed on as it is."""

    def _options(self) -> dict[str, Any]:
        commands = optional(_checks.texts, "command", self.command) or []
        return {**super()._options(), "kind": "Gnuplot", "commands": commands}

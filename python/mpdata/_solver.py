"""What a model is made of. A field may hide any method of `Model`, so nothing here calls one."""

import threading
import weakref
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numpy as np

from . import _checks, _errors, _functions, _jit, _mpi, _native, _progress, _record, _sinks
from ._blueprint import Blueprint
from ._errors import InvalidError
from ._grid import Grid
from ._input import Input
from ._record import Record
from ._settings import Outcome
from ._values import Array, Places, Ruler, reals

T = TypeVar("T")


class Terrain:
    """Keeps the heights that a function gave, so that a copy of the model needs no function."""

    def __init__(self, height: Callable[..., Any], dims: int) -> None:
        self._height: Callable[..., Any] | None = height
        self._dims, self._values = dims, b""

    def __call__(self, places: _native.Buffer) -> bytes:
        if self._height is not None:
            at = np.asarray(places).reshape(-1, self._dims)
            if len(at):
                heights = Places((len(at),), lambda: at.T).scalar("heights", self._height)
                self._values = heights.tobytes()
            self._height = None
        return self._values


class Solver:
    """The extension module's simulation, with what only Python knows of it."""

    def __init__(
        self,
        blueprint: Blueprint,
        grid: Grid,
        settings: dict[str, Any],
        parameters: Sequence[float | None],
    ) -> None:
        self.blueprint, self.grid, self.settings = blueprint, grid, settings
        self.is_distributed = settings["comm"] is not None and settings["comm"].size > 1
        # The arrays that fields follow. A checkpoint can name only files.
        self.followed: dict[str, Input] = {}
        self._sinks: list[Callable[[Record], Any]] = []
        # By thread, the record that a sink is being shown.
        self._shown: dict[int, Record] = {}
        if self.is_distributed:
            _mpi.abort_on_exception()
        has_bar = settings["progress"] and _progress.notebook()
        self._bar = _progress.Bar(blueprint.name) if has_bar else None

        def link(text: str, names: list[str]) -> tuple[object, list[int]]:
            code, addresses = _jit.link(text, tuple(names))
            return (code, blueprint.functions), addresses

        simulation = _native.Simulation(
            blueprint.equations,
            link,
            [(it.points, *it.boundaries, it.step, it.origin, it.unit) for it in grid],
            {**settings, "progress": settings["progress"] and not has_bar},
            parameters,
            _errors.warn,
            self._bar,
        )
        watched = cast(_native.Simulation, _functions.Watched(simulation, self.is_distributed))
        self.native = watched if blueprint.functions else simulation

    @property
    def _record(self) -> Record | None:
        """Within a sink, the model is busy, and its record stands in for it."""
        return self._shown.get(threading.get_ident())

    def clock(self) -> tuple[float, int, float]:
        """The time, the number of steps, and the last step."""
        record = self._record
        return (record.time, record.timestep, record.dt) if record else self.native.clock()

    def parameter(self, name: str) -> float:
        """Its present value."""
        if record := self._record:
            return record.parameter(name)
        return self.native.parameter(self.blueprint.parameters.index(name))

    def set_parameter(self, name: str, value: float) -> None:
        """The next `advance` checks it."""
        self.native.set_parameter(self.blueprint.parameters.index(name), value)

    def live(self, kind: str, nth: int = 0, is_writable: bool = True) -> Array:
        """An array that stays live."""
        return np.asarray(self.native.live(kind, nth, is_writable))

    def field(self, name: str) -> Array:
        """A scalar field or a component."""
        if record := self._record:
            return _read_only(record.field(name))
        return self.live("field", self.blueprint.fields.index(name))

    def name_of(self, field: object) -> str:
        """The name of a field, which may be given as its live array."""
        base = getattr(field, "base", None)
        if isinstance(base, _native.Buffer) and (nth := self.native.field_of(base)) is not None:
            return self.blueprint.fields[nth]
        if not isinstance(field, str):
            raise _checks.wrong("field", field, 'a field of this model, as `model.h` or `"h"`')
        return _checks.text("field", field)

    def evaluate(self, name: str) -> Array:
        """A scalar `Derived` or a component."""
        record = self._record
        return record.field(name) if record else np.asarray(self.native.evaluate(name))

    def derived(self, name: str) -> Array:
        """A `Derived` of any kind."""
        axes, known = self.blueprint.axes, self.blueprint.derived
        if name in known:
            return _read_only(self.evaluate(name))
        is_vector = f"{name}_{axes[0]}" in known
        parts = axes if is_vector else [row + column for row in axes for column in axes]
        values = np.array(np.broadcast_arrays(*(self.evaluate(f"{name}_{it}") for it in parts)))
        return _read_only(values if is_vector else values.reshape(len(axes), -1, *values.shape[1:]))

    def with_record(self, function: Callable[[_native.Record], T]) -> T:
        """What a `function` makes of the present state."""
        record = self._record
        return function(record._lent) if record else self.native.with_record(function)

    def _rulers(self) -> list[Ruler]:
        rulers = []
        for d, (name, axis) in enumerate(zip(self.blueprint.axes, self.grid)):
            has_levels = d + 1 == len(self.grid) and self.settings["levels"] is not None
            spellings = [np.array(self.settings["levels"]) if has_levels else axis.coordinates]
            if self.blueprint.coordinates == "sphere" and d < 2:
                spellings.append(np.degrees(axis.coordinates))
            local = slice(*self.native.local_range()) if d == 0 else slice(None)
            rulers.append(Ruler(name, spellings, local))
        return rulers

    def places(self, kind: str = "field", axis: int = 0) -> Places:
        """The points, the faces of the `"advector"` along an `axis`, or those faces' `"corners"`."""
        shape = tuple(self.native.shape("field" if kind == "field" else "advector", axis))
        shape += (2,) if kind == "corners" else ()

        def positions() -> list[Array]:
            places = np.asarray(self.native.positions(kind, axis)).reshape(*shape, -1)
            return [np.ascontiguousarray(places[..., d]) for d in range(len(self.grid))]

        return Places(shape, positions, self._rulers if kind == "field" else None)

    def write(self, kind: str, nth: int, values: Array) -> None:
        """Sets an array, which then counts as edited whatever it held."""
        with np.errstate(over="ignore"):
            self.live(kind, nth)[...] = values
        self.native.mark_assigned(kind, nth)

    def assign(self, names: Sequence[str], given: Sequence[object]) -> None:
        """Sets scalar fields. A refusal changes none of them."""
        places = self.places()
        for name, values in [(name, places.scalar(name, it)) for name, it in zip(names, given)]:
            self.write("field", self.blueprint.fields.index(name), values)

    def assign_components(self, name: str, given: object) -> None:
        """Sets a vector, or an array of tracers."""
        names = self.blueprint.components[name]
        self.assign(names, self.places().components(name, given, len(names)))

    def check_prescribed(self) -> None:
        """Refuses to set an advector that the model makes."""
        if self.blueprint.has_own_flow:
            raise InvalidError(
                f"`{self.blueprint.name}` makes its own advector, so that cannot be set; set the fields "
                "and parameters that its `vip`, `velocity` or `stream_function` uses instead"
            )

    def advance(
        self, steps: int | None, time: float, sink: dict[str, Any] | None = None
    ) -> Outcome:
        """Takes so many `steps`, or else runs until `time`. A `sink` is attached for this run."""
        is_main = threading.current_thread() is threading.main_thread()
        if not self.native.advance(steps, time, is_main, sink):
            return Outcome.STOPPED
        if self._bar:
            time, timestep, _ = self.native.clock()
            self._bar(1, timestep, time)
        return Outcome.FINISHED

    def _keep(self, function: Callable[[Record], Any]) -> Callable[[_native.Record], Any]:
        """What the extension module calls. The collector of cycles cannot look into that module, so it
        gets no hold on a `function` that may hold the model."""
        reference, nth = weakref.ref(self), len(self._sinks)
        self._sinks.append(function)
        return lambda lent: cast(Solver, reference())._show(nth, lent)

    def _show(self, nth: int, lent: _native.Record) -> Any:
        def call(record: Record) -> Any:
            self._shown[threading.get_ident()] = record
            try:
                return self._sinks[nth](record)
            finally:
                del self._shown[threading.get_ident()]

        return _record.lend(lambda: Record(lent, self.blueprint, self.grid), call)

    def _formula(self, name: str, formula: _sinks.Formula) -> Callable[[_native.Record], Any]:
        def values(record: Record) -> tuple[tuple[int, ...], bytes]:
            array = reals(name, formula(record))
            return array.shape, array.tobytes()

        return self._keep(values)

    def output(self, sink: object, schedule: dict[str, Any]) -> None:
        """Attaches a built-in sink, or a function with its `schedule`."""
        if isinstance(sink, _sinks.Sink):
            if any(value is not None for value in schedule.values()):
                raise InvalidError(
                    f"give `every`, `interval` or `average` to `mp.{type(sink).__name__}` itself"
                )
            options = sink._options()
            derive = options.get("derive", [])
            options["derive"] = [(name, unit, self._formula(name, it)) for name, unit, it in derive]
        elif callable(sink) and not isinstance(sink, type):
            options = {"kind": "function", "function": self._keep(sink), **schedule}
            options["average"] = bool(schedule["average"])
        else:
            raise _checks.wrong(
                "sink", sink, "a function of a record, or one like `mp.Netcdf(path)`"
            )
        self.native.output(options)


def _read_only(values: Array) -> Array:
    values.flags.writeable = False
    return values

"""All that a built model can do."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Unpack, cast

import numpy as np

from . import _checks, _sinks
from ._dataset import Collector
from ._errors import ArgumentError, InvalidError
from ._grid import Grid
from ._input import Input, Options, as_input
from ._record import Record
from ._settings import Outcome, StepLimit
from ._solver import Solver
from ._values import Array, Values

if TYPE_CHECKING:
    import xarray as xr


class Methods:
    """The methods of `Model`. A field or a parameter of the same name takes precedence.

    Under MPI, every rank must make the same calls, apart from reading and writing its arrays.
    """

    _solver: Solver

    def advance(self, steps: int) -> Outcome:
        """Takes so many steps. `advance(a)` and then `advance(b)` gives the bits of `advance(a + b)`.

        Other threads run meanwhile. Bad input is refused before anything changes, a step that fails
        is not taken, and after Ctrl-C the model can go on.
        """
        return self._solver.advance(_checks.count("steps", steps), 0.0)

    def advance_to(self, time: float) -> Outcome:
        """Steps until this `time`. Adaptive steps land on it, and fixed ones may pass it by less than one."""
        return self._solver.advance(None, _checks.real("time", time))

    def run(
        self,
        *,
        until: float | None = None,
        steps: int | None = None,
        interval: float | None = None,
        every: int | None = None,
        fields: Iterable[str] | None = None,
        average: bool = False,
        start_date: str | None = None,
    ) -> "xr.Dataset":
        """Advances `until` a time or by so many `steps`, and returns the dataset that `Netcdf` would write.

        That has the present state, and a record at each multiple of the time `interval` or of `every`
        steps. The default is every step. `fields` takes the place of all transported scalars, and
        `start_date` is the date of time 0. With `average`, each record is the mean over the steps since
        the last, and the present state makes none.

        If the run fails, its exception has the records so far as `dataset`. Under MPI, rank 0 gets the
        whole dataset, and the others get `None`.
        """
        if (until is None) == (steps is None):
            raise ArgumentError("`run` needs to know where to end; give either `until` or `steps`")
        goal = _checks.optional(_checks.count, "steps", steps), _checks.real("until", until or 0.0)
        collector = _collector(fields, start_date)
        names = list(self._solver.blueprint.advectees) if fields is None else collector.fields
        sink = {"kind": "function", "function": collector, "fields": names}
        sink.update(_sinks.schedule(every, interval), average=_checks.flag("average", average))
        try:
            self._solver.advance(*goal, sink)
        except BaseException as error:
            vars(error)["dataset"] = collector.dataset()
            raise
        if average and not collector.has_been_called:
            raise InvalidError(
                "the run has ended before its first record was due, and so has no mean; the model has "
                "advanced, so next time run for longer, or give a shorter `every` or `interval`"
            )
        return cast("xr.Dataset", collector.dataset())

    def to_xarray(
        self, fields: Iterable[str] | None = None, *, start_date: str | None = None
    ) -> "xr.Dataset":
        """A copy of the present state: every field, or the chosen `fields`, which may be `Derived`.

        Under MPI, rank 0 gets all of it, and the others get `None`.
        """
        collector = _collector(
            self._solver.blueprint.fields if fields is None else fields, start_date
        )
        self._solver.with_record(collector)
        dataset = collector.dataset()
        return cast("xr.Dataset", None if dataset is None else dataset.isel(time=0))

    def stop(self) -> None:
        """Ends `advance` after the present step and its output. A sink or any thread may call it.

        If none is running, the next one returns before its first step. Under MPI it stops every rank.
        """
        self._solver.native.stop()

    def output(
        self,
        sink: _sinks.Sink | Callable[[Record], object],
        *,
        every: int | None = None,
        interval: float | None = None,
        average: bool | None = None,
    ) -> None:
        """Sends records to a built-in `sink`, or to a function. The first is the next run's start.

        A function gets one at each multiple of `every` steps or of the time `interval`. Its exception
        ends `advance`, and the next `advance` offers the same record again. With `average`, the
        fields of each record are means over the steps since the last.
        """
        average = _checks.optional(_checks.flag, "average", average)
        self._solver.output(sink, {**_sinks.schedule(every, interval), "average": average})

    @property
    def time(self) -> float:
        """The time, from 0."""
        return self._solver.clock()[0]

    @property
    def timestep(self) -> int:
        """The number of steps taken."""
        return self._solver.clock()[1]

    @property
    def dt(self) -> float:
        """The time step. With adaptive steps, it is the last one taken. To assign it is to `set_dt`."""
        return self._solver.clock()[2]

    @dt.setter
    def dt(self, dt: float) -> None:
        Methods.set_dt(self, dt)

    def set_dt(self, dt: float) -> None:
        """Changes the time step. A prescribed advector is rescaled, so its velocity stays the same."""
        self._solver.native.set_dt(_checks.real("dt", dt))

    @property
    def grid(self) -> Grid:
        """The whole grid, as the model was given it."""
        return self._solver.grid

    def coordinates(self) -> tuple[Array, ...]:
        """An array for each axis, with the coordinate of every point, as a function is given them."""
        return tuple(self._solver.places().positions())

    def local_range(self) -> range:
        """The indices along the first axis that this rank's arrays have."""
        return range(*self._solver.native.local_range())

    def courant(self) -> float:
        """The largest sum of a cell's outgoing advector components over G, counting any drifts."""
        return self._solver.native.courant()

    def step_limit(self) -> StepLimit:
        """The longest step that is stable for the model as it is now, and what sets it."""
        return StepLimit(*self._solver.native.step_limit())

    def integral(self, field: str | Array) -> float:
        """The sum that transport conserves, of `model.h` or `"h"`: Σ w G ψ times the cell volume.

        It counts the repeated point of a cyclic axis once, and w is ½ per wall that a point lies on.
        """
        solver = self._solver
        return solver.native.integral(
            _checks.index("field", solver.name_of(field), solver.blueprint.fields)
        )

    def evaluate(self, name: str) -> Array:
        """Computes a `Derived`, or a component such as `"flux_x"`, from the model as it is now.

        If the definition holds a `mean`, it has length 1 on each axis along which it cannot vary.
        """
        return self._solver.evaluate(_checks.text("name", name))

    def gather(self, field: str | Array) -> Array | None:
        """A copy of the whole of a field on rank 0, and `None` on the other ranks."""
        name = self._solver.name_of(field)
        whole = self._solver.with_record(lambda record: record.field(name, True))
        return None if whole is None else np.asarray(whole)

    def advectee(self, index: int) -> Array:
        """The live array of the transported scalar that is named `ADVECTEES[index]`."""
        names = self._solver.blueprint.advectees
        return self._solver.field(names[_checks.count("index", index, len(names) - 1)])

    def advector(self, axis: int | str) -> Array:
        """The live array of C = G u Δt/Δx on the faces normal to an `axis`, by its number or its name.

        Index m is the face between points m and m + 1, so that axis has n − 1 faces, or n if it is
        periodic. If the model makes its own advector, this is only to read.
        """
        solver = self._solver
        return solver.live("advector", _axis(solver, axis), not solver.blueprint.has_own_flow)

    def set_advector(self, axis: int | str, values: Values) -> None:
        """Sets the `advector` from a number, an array, or a function of the faces' coordinates."""
        solver, axis = self._solver, _axis(self._solver, axis)
        solver.check_prescribed()
        solver.write("advector", axis, solver.places("advector", axis).scalar("advector", values))

    def set_velocity(self, velocity: Values | Iterable[Values]) -> None:
        """Fills the advector from a velocity, with the present `dt` and G factor.

        Give its components, or a function of the coordinates that returns them, as `lambda x, y: (-y, x)`.
        """
        solver, dims, values = self._solver, len(self._solver.grid), []
        solver.check_prescribed()
        for places in (solver.places("advector", axis) for axis in range(dims)):
            components = places.components("velocity", velocity, dims)
            values.append(np.stack([places.scalar("velocity", it) for it in components], axis=-1))
        solver.native.set_flow(b"".join(it.tobytes() for it in values), False)

    def set_stream_function(self, chi: Callable[..., Values]) -> None:
        """Fills a 2D advector from a function χ of the coordinates: G u = ∂χ/∂y and G v = −∂χ/∂x.

        The flow has no divergence, provided that χ is constant along each wall and pole.
        """
        solver = self._solver
        solver.check_prescribed()
        if len(solver.grid) != 2:
            raise InvalidError("a stream function needs two axes; use `set_velocity` instead")
        if not callable(chi):
            raise _checks.wrong("chi", chi, "a function of the two coordinates")
        values = [solver.places("corners", axis).scalar("chi", chi) for axis in range(2)]
        solver.native.set_flow(b"".join(it.tobytes() for it in values), True)

    def g_factor(self) -> Array:
        """The live array of the G factor, such as a density. It starts at 1, and only `nug` frees it."""
        if self._solver.blueprint.has_g_factor:
            return self._solver.live("g_factor")
        return np.broadcast_to(self._solver.blueprint.dtype.type(1), self._solver.places().shape)

    def set_g_factor(self, values: Values) -> None:
        """Sets the `g_factor` from anything that a field can be assigned."""
        solver = self._solver
        if not solver.blueprint.has_g_factor:
            raise InvalidError(
                f"the G factor of `{solver.blueprint.name}` is 1; add `nug` to its `opts`"
            )
        solver.write("g_factor", 0, solver.places().scalar("g_factor", values))

    def pressure(self) -> Array:
        """The kinematic pressure p, whose force is −∇p, as a mean over the last step. It is live, to read."""
        if not self._solver.blueprint.has_pressure:
            name = self._solver.blueprint.name
            raise InvalidError(f'`{name}` has no pressure; give its class `prs_scheme="fft"`')
        return self._solver.live("pressure", is_writable=False)

    def prs_iters(self) -> int:
        """The iterations of the last projection: 1 for a direct solve, and 0 if there was no need."""
        return self._solver.native.prs_iters()

    def checkpoint(self, path: _checks.Path) -> None:
        """Writes all that `restore` needs to continue bit for bit, to a path that ends in `.nc`.

        An earlier file stays intact if this fails, or if the process is killed.
        """
        self._solver.native.checkpoint(_checks.path("path", path))

    def restore(self, path: _checks.Path) -> None:
        """Takes the fields, parameters, advector, time and history from a checkpoint of either language.

        A field that followed a file goes on following it. One that followed a `DataArray` must be told
        to `follow` it again. If the file is damaged or of another model, nothing changes.
        """
        self._solver.native.restore(_checks.path("path", path))

    def load(self, field: str, path: _checks.Path, variable: str) -> None:
        """Sets a field such as `"h"` or `"q_x"`, point by point, from a `variable` of a file."""
        solver, name = self._solver, self._solver.name_of(field)
        solver.native.load(name, _checks.path("path", path), _checks.text("variable", variable))
        solver.followed.pop(name, None)

    def set_from(
        self, field: str, source: "Input | xr.DataArray", **options: Unpack[Options]
    ) -> None:
        """Sets a field from a `source`, interpolated linearly onto the grid.

        A `DataArray` takes the `options` of `Input`.
        """
        solver, name = self._solver, self._solver.name_of(field)
        solver.native.set_from(name, as_input(source, options)._opened)
        solver.followed.pop(name, None)

    def follow(
        self, field: str, source: "Input | xr.DataArray", **options: Unpack[Options]
    ) -> None:
        """Has an `Aux` field follow a `source` in time, which counts in seconds.

        Only the records and the points that are needed are read, so a `DataArray` may be lazy. It takes
        the `options` of `Input`. `set_from` or `load` ends the following.
        """
        solver, name, source = self._solver, self._solver.name_of(field), as_input(source, options)
        solver.native.follow(name, source._opened)
        solver.followed.pop(name, None)
        if source._is_array:
            solver.followed[name] = source


def _axis(solver: Solver, axis: int | str) -> int:
    if isinstance(axis, str):
        return _checks.index("axis", axis, solver.blueprint.axes)
    return _checks.count("axis", axis, len(solver.grid) - 1)


def _collector(fields: object, start_date: object) -> Collector:
    names = _checks.optional(_checks.texts, "fields", fields)
    return Collector(names, _checks.optional(_checks.text, "start_date", start_date))

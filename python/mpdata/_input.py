"""Fields from the files of other programs."""

import glob
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _native
from ._errors import ArgumentError, InvalidError
from ._store import ArrayStore
from ._values import is_data_array, reals

if TYPE_CHECKING:
    import xarray as xr


class Options(TypedDict, total=False):
    """The keywords that `Input` tells of."""

    select: Mapping[str, float] | None
    axes: Iterable[str] | None
    fill: float | None
    starting: str | None
    backwards: bool


def _date(name: str, value: Any) -> str:
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[us]"))
    return _checks.text(name, value.isoformat() if hasattr(value, "isoformat") else value)


def _checked(options: Options) -> tuple[Any, ...]:
    for name in options.keys() - Options.__annotations__.keys():
        hint = _checks.suggestion(name, Options.__annotations__)
        raise ArgumentError(f"an input has no option `{name}`; {hint}")
    select = _checks.mapping("select", options.get("select"), "a coordinate for each axis by name")
    return (
        [(axis, _checks.real(axis, value)) for axis, value in select.items()],
        _checks.optional(_checks.texts, "axes", options.get("axes")) or [],
        _checks.optional(_checks.real, "fill", options.get("fill")),
        _checks.optional(_date, "starting", options.get("starting")),
        _checks.flag("backwards", options.get("backwards", False)),
    )


class Input:
    """A variable of a netCDF or HDF5 file, or a `DataArray`, for `set_from` and `follow`.

        wind = mp.Input("winds.nc", "u", select={"level": 500})

    It applies the CF conventions on axes, dates, packing and missing data, and reads only the values
    that are needed. These are its options:

    select: takes the one level or time at which each of these axes has this coordinate.
    axes: names the file's axis for each of the model's, where their names do not tell. `""` stands
        for an axis that the file lacks.
    fill: takes this value wherever the file's is missing.
    starting: makes this date of the file the model's time 0, as `"2024-06-01 12:00"`.
    backwards: has the file's time run back as the model's runs on.
    """

    def __init__(
        self,
        source: "_checks.Path | xr.DataArray",
        variable: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        if is_data_array(source):
            if variable is not None:
                raise InvalidError("a `DataArray` is one variable; leave the name out")
            self._open(source, "", options)
        elif isinstance(source, str | os.PathLike):
            self._open([_checks.path("path", source)], _checks.text("variable", variable), options)
        else:
            raise _checks.wrong("source", source, "the path of a file, or a `DataArray`")

    @classmethod
    def open(cls, path: _checks.Path, variable: str, **options: Unpack[Options]) -> Self:
        """Opens a `variable`, which may be a path such as `"group/u"`, in a file."""
        return cls(path, variable, **options)

    @classmethod
    def series(
        cls, paths: Iterable[_checks.Path] | _checks.Path, variable: str, **options: Unpack[Options]
    ) -> Self:
        """Opens a `variable` in files that continue one another in time, in any order.

        One path is a pattern, such as `"winds/*.nc"`.
        """
        if isinstance(paths, str | os.PathLike):
            paths = sorted(glob.glob(_checks.path("paths", paths)))
        listed = [_checks.path("paths", it) for it in _checks.sequence("paths", paths, "paths")]
        series = cls.__new__(cls)
        series._open(listed, _checks.text("variable", variable), options)
        return series

    def _open(self, source: "list[str] | xr.DataArray", variable: str, options: Options) -> None:
        self.__setstate__((source, variable, _checked(options)))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._state

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        source, variable, options = state
        self._is_array = not isinstance(source, list)
        if self._is_array:
            store = ArrayStore(source)
            opened = _native.Input.of_store(store, "a DataArray", store.name)
        else:
            opened = _native.Input.of_files(source, variable)
            source = [os.path.abspath(path) for path in source]
        self._state, self._opened = (source, variable, options), opened.with_options(*options)

    def at(self, *position: ArrayLike) -> Any:
        """The value at a position, interpolated linearly. Arrays of coordinates give an array.

        They are in the file's units, and in the order of `axes`, or else x or longitude, y or latitude,
        and z. One list of them will do too.
        """
        if len(position) == 1 and isinstance(position[0], list | tuple):
            position = tuple(position[0])
        if not position:
            raise InvalidError("the position has no coordinates; give one to four")
        stacked = np.stack(
            np.broadcast_arrays(*(reals("position", it) for it in position)), axis=-1
        )
        return np.reshape(self._opened.at(stacked.tobytes(), len(position)), stacked.shape[:-1])[()]


def as_input(source: object, options: Options) -> Input:
    """What `set_from` or `follow` is given."""
    if is_data_array(source):
        return Input(source, **options)
    if not isinstance(source, Input):
        raise _checks.wrong("source", source, "`mp.Input(path, variable)`, or a `DataArray`")
    if options:
        raise ArgumentError(
            f"an `mp.Input` has its own options; give it {list(options)} when you open it"
        )
    return source

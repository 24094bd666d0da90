"""Turns a number, an array, a function of the coordinates or a `DataArray` into the values of a field."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks
from ._errors import InvalidError

if TYPE_CHECKING:
    import xarray as xr

Array: TypeAlias = NDArray[np.floating[Any]]
Values: TypeAlias = ArrayLike | Callable[..., Any]

# A coordinate is that of a point if it lies within this share of a step, or within its own rounding.
_CLOSE = 1e-4


def is_data_array(value: object) -> TypeGuard["xr.DataArray"]:
    """It does not import xarray, which takes longer than to build a model."""
    # Another thread may be partway through importing it.
    return isinstance(value, getattr(sys.modules.get("xarray"), "DataArray", ()))


def reals(name: str, values: object) -> NDArray[np.float64]:
    """A copy of an array of numbers."""
    if np.ma.is_masked(values) if isinstance(values, np.ndarray) else False:
        raise InvalidError(f"`{name}` is given masked values; fill them first, as with `filled`")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InvalidError(f"`{name}` is given rows of unlike lengths; give an array") from None
    if array.dtype.kind not in "biuf":
        raise _checks.wrong(name, values, "real numbers, or a function that returns them")
    return array.astype(np.float64)


@dataclass(frozen=True)
class Ruler:
    """An axis of the grid as a `DataArray` may have it."""

    name: str
    spellings: list[NDArray[np.float64]]
    """The coordinates of the whole axis, in each unit that will do."""
    local: slice
    """This rank's part."""

    def indices(self, field: str, array: "xr.DataArray") -> NDArray[np.intp]:
        """Where the `array` has each of this rank's points."""
        length, points = array.sizes[self.name], len(self.spellings[0])
        if self.name not in array.coords:
            if length == points:
                return np.arange(points)[self.local]
            problem = f"{length} points, and the grid has {points}"
        else:
            given = array[self.name].values
            if given.dtype.kind in "iuf" and length:
                for wanted in self.spellings:
                    if (found := _find(wanted, given, self.local)) is not None:
                        return found
            ours = self.spellings[-1]
            problem = (
                f"other coordinates than the grid's, which go from {ours[0]:g} to {ours[-1]:g}"
            )
        raise InvalidError(
            f"along `{self.name}`, the array for `{field}` has {problem}; interpolate it with "
            "`set_from`, or assign its `.values` to take them point by point"
        )


def _find(wanted: NDArray[np.float64], given: Array, local: slice) -> NDArray[np.intp] | None:
    step = np.abs(np.diff(wanted)).min() if len(wanted) > 1 else 1.0
    rounding = np.finfo(given.dtype).eps * np.abs(wanted).max() if given.dtype.kind == "f" else 0.0
    tolerance, order = min(_CLOSE * step + rounding, step / 4), np.argsort(given)
    nearest = np.searchsorted(given[order], wanted[local] - tolerance)
    found = order[np.minimum(nearest, len(given) - 1)]
    return found if np.all(np.abs(given[found] - wanted[local]) <= tolerance) else None


@dataclass(frozen=True)
class Places:
    """Where values are wanted."""

    shape: tuple[int, ...]
    positions: Callable[[], Iterable[Array]]
    """Gives an array of that shape for each coordinate."""
    rulers: Callable[[], list[Ruler]] | None = None
    """Only points have them."""

    def _call(self, name: str, function: Callable[..., Any]) -> Any:
        coordinates = list(self.positions())
        try:
            return function(*coordinates)
        except (TypeError, ValueError) as error:
            error.add_note(
                f"The function for `{name}` is called once, with {len(coordinates)} arrays of "
                "coordinates. Write it with NumPy, as `np.sin(x)` or `np.where(x < 0, a, b)`."
            )
            raise

    def _matched(self, name: str, array: "xr.DataArray") -> object:
        if self.rulers is None:
            raise InvalidError(f"`{name}` does not lie on the points; give the array's `.values`")
        rulers = self.rulers()
        axes = [ruler.name for ruler in rulers]
        array = array.squeeze(
            [dim for dim in array.dims if dim not in axes and array.sizes[dim] == 1]
        )
        if extra := [dim for dim in array.dims if dim not in axes]:
            raise InvalidError(
                f"the array for `{name}` has the axes {extra}, and the model's are {axes}; `rename` "
                "them or select one value, or interpolate it with `set_from`"
            )
        shared = [ruler for ruler in rulers if ruler.name in array.dims]
        array = array.isel({ruler.name: ruler.indices(name, array) for ruler in shared})
        values = array.transpose(*(ruler.name for ruler in shared)).values
        return values[tuple(slice(None) if axis in array.dims else None for axis in axes)]

    def scalar(self, name: str, given: object) -> NDArray[np.float64]:
        """The values for one array, which share no memory with those that are `given`."""
        given = self._call(name, given) if callable(given) else given
        values = reals(name, self._matched(name, given) if is_data_array(given) else given)
        try:
            return np.broadcast_to(values, self.shape)
        except ValueError:
            raise InvalidError(
                f"`{name}` has the shape {self.shape}, and is given {values.shape}; give that shape, "
                "with the axes in the order of `dims`, or one that broadcasts to it"
            ) from None

    def components(self, name: str, given: Any, count: int) -> Sequence[object]:
        """What is `given` for each of so many components. One number serves for all."""
        given = self._call(name, given) if callable(given) else given
        axes = getattr(given, "ndim", None)
        is_one_field = is_data_array(given) and given.ndim <= len(self.shape)
        is_one_field |= axes is not None and given.shape == self.shape
        if count == 1 and is_one_field or axes == 0 or isinstance(given, int | float):
            return [given] * count
        wanted = f"one value for each of its {count} components, in a list"
        if is_one_field or axes not in (None, 1, len(self.shape) + 1):
            raise _checks.wrong(name, given, wanted)
        return _checks.sequence(name, given, wanted, count)

"""Shows a `DataArray` to the reader of files as if it were one, and loads only what that asks for."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

# These hold for the stored values, and xarray leaves them in place when it unpacks those.
_RANGES = ("valid_range", "valid_min", "valid_max")


def _as_stored(variable: "xr.Variable") -> "xr.Variable":
    """With dates and spans of time as numbers, which have their units."""
    import xarray as xr

    is_date = variable.dtype.kind == "O" and hasattr(variable.values.flat[0], "calendar")
    if variable.dtype.kind not in "mM" and not is_date:
        return variable
    plain = variable.to_base_variable().copy()
    plain.attrs = {key: it for key, it in plain.attrs.items() if key not in ("units", "calendar")}
    plain.encoding = {key: it for key, it in plain.encoding.items() if key in ("units", "calendar")}
    plain.encoding["dtype"] = np.dtype(np.float64)
    encoded: xr.Variable = xr.conventions.encode_cf_variable(plain)
    return encoded


def _attribute(value: Any) -> str | tuple[list[float], str] | None:
    if isinstance(value, str):
        return value
    numbers = np.ravel(np.asarray(value, dtype=object if isinstance(value, dict) else None))
    is_numeric = numbers.dtype.kind in "iuf"
    return (numbers.astype(float).tolist(), numbers.dtype.str[1:]) if is_numeric else None


class ArrayStore:
    """One variable with its coordinates."""

    def __init__(self, array: "xr.DataArray") -> None:
        coordinates = {str(name): it.variable for name, it in array.coords.items() if it.size}
        self.name = str(array.name) if array.name is not None else "array"
        self.name = self.name.replace("/", "_")
        while self.name in coordinates:
            self.name += "_"
        self._variables = {name: _as_stored(it) for name, it in coordinates.items()}
        variable = array.variable.copy(deep=False)
        variable.attrs["coordinates"] = " ".join(it for it in coordinates if it not in array.dims)
        if "grid_mapping" in variable.encoding:
            variable.attrs["grid_mapping"] = variable.encoding["grid_mapping"]
        self._variables[self.name] = variable

    def names(self) -> list[str]:
        """Those of all its variables."""
        return list(self._variables)

    def header(self, name: str) -> tuple[list[int], list[str], str, list[tuple[str, Any]]]:
        """The shape of a variable, the names of its axes, its NumPy type and its attributes."""
        variable = self._variables[name]
        is_unpacked = {"scale_factor", "add_offset"} & variable.encoding.keys()
        kept = {
            key: it for key, it in variable.attrs.items() if not (is_unpacked and key in _RANGES)
        }
        attributes = [(str(key), _attribute(value)) for key, value in kept.items()]
        dtype = "u1" if variable.dtype.kind == "b" else variable.dtype.str[1:]
        axes = [str(dimension) for dimension in variable.dims]
        return list(variable.shape), axes, dtype, [it for it in attributes if it[1] is not None]

    def read(self, name: str, bounds: list[tuple[int, int]]) -> bytes:
        """A box of a variable's values, as `float64`."""
        box = self._variables[name][tuple(slice(*ends) for ends in bounds)]
        return np.asarray(box.values, dtype=np.float64).tobytes()

"""Collects records in memory, as the `xarray.Dataset` that `Netcdf` would write."""

from typing import TYPE_CHECKING

import numpy as np

from . import _native
from ._values import Array

if TYPE_CHECKING:
    import xarray as xr


class Collector:
    """A sink. Under MPI, only that of rank 0 keeps anything."""

    def __init__(self, fields: list[str] | None, start_date: str | None) -> None:
        self.fields, self._start_date = fields, start_date
        self._contents: _native.Contents | None = None
        self._names: list[str] = []
        self._records: list[tuple[float, dict[str, Array]]] = []

    @property
    def has_been_called(self) -> bool:
        return bool(self._names)

    def __call__(self, record: _native.Record) -> None:
        if not self._names:
            self._names, self._contents = record.contents(self.fields, self._start_date)
        fields = {name: np.asarray(record.written(name)) for name in self._names}
        if (bounds := record.time_bounds()) is not None:
            is_backwards = self._contents is not None and self._contents[2]
            fields["time_bounds"] = 0.0 - np.array(bounds) if is_backwards else np.array(bounds)
        if self._contents is not None:
            self._records.append((record.numbers()[0], fields))

    def dataset(self) -> "xr.Dataset | None":
        """The records so far, which it then forgets."""
        import xarray as xr

        if self._contents is None or not self._records:
            return None
        attributes, described, is_backwards = self._contents
        times = np.array([time for time, _ in self._records])
        sizes, variables = {"time": len(times), "bounds": 2}, {}
        for name, dimensions, texts, given in described:
            if name == "time":
                values = 0.0 - times if is_backwards else times
            elif given is None:
                values = np.stack([fields.pop(name) for _, fields in self._records])
            else:
                values = np.asarray(given)
            sizes.update({name: len(values)} if dimensions == [name] else {})
            shape = [sizes[dimension] for dimension in dimensions]
            variables[name] = (dimensions, values.reshape(shape), dict(texts))
        self._records.clear()
        plain = xr.Dataset(variables, attrs=dict(attributes))
        try:
            return xr.decode_cf(plain, decode_timedelta=False).load()
        except (ImportError, ValueError):
            # Without cftime, xarray knows the dates of one calendar only.
            return xr.decode_cf(plain, decode_timedelta=False, decode_times=False).load()

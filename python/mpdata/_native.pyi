"""The private extension module. It trusts its arguments to have these types, and raises `_errors`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict, TypeVar, final, type_check_only

_T = TypeVar("_T")
_Item: TypeAlias = tuple[str | None, str]
_Variable: TypeAlias = tuple[str, list[str], list[tuple[str, str]], Buffer | None]
Contents: TypeAlias = tuple[list[tuple[str, Any]], list[_Variable], bool]
"""A file's attributes, its variables with any fixed values, and whether its times are negated."""

VERSION: str

@type_check_only
class _Description(TypedDict):
    axes: list[str]
    coordinates: str
    real: str
    fields: list[str]
    equations: int
    derived: list[str]
    parameters: list[str]
    units: dict[str, str]
    has_own_flow: bool
    has_g_factor: bool
    has_pressure: bool

def available_simd() -> list[str]:
    """The sets of vector instructions that this processor has, from the narrowest on."""

def sphere(n_lon: int, n_lat: int) -> list[tuple[float, float]]:
    """The step and the origin of each axis of the globe."""

def compile(
    name: str,
    arguments: Sequence[_Item],
    declarations: Sequence[tuple[str, str, Sequence[tuple[str, Sequence[_Item]]]]],
    lengths: Sequence[int],
    functions: Mapping[str, tuple[int, list[int], int]],
) -> tuple[Equations | None, list[tuple[str, str]]]:
    """The equations, or each mistake with the label of its place.

    A declaration is a name, a kind and its attributes. `lengths` has one for each array of tracers. A
    function is an address, with the sizes in bytes of its arguments and of its result.
    """

@final
class Equations:
    """A model that has passed the compiler."""

    def description(self) -> _Description:
        """Its names and choices. The transported fields come first, and `equations` counts them."""
    def latex(self) -> str:
        """Its equations as one `aligned` block."""

@final
class Buffer:
    """Memory that `numpy.asarray` takes without a copy."""

    @property
    def __array_interface__(self) -> dict[str, Any]: ...

@final
class Record:
    """The state of a model. It is open only during the call that it is given to, on that thread."""

    def numbers(self) -> tuple[float, int, float, bool, list[float]]:
        """The time, the number of steps, the last step, whether it is restored, and the parameters."""
    def time_bounds(self) -> tuple[float, float] | None: ...
    def field(self, name: str, whole: bool) -> Buffer | None:
        """This rank's part, or if it is to be `whole`, all of it on rank 0."""
    def written(self, name: str) -> Buffer | None:
        """All of it on rank 0, as a file would hold it."""
    def contents(
        self, fields: list[str] | None, start_date: str | None
    ) -> tuple[list[str], Contents | None]:
        """The names of the fields, and on rank 0 what `Netcdf` would write ahead of their records."""
    def to_bytes(self) -> bytes:
        """Its checkpoint."""

@final
class Input:
    """Rust's `Input`."""

    @staticmethod
    def of_files(paths: list[str], variable: str) -> Input: ...
    @staticmethod
    def of_store(store: object, title: str, variable: str) -> Input:
        """From an `ArrayStore`, which messages call by the `title`."""
    def with_options(
        self,
        select: list[tuple[str, float]],
        axes: list[str],
        fill: float | None,
        starting: str | None,
        backwards: bool,
    ) -> Input: ...
    def at(self, positions: bytes, dims: int) -> list[float]:
        """The value at each of the `positions`, which are `dims` values of `float64` each."""

@final
class Simulation:
    """A built model. The methods without a docstring are Rust's.

    While a call lasts, any other but `stop` and `fail` raises `BusyError`. An array is named by a `kind`,
    which is `"field"`, `"advector"`, `"g_factor"` or `"pressure"`, and by the number of its field or axis.
    """

    def __new__(
        cls,
        equations: Equations,
        link: Callable[[str, list[str]], tuple[object, list[int]]],
        axes: Sequence[tuple[int, str, str, float, float, str]],
        settings: Mapping[str, Any],
        parameters: Sequence[float | None],
        warn: Callable[[str], None],
        progress: Callable[[float, int, float], None] | None,
    ) -> Simulation:
        """`link` must compile LLVM's text, and return what keeps that code and the model's functions
        alive, with the address of each name."""
    def advance(
        self, steps: int | None, time: float, is_main_thread: bool, sink: Mapping[str, Any] | None
    ) -> bool:
        """Whether it has finished its `steps`, or else reached `time`. A `sink` is for this run alone."""
    def stop(self) -> None: ...
    def fail(self, error: BaseException) -> None:
        """Has the present call raise `error`, without taking the step that it is in."""
    def clock(self) -> tuple[float, int, float]:
        """The time, the number of steps, and the last step."""
    def set_dt(self, dt: float) -> None: ...
    def parameter(self, nth: int) -> float: ...
    def set_parameter(self, nth: int, value: float) -> None: ...
    def shape(self, kind: str, nth: int) -> list[int]:
        """That of this rank's part of an array."""
    def live(self, kind: str, nth: int, is_writable: bool) -> Buffer:
        """A copy of an array, which each later call takes in and renews."""
    def field_of(self, buffer: Buffer) -> int | None:
        """The number of the field whose live copy this is."""
    def mark_assigned(self, kind: str, nth: int) -> None:
        """Has a live array count as edited, even if its values are the same."""
    def positions(self, kind: str, axis: int) -> Buffer:
        """The coordinates of one point or face after another, or of the two `"corners"` of each face."""
    def set_flow(self, values: bytes, is_stream_function: bool) -> None:
        """From a vector on each face or a value on each corner, axis by axis, as `float64`."""
    def local_range(self) -> tuple[int, int]: ...
    def prs_iters(self) -> int: ...
    def courant(self) -> float: ...
    def step_limit(self) -> tuple[float, str]: ...
    def integral(self, field: int) -> float: ...
    def evaluate(self, name: str) -> Buffer: ...
    def output(self, sink: Mapping[str, Any]) -> None:
        """Attaches the sink of this `kind` and these options, or its `function`."""
    def with_record(self, function: Callable[[Record], _T]) -> _T:
        """What `function` makes of the present state."""
    def checkpoint(self, path: str) -> None: ...
    def restore(self, path: str) -> None: ...
    def take_bytes(self, bytes: bytes, is_restored: bool) -> None:
        """Becomes a copy of the model whose record gave these bytes."""
    def load(self, field: str, path: str, variable: str) -> None: ...
    def set_from(self, field: str, input: Input) -> None: ...
    def follow(self, field: str, input: Input) -> None: ...

"""What a model's class declares: fields, named expressions and parameters."""

import copy
import numbers
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Generic, Self, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike

from . import _checks
from ._errors import ArgumentError, InvalidError, UnknownAttributeError
from ._values import Array, Values

if TYPE_CHECKING:
    from ._model import Model
    from ._solver import Solver

Expression: TypeAlias = str | float | Sequence["Expression"]
"""A string in the equation language. A number stands for itself, and a list for a vector."""

Item: TypeAlias = tuple[str | None, str]
"""What the compiler is given for an argument: any key, and a text."""

T = TypeVar("T")

MAX_TRACERS = 10_000


def spelled(name: str, value: object) -> str:
    """The text of an `Expression`."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(spelled(name, item) for item in value)}]"
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return repr(_checks.real(name, value)).removesuffix(".0")
    if not isinstance(value, str):
        raise _checks.wrong(name, value, 'an expression in a string, such as `"-g h ∇h"`')
    return _checks.text(name, value)


def settings(**given: object) -> list[Item]:
    """The items for those keywords that have a value."""
    return [(key, spelled(key, value)) for key, value in given.items() if value is not None]


class Declaration(Generic[T]):
    """A name in a model's class. On a model it gives a `T`."""

    _kind = ""

    def __init__(self) -> None:
        self._name = ""
        self._attributes: list[tuple[str, list[Item]]] = []

    def _named(self, name: str) -> Self:
        """A copy, so that a class keeps what it was defined with."""
        other = copy.copy(self)
        other._name, other._attributes = name, list(self._attributes)
        return other

    def _get(self, solver: "Solver") -> T:
        raise NotImplementedError

    @overload
    def __get__(self, model: None, owner: type | None = None) -> Self: ...
    @overload
    def __get__(self, model: "Model", owner: type | None = None) -> T: ...
    def __get__(self, model: "Model | None", owner: type | None = None) -> Self | T:
        return self._named(self._name) if model is None else self._get(model._solver)

    def __repr__(self) -> str:
        return f"<mpdata.{self._kind} {self._name}>"


class Field(Declaration[T]):
    """Something on the grid. Each method adds an attribute of the language, and returns the field."""

    def __init__(self, *, unit: str = "") -> None:
        super().__init__()
        if _checks.text("unit", unit):
            self.unit(unit)

    def _add(self, attribute: str, items: list[Item]) -> Self:
        self._attributes.append((attribute, items))
        return self

    def unit(self, unit: str) -> Self:
        """Names its unit, for files and pictures, as the keyword `unit=` does."""
        return self._add("unit", [(None, _checks.text("unit", unit))])

    def rhs(self, term: Expression, scheme: str | None = None) -> Self:
        """Adds a term to the right-hand side of its equation.

        The `scheme` is `"trapez"`, `"euler_a"`, `"euler_b"` or `"backward"`. The default is the
        model's `rhs_scheme`.
        """
        return self._add("rhs", [(None, spelled("term", term)), *settings(scheme=scheme)])

    def edge(
        self,
        where: str,
        *,
        value: Expression | None = None,
        inflow: Expression | None = None,
        outflow: Expression | bool | None = None,
        flux: Expression | None = None,
        scheme: str | None = None,
        **unknown: object,
    ) -> Self:
        """Sets a condition on an edge: `"z_min"`, `"z_max"`, `"z"` for both, or `"solid"`.

        The edge's points hold a `value`, or the flow brings an `inflow` in, or a `flux` enters per
        area and time. A flux is a term, and takes a `scheme` like one. An `outflow` is the outward
        component of a vector. With a pressure, `outflow=True` lets as much leave as enters.
        """
        is_flag = isinstance(outflow, bool | np.bool_)
        conditions = settings(
            value=value, inflow=inflow, outflow=None if is_flag else outflow, flux=flux
        )
        conditions += [(None, "outflow")] if is_flag and outflow else []
        conditions += [(key, str(given)) for key, given in unknown.items()]
        items = [(None, _checks.text("where", where)), *conditions, *settings(scheme=scheme)]
        return self._add("edge", items)

    def drift(self, velocity: Expression) -> Self:
        """Adds a velocity of this field alone to the flow, such as the fall of rain."""
        return self._add("drift", [(None, spelled("velocity", velocity))])

    def flow(
        self,
        *,
        velocity: Expression | None = None,
        stream_function: Expression | None = None,
        **unknown: object,
    ) -> Self:
        """Gives this field a `velocity` or a `stream_function` of its own, in place of the model's flow."""
        given = settings(velocity=velocity, stream_function=stream_function)
        return self._add("flow", given + [(key, str(value)) for key, value in unknown.items()])

    def solve(self, equation: str) -> Self:
        """Has an `Aux` satisfy an equation that is linear in it, such as `"∇²psi = q"`."""
        return self._add("solve", [(None, _checks.text("equation", equation))])

    def adjust(self, value: Expression) -> Self:
        """Replaces the field at the end of each step, as `"max(q, 0)"` does."""
        return self._add("adjust", [(None, spelled("value", value))])

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            known = ["rhs", "edge", "drift", "flow", "solve", "adjust", "unit"]
            hint = _checks.suggestion(name, known)
            raise UnknownAttributeError(f"a field has no attribute `{name}`; {hint}")


class _Single(Field[Array]):
    def _get(self, solver: "Solver") -> Array:
        return solver.field(self._name)

    def __set__(self, model: "Model", values: Values) -> None:
        model._solver.assign([self._name], [values])


class Scalar(_Single):
    """A transported scalar: one equation of the model. It starts at 0.

    On a model it is a NumPy array that stays live: it shows each later step, and what you write to it
    counts. Assign a number, an array, a function of the coordinates' arrays, or a `DataArray`.
    """

    _kind = "Scalar"


class Aux(_Single):
    """A field that is not transported, such as a bed or a running total. It is live like a `Scalar`."""

    _kind = "Aux"


class Components:
    """The live arrays of a `Vector` or of `Tracers`, as `model.q[0]` or `model.q.x` and so on."""

    _solver: "Solver"
    _name: str
    _names: list[str]

    def __init__(self, solver: "Solver", name: str) -> None:
        vars(self).update(_solver=solver, _name=name, _names=solver.blueprint.components[name])

    def _place_of(self, axis: str) -> int:
        # An object that is being copied has no attributes yet.
        name, names = vars(self).get("_name"), vars(self).get("_names", [])
        if f"{name}_{axis}" not in names:
            raise UnknownAttributeError(
                f"`{name}` has no component `{axis}`; name an axis of a vector, or write `{name}[0]`"
            )
        return int(names.index(f"{name}_{axis}"))

    def __getattr__(self, axis: str) -> Array:
        return self[self._place_of(axis)]

    def __setattr__(self, axis: str, values: Values) -> None:
        self[self._place_of(axis)] = values

    def _name_at(self, nth: int) -> str:
        if isinstance(nth, bool) or not isinstance(nth, numbers.Integral):
            raise _checks.wrong(f"the index of {self._name}", nth, "the number of one component")
        if not -len(self) <= nth < len(self):
            raise _NoComponentError(f"`{self._name}` has no component {nth}; it has {len(self)}")
        return self._names[nth]

    def __getitem__(self, nth: int) -> Array:
        return self._solver.field(self._name_at(nth))

    def __setitem__(self, nth: int, values: Values) -> None:
        self._solver.assign([self._name_at(nth)], [values])

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[Array]:
        return map(self._solver.field, self._names)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        """A copy of all, with the components along the first axis."""
        if copy is False:
            raise InvalidError(f"the components of `{self._name}` lie apart; take them one by one")
        return np.array(list(self), dtype=dtype)

    def __repr__(self) -> str:
        return repr(list(self))


class _NoComponentError(InvalidError, IndexError):
    pass


class _Several(Field[Components]):
    def _get(self, solver: "Solver") -> Components:
        return Components(solver, self._name)

    def __set__(self, model: "Model", values: Values | Iterable[Values]) -> None:
        model._solver.assign_components(self._name, values)


class Vector(_Several):
    """A transported vector, with one equation for each axis.

    On a model, `q[0]` is live like a `Scalar`. Assign one value for each component, or a function that
    returns them.
    """

    _kind = "Vector"


class Tracers(_Several):
    """`n` passive tracers, which no expression can use. On a model they are indexed like a `Vector`."""

    _kind = "Tracers"

    def __init__(self, n: int, *, unit: str = "") -> None:
        super().__init__(unit=unit)
        self._length = _checks.count("n", n, MAX_TRACERS)
        if self._length == 0:
            raise InvalidError("`n` is 0; give 1 or more tracers")


class Derived(Field[Array]):
    """A named expression, for terms, other definitions and sinks to use.

    It holds no values. On a model it gives what `evaluate` does, to read. The components of a vector
    or a tensor lie along the first axes.
    """

    _kind = "Derived"

    def __init__(self, definition: Expression, *, unit: str = "") -> None:
        super().__init__(unit=unit)
        self._add("define", [(None, spelled("definition", definition))])

    def _get(self, solver: "Solver") -> Array:
        return solver.derived(self._name)

    def __set__(self, model: "Model", values: None) -> None:
        raise UnknownAttributeError(
            f"`{self._name}` is a `Derived`, which holds no values; set the fields that it is made of"
        )


class Parameter(Declaration[float]):
    """What an annotated `float` becomes."""

    _kind = "Parameter"

    def __init__(self, default: float | None) -> None:
        super().__init__()
        self._default = default

    def _get(self, solver: "Solver") -> float:
        return solver.parameter(self._name)

    def __set__(self, model: "Model", value: float) -> None:
        try:
            number = _checks.real(self._name, value)
        except ArgumentError as error:
            raise ArgumentError(f"{error}, or declare it as `mp.Aux()` to vary in space") from None
        model._solver.set_parameter(self._name, number)

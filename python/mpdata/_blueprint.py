"""Reads a model's class, and hands it to the compiler."""

import inspect
import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _checks, _fields, _functions, _native
from ._errors import Error, ModelError
from ._fields import Declaration, Field, Parameter, Tracers
from ._wording import in_python

_NOTHING = object()
# The constructor has these besides the settings that the compiler knows.
_RESERVED = ("self", "grid", "comm")


def _is_float(annotation: object) -> bool:
    names = ("float", "np.float64", "np.float32", "numpy.float64", "numpy.float32")
    return (
        any(annotation is kind for kind in (float, np.float64, np.float32)) or annotation in names
    )


class Blueprint:
    """All that is known of a model before it has a grid."""

    def __init__(self, model: type, base: type, keywords: Mapping[str, object]) -> None:
        """Compiles the class `model`, which was defined with `keywords` and derives from `base`."""
        self.name, self.keywords = model.__name__, dict(keywords)
        self.declarations: dict[str, Declaration[Any]] = {}
        self.functions: dict[str, Any] = {}
        # Those that no parent is a model for, and which the class must be given.
        self.own: dict[str, Declaration[Any]] = {}
        self._others: dict[str, object] = {}
        arguments: dict[str, object] = {}
        try:
            for owner in reversed(model.__mro__):
                if owner not in base.__mro__:
                    parent = vars(owner).get("_blueprint") if owner is not model else None
                    arguments.update(parent.keywords if parent else {})
                    self._read(owner, is_own=parent is None)
            arguments.update(keywords)
            items = [self._argument(*it) for it in arguments.items() if it[1] is not None]
        except Error as error:
            raise ModelError(f"in `{self.name}`: {error}") from None
        self._check_names()
        self.equations = self._compile(items)

        description = self.equations.description()
        self.axes, self.coordinates = description["axes"], description["coordinates"]
        self.fields, self.derived = description["fields"], description["derived"]
        self.parameters, self.units = description["parameters"], description["units"]
        self.advectees = tuple(self.fields[: description["equations"]])
        self.has_own_flow = description["has_own_flow"]
        self.has_g_factor = description["has_g_factor"]
        self.has_pressure = description["has_pressure"]
        self.dtype = np.dtype(np.float32 if description["real"] == "f32" else np.float64)
        self.components = {
            name: [f"{name}_{part}" for part in self._parts(declaration)]
            for name, declaration in self.declarations.items()
            if declaration._kind in ("Vector", "Tracers")
        }

    def _parts(self, declaration: Declaration[Any]) -> list[str] | range:
        return range(declaration._length) if isinstance(declaration, Tracers) else self.axes

    def _argument(self, key: str, value: object) -> _fields.Item:
        if key in ("dims", "opts") and isinstance(value, list | tuple):
            value = " ".join(_checks.texts(key, value))
        if key == "real" and any(value is kind for kind in (np.float32, np.float64)):
            value = "f32" if value is np.float32 else "f64"
        if key == "solid" and not isinstance(value, str):
            remedy = (
                'a condition such as `"land > 0.5"`, and put the mask into an `Aux` field `land`'
            )
            raise _checks.wrong(key, value, remedy)
        if key == "bed" and not isinstance(value, str | numbers.Real):
            remedy = 'an expression such as `"b"`, and put the heights into an `Aux` field `b`'
            raise _checks.wrong(key, value, remedy)
        return key, _fields.spelled(key, value)

    def _read(self, owner: type, is_own: bool) -> None:
        """Adds what one class declares to what its parents do. A name keeps its place."""
        annotations, values = inspect.get_annotations(owner), vars(owner)
        for name, annotation in annotations.items():
            kind = annotation if isinstance(annotation, type) else type(annotation)
            if name not in values and issubclass(kind, Field):
                raise ModelError(
                    f"`{name}` is only annotated; write `{name} = mp.{kind._kind}(..)`"
                )
        for name in {**{key: None for key in annotations if _is_float(annotations[key])}, **values}:
            if name.startswith("__") and name.endswith("__") or name == "_blueprint":
                continue
            value = values.get(name, _NOTHING)
            declaration = self._declaration(name, value, _is_float(annotations.get(name)))
            self.functions.pop(name, None)
            self.own.pop(name, None)
            if declaration is not None:
                self.declarations[name] = declaration
                self.own.update({name: declaration} if is_own else {})
            elif (function := _functions.compiled(value)) is not None:
                self.functions[name] = (value, function)
            else:
                self.declarations.pop(name, None)
                self._others[name] = value

    def _declaration(self, name: str, value: object, is_float: bool) -> Declaration[Any] | None:
        earlier = self.declarations.get(name)
        if isinstance(value, Declaration):
            return value._named(name)
        if isinstance(value, type) and issubclass(value, Field):
            raise ModelError(f"`{name}` is a class; call it, as in `mp.{value.__name__}(..)`")
        if isinstance(value, tuple) and any(isinstance(item, Field) for item in value):
            raise ModelError(f"`{name}` is a tuple; remove the comma after it")
        if is_float or isinstance(earlier, Parameter) and value is not None:
            return Parameter(None if value is _NOTHING else _checks.real(name, value))._named(name)
        if earlier is not None and value is not None:
            raise ModelError(
                f"`{name}` hides a field; declare a field in its place, or remove it with `None`. "
                "Give a field its values on the model"
            )
        return None

    def _check_names(self) -> None:
        for name, declaration in self.declarations.items():
            is_private = name in ("_solver", "_blueprint", "_repr_latex_")
            if is_private or name in _RESERVED and isinstance(declaration, Parameter):
                raise ModelError(f"in `{self.name}`: a model has its own `{name}`; rename yours")

    def _compile(self, arguments: list[_fields.Item]) -> _native.Equations:
        declarations = self.declarations.values()
        texts = [text for _, text in arguments]
        texts += [text for it in declarations for _, items in it._attributes for _, text in items]
        called = set(re.findall(r"(\w+)\s*\(", " ".join(texts)))
        equations, mistakes = _native.compile(
            self.name,
            arguments,
            [(it._name, it._kind, it._attributes) for it in declarations],
            [it._length for it in declarations if isinstance(it, Tracers)],
            {
                name: _functions.described(self.name, name, function)
                for name, (_, function) in self.functions.items()
                if name in called
            },
        )
        if equations is None:
            raise ModelError("\n".join(self._worded(*mistake) for mistake in mistakes))
        return equations

    def _worded(self, label: str, mistake: str) -> str:
        message, _, place = mistake.partition("\n")
        unknown = re.match(r"unknown name `(\w+)`", message)
        if unknown and isinstance(value := self._others.get(unknown[1]), int | float):
            message = f"{unknown[0]}; to make it a parameter, write `{unknown[1]}: float = {value}`"
        where = f"`{self.name}`" + (f", at `{label}`" if label else "")
        return f"in {where}: {in_python(message)}\n{place}".rstrip()

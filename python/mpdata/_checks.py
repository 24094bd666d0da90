"""Turns what users give into plain values, or says what is wrong with it."""

import difflib
import numbers
import operator
import os
import reprlib
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ._errors import ArgumentError, InvalidError

T = TypeVar("T")
Path: TypeAlias = str | os.PathLike[str]


def wrong(name: str, value: object, wanted: str) -> ArgumentError:
    """The error for a `value` that is not of the `wanted` kind."""
    return ArgumentError(f"`{name}` is {reprlib.repr(value)}; give {wanted}")


def suggestion(name: str, known: Iterable[str]) -> str:
    """The one of the `known` names that was most likely meant, or else all of them."""
    known = list(known)
    if nearest := difflib.get_close_matches(name, known, n=1):
        return f"did you mean `{nearest[0]}`?"
    if not known:
        return "there is none to choose from"
    return "choose from " + ", ".join(f"`{other}`" for other in known)


def index(kind: str, name: object, known: list[str]) -> int:
    """The place of a `name` among the `known` ones of its `kind`."""
    name = text(kind, name)
    if name not in known:
        raise InvalidError(f"the model has no {kind} `{name}`; {suggestion(name, known)}")
    return known.index(name)


def real(name: str, value: Any) -> float:
    """A number, which may be an array with no axes."""
    plain = np.asarray(value).item() if getattr(value, "shape", None) == () else value
    is_time = getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M")
    if is_time or isinstance(plain, bool) or not isinstance(plain, numbers.Real):
        raise wrong(name, value, "a number")
    try:
        return float(plain)
    except OverflowError:
        raise InvalidError(f"`{name}` is too large; give a finite number") from None


def count(name: str, value: Any, most: int = sys.maxsize) -> int:
    """A whole number from 0 to `most`."""
    try:
        if isinstance(value, bool):
            raise TypeError
        whole = operator.index(value)
    except TypeError:
        raise wrong(name, value, "a whole number, as an `int`") from None
    if not 0 <= whole <= most:
        problem = "negative" if whole < 0 else "too large"
        raise InvalidError(f"`{name}` is {problem}; give a whole number from 0 to {most}")
    return whole


def flag(name: str, value: object) -> bool:
    """True or False."""
    if not isinstance(value, bool | np.bool_):
        raise wrong(name, value, "`True` or `False`")
    return bool(value)


def text(name: str, value: object) -> str:
    """A string that UTF-8 can hold."""
    if not isinstance(value, str):
        raise wrong(name, value, "a string")
    try:
        return value.encode().decode()
    except UnicodeError:
        raise InvalidError(f"`{name}` is {value!a}; give valid Unicode") from None


def path(name: str, value: object) -> str:
    """The path of a file or a folder."""
    if not isinstance(value, str | os.PathLike):
        raise wrong(name, value, "a path")
    return os.path.expanduser(os.fsdecode(value))


def sequence(name: str, value: object, wanted: str, length: int | None = None) -> list[Any]:
    """The items of a list or the like."""
    try:
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
            raise TypeError
        iterator = iter(value)
    except TypeError:
        raise wrong(name, value, wanted) from None
    items = list(iterator)
    if length not in (None, len(items)):
        raise wrong(name, value, wanted)
    return items


def texts(name: str, value: object) -> list[str]:
    """Several strings, or one."""
    items = [value] if isinstance(value, str) else sequence(name, value, "a list of strings")
    return [text(name, item) for item in items]


def mapping(name: str, value: object, wanted: str) -> dict[str, Any]:
    """A dictionary by names. `None` is an empty one."""
    if value is not None and not isinstance(value, Mapping):
        raise wrong(name, value, wanted)
    return {text(name, key): item for key, item in (value or {}).items()}


def optional(check: Callable[[str, Any], T], name: str, value: object) -> T | None:
    """`None`, or what passes the `check`."""
    return None if value is None else check(name, value)

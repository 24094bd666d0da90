"""Pickles and copies of a model, which continue bit for bit. They hold a checkpoint."""

import sys
import uuid
import weakref
from dataclasses import dataclass
from typing import Any

from ._blueprint import Blueprint
from ._errors import InvalidError
from ._grid import Grid
from ._input import Input
from ._solver import Solver


@dataclass(frozen=True)
class State:
    """All of a solver but its class and its sinks."""

    grid: Grid
    settings: dict[str, Any]
    parameters: list[float]
    checkpoint: bytes
    is_restored: bool
    followed: dict[str, Input]

    @staticmethod
    def of(solver: Solver) -> "State":
        """As the `solver` is now."""
        if solver.is_distributed:
            raise InvalidError(
                "a model on several ranks cannot be copied; use `checkpoint` and `restore`"
            )
        numbers, checkpoint = solver.with_record(lambda it: (it.numbers(), it.to_bytes()))
        *_, is_restored, parameters = numbers
        settings, followed = {**solver.settings, "comm": None}, dict(solver.followed)
        return State(solver.grid, settings, parameters, checkpoint, is_restored, followed)

    def solver(self, blueprint: Blueprint) -> Solver:
        """A new one."""
        solver = Solver(blueprint, self.grid, self.settings, self.parameters)
        solver.native.take_bytes(self.checkpoint, self.is_restored)
        for field, source in self.followed.items():
            solver.native.follow(field, source._opened)
        solver.followed = dict(self.followed)
        return solver


# The classes that pickles have described, so that each is made once in a process.
_DESCRIBED: weakref.WeakValueDictionary[str, type] = weakref.WeakValueDictionary()


def _define(
    token: str, name: str, bases: tuple[type, ...], body: dict[str, Any], keywords: Any
) -> type:
    return _DESCRIBED.get(token) or _DESCRIBED.setdefault(
        token, type(name, bases, body, **keywords)
    )


@dataclass(frozen=True)
class _Description:
    """Is pickled as the definition of a class."""

    model: type

    def __reduce__(self) -> tuple[Any, ...]:
        model, body = self.model, dict(vars(self.model))
        token = next((key for key, it in _DESCRIBED.items() if it is model), uuid.uuid4().hex)
        _DESCRIBED[token] = model
        keywords = body.pop("_blueprint").keywords if "_blueprint" in body else {}
        body = {key: it for key, it in body.items() if key not in ("__dict__", "__weakref__")}
        bases = tuple(map(portable, model.__bases__))
        return _define, (token, model.__name__, bases, body, keywords)


def portable(model: type) -> object:
    """What to pickle for a class: itself if it can be imported, and else its definition."""
    found: object = sys.modules.get(model.__module__)
    for name in model.__qualname__.split("."):
        found = getattr(found, name, None)
    return model if found is model else _Description(model)

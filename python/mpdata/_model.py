"""The base of every model's class."""

import copy
import inspect
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

from . import _checks, _copies, _settings
from ._blueprint import Blueprint
from ._errors import ArgumentError, InvalidError, ModelError, UnknownAttributeError
from ._fields import Declaration, Parameter
from ._grid import Axis, Grid
from ._methods import Methods
from ._settings import Adaptive, Simd
from ._solver import Solver, Terrain


class Model(Methods):
    """The base of a model's class. Each transported field ψ obeys ∂ψ/∂t + (1/G) ∇·(G u ψ) = R.

        class Convection(mp.Model, dims="x z", vip="v", prs_scheme="fft"):
            tht = mp.Scalar(unit="K")
            v = mp.Vector().rhs("g (tht - 300) / 300 * e_z").rhs("nu ∇²v", scheme="euler_b")
            g: float = 9.81
            nu: float

    The body declares fields (`Scalar`, `Vector`, `Tracers` and `Aux`), named expressions (`Derived`),
    parameters (an annotated `float`), and functions (a `numba.cfunc` or a ctypes function). A subclass
    adds to those or replaces them. The keywords of the class are strings:

    dims: the names of one to three axes.
    coordinates: `"stretched"`, `"terrain"` or `"sphere"`. The default is a box with even steps.
    opts: any of `iga abs fct tot div_3rd dfl nug khn`. The default is `"iga fct"`.
    real: `"f32"` or `"f64"`, which is the default.
    rhs_scheme: `"trapez"`, which is the default, `"euler_a"`, `"euler_b"` or `"backward"`.
    vip: the prognosed velocity, as `"v"` or `"q / h"`. Without a flow, you set the advector.
    vip_scheme: `"extrapolate"`, which is the default, or `"predictor"`, which keeps waves stable.
    velocity, stream_function: the flow as an expression, in place of `vip`.
    prs_scheme: `"fft"`, `"cr"` or `"mr"`, for a pressure that keeps the `vip` free of divergence.
    solid: the condition that a point is land or building, as `"depth <= 0"`. Nothing enters it.
    bed: with `vip="q / h"`, the height of the ground under shallow water that may wet and dry.

    A mistake raises `ModelError` when the class is defined.
    """

    ADVECTEES: ClassVar[tuple[str, ...]]
    """The names of the transported scalars."""

    _blueprint: ClassVar[Blueprint]

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__()
        cls._blueprint = Blueprint(cls, Model, keywords)
        cls.ADVECTEES = cls._blueprint.advectees
        for name, declaration in cls._blueprint.own.items():
            setattr(cls, name, declaration)

    def __init__(
        self,
        grid: Iterable[Axis] | Axis,
        *,
        dt: float | None = None,
        adaptive: Adaptive | None = None,
        n_iters: int = 2,
        threads: int | None = None,
        simd: Simd | str | None = None,
        vip_eps: float | None = None,
        prs_tol: float | None = None,
        prs_max_iters: int | None = None,
        max_courant: float | None = None,
        max_divergence: float | None = None,
        comm: Any = None,
        progress: bool = False,
        warnings: bool = True,
        **parameters: Any,
    ) -> None:
        """Builds the model on a `grid`, with every field at 0. Each parameter is a keyword.

        dt: the time step. It is 1 where nothing is forced or prognosed, and else required.
        adaptive: lets the step follow the flow, as `mp.Adaptive(courant=0.5)`.
        n_iters: the number of passes. 1 is upwind, and with `iga` more than 2 mean 2.
        threads: the most threads to use. The default is `OMP_NUM_THREADS`, or else one per core.
        simd: the vector instructions to use. The default is the widest.
        vip_eps: with `vip="q / h"`, the velocity is 0 where h is at most this. With a `bed`, the
            default is about a millionth of the greatest depth, and else it is machine epsilon.
        prs_tol, prs_max_iters: where the pressure's iteration stops, and where it fails.
        max_courant, max_divergence: a prescribed advector that has more is refused.
        comm: a communicator of mpi4py, whose ranks split the first axis.
        progress: whether `advance` reports its progress. In a notebook it draws a bar.
        warnings: whether the model issues any `ModelWarning`.
        levels: with `coordinates="stretched"`, the height of each point of the last axis.
        heights: with `coordinates="terrain"`, a function that gives the height of each point, from
            arrays of where it would lie on the even grid.
        radius: with `coordinates="sphere"`. The default is the Earth's.
        """
        given = {name: value for name, value in locals().items() if name in _settings.NAMES}
        blueprint, grid = _blueprint_of(type(self)), Grid(grid)
        if len(grid) != len(blueprint.axes):
            raise InvalidError(
                f"`{blueprint.name}` has the axes {blueprint.axes}, and the grid has {len(grid)}; "
                "give one `mp.Axis` for each"
            )
        if setting := _settings.OF_COORDINATES.get(blueprint.coordinates):
            given[setting] = parameters.pop(setting, None)
        values = _parameter_values(blueprint, parameters, given)
        settings = _settings.checked(
            {**given, "progress": bool(progress), "warnings": bool(warnings)}
        )
        if settings["heights"] is not None:
            settings["heights"] = Terrain(settings["heights"], len(grid))
        self._solver = Solver(blueprint, grid, settings, values)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name == "_solver":
                raise UnknownAttributeError(
                    "the model is not built; call `super().__init__(grid, ..)`"
                )
            if inspect.getattr_static(self, name, None) is not None:
                # Its getter has failed, and says why.
                return object.__getattribute__(self, name)
            raise UnknownAttributeError(
                f"`{type(self).__name__}` has no `{name}`; {_hint(type(self), name)}"
            )

        def __setattr__(self, name: str, value: object) -> None:
            found = inspect.getattr_static(type(self), name, self)
            if found is self and name[:1] != "_" and not _is_annotated(type(self), name):
                raise UnknownAttributeError(
                    f"`{type(self).__name__}` has no `{name}` to set; {_hint(type(self), name)} For an "
                    "attribute of your own, annotate it in the class or start its name with `_`"
                )
            is_ours = name[:1] != "_" and found is vars(Methods).get(name)
            if is_ours and not getattr(found, "fset", None):
                setter = f"; use `set_{name}`" if hasattr(Methods, f"set_{name}") else ""
                raise UnknownAttributeError(f"a model's `{name}` cannot be assigned{setter}")
            super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = (_copies.portable(type(self)), _copies.State.of(self._solver))
        return _rebuild, arguments, {key: it for key, it in vars(self).items() if key != "_solver"}

    def __copy__(self) -> Self:
        other = cast(Self, _rebuild(type(self), _copies.State.of(self._solver)))
        vars(other).update({**vars(self), **vars(other)})
        return other

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        memo[id(self)] = other = self.__copy__()
        own = {key: it for key, it in vars(self).items() if key != "_solver"}
        vars(other).update(copy.deepcopy(own, memo))
        return other

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {' × '.join(map(str, self._solver.grid.shape))} points>"

    @classmethod
    def _repr_latex_(cls) -> str | None:
        return None if cls is Model else f"$${cls._blueprint.equations.latex()}$$"


def _hint(model: type[Model], name: str) -> str:
    declared = list(model._blueprint.declarations)
    for whole, components in model._blueprint.components.items():
        if name in components:
            return f"did you mean `{whole}[{components.index(name)}]`?"
    hint = _checks.suggestion(name, declared + [it for it in dir(model) if it[0] != "_"])
    return hint if hint.endswith("?") else f"it has {declared}."


def _is_annotated(model: type, name: str) -> bool:
    own = (owner for owner in model.__mro__ if owner not in Model.__mro__)
    return any(name in inspect.get_annotations(owner) for owner in own)


def _blueprint_of(model: type[Model]) -> Blueprint:
    if model is Model:
        raise ModelError('`mp.Model` has no equations; derive a class from it, with `dims="x y"`')
    for name in model._blueprint.declarations:
        if not isinstance(inspect.getattr_static(model, name, None), Declaration):
            raise ModelError(
                f"`{model.__name__}.{name}` was replaced after the class was compiled; set it on a "
                "model, or change it in a subclass"
            )
    return model._blueprint


def _parameter_values(
    blueprint: Blueprint, given: dict[str, Any], settings: Iterable[str]
) -> list[float | None]:
    for name in (name for name in given if name not in blueprint.parameters):
        needs = [kind for kind, it in _settings.OF_COORDINATES.items() if it == name]
        if name in blueprint.declarations:
            hint = f"build the model, and then set `model.{name}`"
        elif needs:
            hint = f'that is for a class with `coordinates="{needs[0]}"`'
        else:
            hint = _checks.suggestion(name, [*blueprint.parameters, *settings])
        raise ArgumentError(f"`{blueprint.name}` has no parameter or setting `{name}`; {hint}")
    defaults = {
        it: cast(Parameter, blueprint.declarations[it])._default for it in blueprint.parameters
    }
    return [
        _checks.real(it, given[it]) if it in given else defaults[it] for it in blueprint.parameters
    ]


def _rebuild(model: type[Model], state: _copies.State) -> Model:
    """Pickles name this function."""
    other = model.__new__(model)
    other._solver = state.solver(model._blueprint)
    return other

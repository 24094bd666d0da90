"""Write transport equations on a class, in nabla notation, and call `advance`.

    import numpy as np
    import mpdata as mp

    class Pond(mp.Model, dims="x y", vip="q / h", vip_scheme="predictor", opts="iga fct dfl"):
        h = mp.Scalar(unit="m")
        q = mp.Vector().rhs("-g h ∇h")
        g: float = 9.81

    pond = Pond([mp.Axis.rigid(101, step=10.0)] * 2, dt=0.5)
    pond.h = lambda x, y: 1 + 0.1 * np.exp(-((x - 300) ** 2 + (y - 400) ** 2) / 50**2)
    run = pond.run(until=120, interval=30)

`Model` tells what a class can declare, and all that a model can do.
"""

from ._errors import (
    ArgumentError,
    BlowUpError,
    BusyError,
    CourantError,
    DivergenceError,
    Error,
    FileError,
    ImplicitSolveError,
    InternalError,
    InvalidError,
    MixedSignsError,
    ModelError,
    ModelWarning,
    NonFiniteError,
    NotCyclicError,
    PressureError,
    RankError,
    StepTooSmallError,
    TooLargeError,
    UnbalancedError,
    UnknownAttributeError,
)
from ._fields import Aux, Components, Derived, Scalar, Tracers, Vector
from ._grid import Axis, Boundary, Grid
from ._input import Input
from ._model import Model
from ._native import VERSION as __version__
from ._record import Record
from ._settings import Adaptive, Outcome, Simd, StepLimit
from ._sinks import Checkpoint, Gnuplot, Netcdf, Plot

__all__ = [
    "Adaptive",
    "ArgumentError",
    "Aux",
    "Axis",
    "BlowUpError",
    "Boundary",
    "BusyError",
    "Checkpoint",
    "Components",
    "CourantError",
    "Derived",
    "DivergenceError",
    "Error",
    "FileError",
    "Gnuplot",
    "Grid",
    "ImplicitSolveError",
    "Input",
    "InternalError",
    "InvalidError",
    "MixedSignsError",
    "Model",
    "ModelError",
    "ModelWarning",
    "Netcdf",
    "NonFiniteError",
    "NotCyclicError",
    "Outcome",
    "Plot",
    "PressureError",
    "RankError",
    "Record",
    "Scalar",
    "Simd",
    "StepLimit",
    "StepTooSmallError",
    "TooLargeError",
    "Tracers",
    "UnbalancedError",
    "UnknownAttributeError",
    "Vector",
    "__version__",
]

# Tracebacks and pickles then name each class as users do, whichever private module holds it.
for _name in __all__[:-1]:
    globals()[_name].__module__ = __name__

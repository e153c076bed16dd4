"""The P_N equations of particle transport: a thin layer over the C library libpnbc.

Describe a `Problem` with axes, materials and sources. `converge` then reads detectors to a
tolerance, with error bars. Or a `SteadySolver` or a `Stepper` gives a `State` on your own grid,
which tells fluxes and readings. A `Response` adds gradients. Arrays are indexed [x, y, z], without
the axes that are absent. `pnbc.capi` has every function of the library.
"""

import importlib as _importlib
from types import ModuleType as _ModuleType

from . import capi
from ._library import query as _query
from .body import SurfaceValues
from .detectors import Detector
from .errors import (
    ArgumentError,
    Error,
    NumericalError,
    OutOfMemoryError,
    ResolutionWarning,
    ToleranceWarning,
    UnsupportedError,
)
from .gradient import Misfit, Response
from .grid import Axis, NodeValues
from .groups import GroupMaterial, GroupProblem, GroupSolver, GroupState
from .medium import Box, Field, Material
from .problem import Problem, Resolution
from .solvers import SteadySolver, Stepper
from .sources import Distribution, Source
from .state import EnergyBudget, ParticleBudget, State
from .study import Readings, converge, estimate_errors, graded_axes

__version__ = "{}.{}.{}".format(*_query(capi.pnbc_version))
__all__ = [
    "ArgumentError",
    "Axis",
    "Box",
    "Detector",
    "Distribution",
    "EnergyBudget",
    "Error",
    "Field",
    "GroupMaterial",
    "GroupProblem",
    "GroupSolver",
    "GroupState",
    "Material",
    "Misfit",
    "NodeValues",
    "NumericalError",
    "OutOfMemoryError",
    "ParticleBudget",
    "Problem",
    "Readings",
    "Resolution",
    "ResolutionWarning",
    "Response",
    "Source",
    "State",
    "SteadySolver",
    "Stepper",
    "ToleranceWarning",
    "SurfaceValues",
    "UnsupportedError",
    "capi",
    "converge",
    "estimate_errors",
    "graded_axes",
]


def __getattr__(name: str) -> _ModuleType:
    """`pnbc.epma`, the microanalysis, is loaded at its first use, since it needs xraylib."""
    if name == "epma":
        return _importlib.import_module(".epma", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

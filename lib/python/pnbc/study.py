"""Readings with error bars, on a grid and at a degree that the library chooses."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field
from typing import Any, Iterable, Optional, Union

import numpy as np
from numpy.typing import NDArray

from . import capi
from ._arguments import AXES, Array, filled, kept, names, require
from ._library import Callback, Function, Handle, locked, query
from ._progress import Progress, reporter
from .detectors import Detector
from .errors import ArgumentError, ToleranceWarning, UnsupportedError
from .grid import Axis
from .groups import GroupProblem, GroupState
from .problem import Problem
from .solvers import Stepper
from .sources import SourceLike, as_source
from .state import State

Detectors = Union[Detector, str, Iterable[Union[Detector, str]]]


@dataclass(frozen=True, eq=False)
class Readings:
    """The reading of each detector, with its estimated absolute error.

    Attributes:
        values: They are complex at a frequency. An error is then a distance in the complex plane.
        shares: The parts of `errors` that come from the "grid", the "degree" and the "step".
        met: Whether every error is within the tolerance. `estimate_errors` has none, so it is True.
        problem: The problem that gave `values`, for maps and gradients. Its degree is `degree`.
        state: Its steady state, or its state at the end of the run; None at a frequency.
        stepper: One that takes the steps of that run again; None without a run.
    """

    values: NDArray[Any]
    errors: Array
    shares: dict[str, Array]
    met: bool
    degree: int
    problem: Problem = field(repr=False)
    state: Union[State, GroupState, None] = field(repr=False)
    stepper: Optional[Stepper] = field(repr=False)

    def __str__(self) -> str:
        return ", ".join(map(_with_error, self.values, self.errors))


def _with_error(value: complex, error: float) -> str:
    """Shows the digits of a value down to the second of its error."""
    if not (value and 0 < error < math.inf):
        return f"{value:#.6g} +- {error:.2g}"
    size, last = (math.floor(math.log10(x)) for x in (abs(value), float(f"{error:.1e}") / 10))
    if size >= -4 and -12 <= last <= 0:
        return f"{value:.{-last}f} +- {error:.{-last}f}"
    return f"{value:.{max(size - last, 1)}e} +- {error:.1e}"


def _layered(own: Axis, *grading: Any) -> Axis:
    """An axis with the ends of `own`, from the arguments of `pnbc_sbp_create_layered`."""
    state = own.__getstate__()
    (first, (create, given)), *setters = state["_recipe"].items()
    periodic = create is capi.pnbc_sbp_create_periodic
    periodic = periodic or create is capi.pnbc_sbp_create_layered and given[-1]
    stretchings = capi.pnbc_sbp_set_map, capi.pnbc_sbp_set_refinement
    recipe = {first: (capi.pnbc_sbp_create_layered, (*grading, int(periodic)))}
    recipe.update((key, step) for key, step in setters if step[0] not in stretchings)
    axis: Axis = Axis.__new__(Axis)
    axis.__setstate__({**state, "_recipe": recipe, "_has_cells": True})
    return axis


def _rebuilt(problem: Problem, degree: int, axes: dict[str, Any]) -> Problem:
    """Repeats the calls that built a problem, so that the new one can be changed and pickled."""
    (_, (_, created)), *setters = problem._recipe.items()
    kind = GroupProblem if isinstance(problem, GroupProblem) else Problem
    twin: Problem = kind(degree, moments=_name_of("moments", created[1]), **axes)
    for key, (function, arguments) in setters:
        twin._set(function, *arguments, key=key)
    return twin


def _name_of(kind: str, number: int) -> str:
    return next(name for name, value in names(kind).items() if value == number)


class _Study(Handle):
    """The C study of one call, with the arguments that all the calls share."""

    def __init__(
        self,
        problem: Problem,
        detectors: Detectors,
        t: float,
        end: Optional[float],
        frequency: Optional[float],
        initial: Optional[SourceLike],
        stepper: Optional[Stepper],
    ) -> None:
        require("problem", problem, Problem)
        super().__init__(capi.pnbc_study_create)
        self._problem, self._t, self._end, self._frequency = problem, t, end, frequency
        asked = [detectors] if isinstance(detectors, (Detector, str)) else list(detectors)
        self._detectors: list[Detector] = []
        self._places = []  # of what was asked among the library's readings, where k is the last
        for detector in asked:
            if isinstance(detector, Detector):
                self._places.append(len(self._detectors))
                self._detectors.append(detector)
                capi.pnbc_study_add_detector(self, detector)
            elif isinstance(detector, str) and detector == "k":
                self._places.append(-1)
            else:
                raise TypeError(f'each detector must be a pnbc.Detector or "k", not {detector!r}')
        self._critical = -1 in self._places
        if stepper is not None:
            require("stepper", stepper, Stepper)
        if (end is not None) + (frequency is not None) + self._critical > 1:
            raise ArgumentError('give only one of end, frequency and "k"')
        if end is not None:
            start = None if initial is None else as_source(initial)
            self._set(capi.pnbc_study_set_run, t, end, start, stepper)
        elif initial is not None or stepper is not None:
            raise ArgumentError("initial and stepper are for a run, so they need end")
        elif frequency is not None:
            capi.pnbc_study_set_modulated(self, t, frequency)
        elif self._critical:
            capi.pnbc_study_set_criticality(self)
        else:
            capi.pnbc_study_set_steady(self, t)

    def run(self, progress: Progress, function: Function, *arguments: Any) -> None:
        describe = "work {:.1e}: the largest error is {:.2g} times the tolerance".format
        with reporter(progress, describe) as report:
            callback = Callback(report, progress=True)
            capi.pnbc_study_set_progress(self, callback, callback)
            function(self, self._problem, *arguments)

    def axes(self) -> dict[str, Axis]:
        """The graded axes, made by calls that a pickle can repeat."""
        axes = {}
        for d, own in self._problem._axes.items():
            count = query(capi.pnbc_study_grading, self, d, None, None, 0)[0]
            positions, sizes = np.empty((2, count))
            _, order, *cells = query(capi.pnbc_study_grading, self, d, positions, sizes, count)
            layers = kept("positions", positions), kept("sizes", sizes), count
            axes[AXES[d]] = _layered(own, order, *layers, *cells)
        return axes

    def readings(self, problem: Problem, met: bool) -> Readings:
        count = len(self._detectors) + self._critical
        values, errors = np.empty((2, count * (1 if self._frequency is None else 2)))
        capi.pnbc_study_readings(self, values, errors, values.size)
        numbers = values if self._frequency is None else values.view(complex)
        places = self._places
        shares = {
            name: filled(capi.pnbc_study_shares, self, cause, shape=(count,))[places]
            for name, cause in names("cause").items()
        }
        degree = query(capi.pnbc_study_degree, self)
        final = problem, self._state(problem, float(values[-1])), self._stepper()
        return Readings(numbers[places], errors[places], shares, met, degree, *final)

    def _state(self, problem: Problem, last_value: float) -> Union[State, GroupState, None]:
        if self._frequency is not None:
            return None
        if isinstance(problem, GroupProblem) and problem.groups:
            u = np.empty((problem.groups, problem.size))
            capi.pnbc_study_state(self, u, u.size)
            return GroupState(problem, u, last_value if self._critical else None, False)
        state = State(problem, t=self._t if self._end is None else self._end)
        capi.pnbc_study_state(self, state.array, problem.size)
        return state

    def _stepper(self) -> Optional[Stepper]:
        if self._end is None:
            return None
        number, step, tolerance = query(capi.pnbc_study_stepping, self)
        method = _name_of("method", number)
        control = tolerance if method == "implicit" else None
        return Stepper(method, max_step=step, tolerance=control, detectors=self._detectors)


def converge(
    problem: Problem,
    detectors: Detectors,
    tolerance: float = 0.01,
    *,
    absolute: float = 0.0,
    t: float = 0.0,
    end: Optional[float] = None,
    frequency: Optional[float] = None,
    initial: Optional[SourceLike] = None,
    stepper: Optional[Stepper] = None,
    max_bytes: float = capi.PNBC_DEFAULT_STUDY_BYTES,
    max_work: float = capi.PNBC_DEFAULT_STUDY_WORK,
    progress: Progress = None,
) -> Readings:
    """Reads detectors to a relative `tolerance`, whatever the problem's own cells and degree are.

    It builds the problem again on graded axes, and refines the grid, the degree and the step. If a
    limit comes first, it returns its best values and their errors, with a `ToleranceWarning`.

    Args:
        detectors: With a `GroupProblem`, one may be "k". That reads the multiplication factor, and
            the others then read the critical mode.
        absolute: An error that is small enough for any reading, such as one that is truly 0.
        t, end: Without `end`, the steady state at `t` is read. With it, the detectors are
            integrated over the time or energy from `t` to `end`.
        frequency: Modulates the sources, as in `Response`.
        initial: The intensity at the start of a run, given as a source.
        stepper: One of the method to use, in place of the one that should cost least.
        max_bytes: The most memory for one solve.
        max_work: The most for all solves, in unknowns evaluated. A core does some 3e8 a second.
        progress: True, or a function of the work so far and the largest error over its tolerance.
    """
    study = _Study(problem, detectors, t, end, frequency, initial, stepper)
    capi.pnbc_study_set_limits(study, max_bytes, max_work)
    met = np.zeros(1, np.intc)
    with locked(problem):
        study.run(progress, capi.pnbc_study_converge, tolerance, absolute, met)
        final = _rebuilt(problem, query(capi.pnbc_study_degree, study), study.axes())
    readings = study.readings(final, bool(met[0]))
    if not readings.met:
        warnings.warn(_shortfall(readings, tolerance, absolute), ToleranceWarning, stacklevel=2)
    return readings


def _shortfall(readings: Readings, tolerance: float, absolute: float) -> str:
    allowed = np.maximum(tolerance * np.abs(readings.values), absolute)
    with np.errstate(divide="ignore", invalid="ignore"):
        worst = int(np.nanargmax(readings.errors / allowed))
    _, cause = max((float(share[worst]), name) for name, share in readings.shares.items())
    return (
        f"the tolerance {tolerance:g} was not met within the limits: detector {worst} reads "
        f"{_with_error(readings.values[worst], readings.errors[worst])} at P{readings.degree}, and "
        f"most of that error is from the {cause}. Raise max_work and max_bytes, or give absolute= "
        "if the reading is next to 0"
    )


def estimate_errors(
    problem: Problem,
    detectors: Detectors,
    *,
    t: float = 0.0,
    end: Optional[float] = None,
    frequency: Optional[float] = None,
    initial: Optional[SourceLike] = None,
    stepper: Optional[Stepper] = None,
    max_bytes: float = capi.PNBC_DEFAULT_STUDY_BYTES,
    max_work: float = capi.PNBC_DEFAULT_STUDY_WORK,
    progress: Progress = None,
) -> Readings:
    """Reads detectors on the problem's own grid and degree, and estimates those readings' errors.

    The arguments are those of `converge`. A run takes the steps of `stepper`, or of `Stepper()`.
    """
    study = _Study(problem, detectors, t, end, frequency, initial, stepper)
    capi.pnbc_study_set_limits(study, max_bytes, max_work)
    problem._require_resolution()
    if isinstance(problem, GroupProblem) and len(set(problem._degrees)) > 1:
        raise UnsupportedError("an estimate needs one degree for all groups")
    study.run(progress, capi.pnbc_study_estimate)
    return study.readings(problem, True)


def graded_axes(
    problem: Problem,
    detectors: Detectors = (),
    *,
    level: int = 2,
    t: float = 0.0,
    end: Optional[float] = None,
    frequency: Optional[float] = None,
    initial: Optional[SourceLike] = None,
) -> dict[str, Axis]:
    """The axes that `converge` would use, by name, as in `Problem(degree, **axes)`.

    Nothing is solved. Each `level` from 0 to 8 has about 1.4 times the cells, or twice in a slab.
    """
    study = _Study(problem, detectors, t, end, frequency, initial, None)
    capi.pnbc_study_grade(study, problem, level)
    return study.axes()

"""The steady solver and the time steppers."""

from __future__ import annotations

import math
from typing import Any, Iterable, Optional, Union

from numpy.typing import ArrayLike

from . import capi
from ._arguments import Array, constant, filled, require
from ._library import Callback, Function, Pointer, Solver, locked, query, result
from ._progress import Progress, reporter
from ._warnings import record_of
from .detectors import Detector
from .errors import ArgumentError
from .grid import NodeValues
from .problem import Problem
from .state import State

# A look for negative values costs about a step. After fewer, it waits until the flux is read.
_STEPS_WORTH_A_CHECK = 10


class SteadySolver(Solver):
    """Solves du/dt = 0 and other linear problems, to the relative residual `tolerance`.

    It keeps its set-up until the medium changes, so use one solver for many sources. In each solve,
    `guess` is where the iteration starts, and `progress` is True or a function of the iteration and
    the residual. Ctrl-C, or an exception in that function, stops it, and `resume` goes on.

    A solve also ends once its residual is `reduction` times that of its guess. Use that, and not a
    loose tolerance, within an outer iteration.
    """

    _adjoint = False  # of the latest solve

    def __init__(
        self, *, tolerance: float = 1e-8, max_iterations: int = 100_000, reduction: float = 0.0
    ) -> None:
        super().__init__(capi.pnbc_steady_create)
        self.set_tolerance(tolerance)
        self.set_max_iterations(max_iterations)
        if reduction:
            self._set(capi.pnbc_steady_set_reduction, reduction)
        self._t = 0.0

    def set_tolerance(self, tolerance: float) -> None:
        """Sets the relative residual to reach."""
        self._set(capi.pnbc_steady_set_tolerance, tolerance)

    def set_max_iterations(self, iterations: int) -> None:
        """Sets the most iterations that one call may take."""
        self._set(capi.pnbc_steady_set_max_iterations, iterations)

    def solve(
        self,
        problem: Problem,
        *,
        t: float = 0.0,
        guess: Optional[ArrayLike] = None,
        progress: Progress = None,
    ) -> State:
        """The steady state for the materials and sources at `t`."""
        state = State(problem, guess, t=t)
        state.adjoint = False
        self._run(capi.pnbc_steady_solve, state, progress, t)
        state._start_history()
        state._warn_if_negative(asked=False)
        return state

    def solve_adjoint(
        self,
        problem: Problem,
        detector: Union[Detector, ArrayLike],
        *,
        t: float = 0.0,
        guess: Optional[ArrayLike] = None,
        progress: Progress = None,
    ) -> State:
        """The v with J* v + d = 0, where d is a state or the adjoint source of a detector.

        Its product with the "sources" of `Problem.evaluate` is <d, u> for their steady state u.
        """
        v = State(problem, guess, t=t)
        v.adjoint = True
        with locked(self, problem):
            if isinstance(detector, Detector):
                detector = problem.adjoint_source(detector, t)
            d = problem._vector("detector", detector)
            return self._run(capi.pnbc_steady_solve_adjoint, v, progress, t, d)

    def solve_shifted(
        self,
        problem: Problem,
        shift: float,
        b: ArrayLike,
        *,
        adjoint: bool = False,
        t: float = 0.0,
        guess: Optional[ArrayLike] = None,
        progress: Progress = None,
    ) -> State:
        """The x with (shift - J) x = b, or with the adjoint J* in place of J.

        With slowing down J is per unit of energy lost: the negative of `Problem.operator`.
        """
        x = State(problem, guess, t=t)
        x.adjoint = adjoint
        solve = capi.pnbc_steady_solve_shifted
        if adjoint:
            solve = capi.pnbc_steady_solve_shifted_adjoint
        return self._run(solve, x, progress, t, shift, problem._vector("b", b))

    def resume(self, problem: Problem, *, progress: Progress = None) -> State:
        """Takes up the latest solve, which was stopped or ran out of iterations."""
        with self._lock:
            state = State(problem, t=self._t)
            state.adjoint = self._adjoint
            return self._run(capi.pnbc_steady_resume, state, progress)

    def _run(self, solve: Function, state: State, progress: Progress, *inputs: Any) -> State:
        state.problem._warn_if_coarse(state.t)
        with self._lock, reporter(progress, "iteration {}: residual {:.1e}".format) as report:
            callback = Callback(report, progress=True)
            capi.pnbc_steady_set_progress(self, callback, callback)
            self._t, self._adjoint = state.t, state.adjoint
            solve(self, state.problem, *inputs, state.array)
            self._carried = None
        return state

    def _work(self) -> int:
        return int(query(capi.pnbc_steady_result, self)[0])

    @result
    def iterations(self) -> int:
        """Those of the latest solve."""
        return self._work()

    @result
    def residual(self) -> float:
        """The relative residual of the latest solve, also if it did not converge."""
        return float(query(capi.pnbc_steady_result, self)[1])


def _report_state(report: Any, state: State, t: float, u: Pointer) -> None:
    state.t = t
    report(state)


class Stepper(Solver):
    """Advances states in time or energy, and integrates detectors on the way.

    Args:
        method: "strang" is the fastest, "rk4" has fourth order, and "implicit" suits graded cells.
        max_step: A limit on the size of a step, for accuracy.
        tolerance: The error that the implicit method allows in a step.
        detectors: Each gives an entry of `readings`.
        maps: Detectors that each give an entry of `maps`.
    """

    def __init__(
        self,
        method: str = "strang",
        *,
        max_step: Optional[float] = None,
        tolerance: Optional[float] = None,
        detectors: Iterable[Detector] = (),
        maps: Iterable[Detector] = (),
    ) -> None:
        super().__init__(capi.pnbc_stepper_create, constant("method", method))
        self._method = method
        self._detectors, self._mapped = tuple(detectors), tuple(maps)
        self._latest: Optional[Problem] = None
        if max_step is not None:
            self._set(capi.pnbc_stepper_set_max_step, max_step)
        if tolerance is not None:
            self._set(capi.pnbc_stepper_set_tolerance, tolerance)
        for number, detector in enumerate(self._detectors + self._mapped):
            require("each detector", detector, Detector)
            mapped = number >= len(self._detectors)
            add = capi.pnbc_stepper_add_map if mapped else capi.pnbc_stepper_add_detector
            self._set(add, detector, key=("detector", number))

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_latest": None}

    def advance(
        self, state: State, end: float, *, progress: Progress = None, every: Optional[int] = None
    ) -> None:
        """Advances `state` in place, from `state.t` to `end`.

        After Ctrl-C, or an exception in a callback, the state holds the last whole step and its t.

        Args:
            progress: True, or a function of the state, which is also called at the end.
            every: The steps between those calls, and between looks for Ctrl-C. By default, as many
                as take a few tenths of a second.
        """
        require("state", state, State)
        problem, start = state.problem, state.t
        problem._warn_if_coarse(start)
        if state._since() is None and state._is_positive():
            state._start_history()

        def describe(now: State) -> str:
            return f"{(now.t - start) / (end - start):4.0%}, t = {now.t:g}"

        with self._lock, reporter(progress, describe) as report:
            callback = Callback(_report_state, report, state, progress=True)
            interval = self._interval(problem.size) if every is None else every
            capi.pnbc_stepper_set_progress(self, interval, callback, callback)
            self._latest = problem
            try:
                capi.pnbc_stepper_advance(self, problem, end, state._t, state.array)
            except BaseException:
                if state.t == start:  # the library may still hold the maps of another problem
                    self._latest = None
                raise
            self._carried = None
        problem._warn_if_coarse(state.t)
        self._warn_of_maps(state, start)
        if self._detectors:
            state._warn_of_readings(self._detectors, self.readings, abs(state.t - start))
        elif not self._mapped and self.steps >= _STEPS_WORTH_A_CHECK:
            state._warn_if_negative(asked=False)

    def _warn_of_maps(self, state: State, start: float) -> None:
        """Those of currents under slowing down. Without a history, they have no sign to keep."""
        problem, since = state.problem, state._since()
        currents = [n for n, detector in enumerate(self._mapped) if detector._normal is not None]
        if not currents or not any(material._slows for material, _ in problem._mixture):
            return
        maps, check = self.maps, record_of(problem).check
        span, limit = (start if since is None else since, state.t), math.inf if since is None else 1
        for n in currents:
            values = maps[n].values.ravel()
            if values.size > 1:
                inputs = problem, *span, self._mapped[n], values, values.size
                check(capi.pnbc_warnings_check_map, *inputs, negative=limit)

    def _interval(self, size: int) -> int:
        """By size and not by the clock, so that a run always gives the same bits."""
        if self._method == "strang":
            # A report costs half a step, and ends a group of steps that share a pass over memory.
            return 16 * min(max(round(1e7 / size), 1), 64)
        return min(max(round(2e7 / size), 1), 256) if self._method == "rk4" else 1

    def _work(self) -> int:
        return int(query(capi.pnbc_stepper_steps, self))

    @result
    def steps(self) -> int:
        """Those of the latest `advance`."""
        return self._work()

    @result
    def readings(self) -> Array:
        """The integral of each of `detectors` over the latest `advance`, as far as it has got."""
        count = len(self._detectors) + len(self._mapped)
        return filled(capi.pnbc_stepper_readings, self, shape=(count,))[: len(self._detectors)]

    @result
    def maps(self) -> list[NodeValues]:
        """Likewise the integral of each of `maps`, at every node."""
        if self._latest is None:
            raise ArgumentError("the stepper has no maps, as it has not advanced a state")
        return [
            self._latest._on_nodes(capi.pnbc_stepper_map, self, number, plane=detector._plane)
            for number, detector in enumerate(self._mapped, len(self._detectors))
        ]

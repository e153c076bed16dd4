"""The readings of many detectors for many sources, their gradients, and a misfit to minimise."""

from __future__ import annotations

import math
from typing import Any, ContextManager, Iterable, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import capi
from ._arguments import Array, constant, filled, kept, reals, require
from ._library import Callback, Exclusive, Function, locked
from ._progress import Progress, reporter
from ._warnings import record_of
from .detectors import Detector
from .errors import ArgumentError
from .problem import Problem
from .solvers import SteadySolver, Stepper
from .sources import SourceLike, as_source
from .state import State, start_of

OnFace = tuple[str, SourceLike]


class Response(Exclusive):
    """What each of some detectors reads for each of some sources, as a function of the densities.

    `sources` in the volume, `inflows` and `beams` are numbered in that order. The last two are
    pairs (face, source). Each is read alone, in place of the problem's own sources. If there are
    none, all of the problem's own count as one.

    Args:
        solver: A `SteadySolver` reads steady states at `t`, and is the default. A `Stepper`, but
            not one of "rk4", integrates the detectors from `t` to `end`.
        t: By default that of `initial` if it is a `State`, or else 0.
        initial: The state at `t` for a stepper, in place of zeros. Only without sources here.
        max_states: The most to store for the gradient. The others are computed again.
    """

    _rank = 0

    def __init__(
        self,
        problem: Problem,
        detectors: Iterable[Detector],
        *,
        sources: Iterable[SourceLike] = (),
        inflows: Iterable[OnFace] = (),
        beams: Iterable[OnFace] = (),
        solver: Union[SteadySolver, Stepper, None] = None,
        t: Optional[float] = None,
        end: Optional[float] = None,
        initial: Optional[ArrayLike] = None,
        max_states: Optional[int] = None,
    ) -> None:
        require("problem", problem, Problem)
        if isinstance(solver, Stepper) != (end is not None):
            raise ArgumentError("a Stepper as the solver needs end, and end needs a Stepper")
        if initial is not None and end is None:
            raise ArgumentError("initial is for a Stepper; a steady state has no start")
        super().__init__(capi.pnbc_response_create)
        self._problem, self._t, self._end = problem, start_of(initial, t), end
        self._solver = solver or SteadySolver()
        self._initial = None if initial is None else problem._vector("initial", initial).copy()
        if max_states is not None:
            self._set(capi.pnbc_response_set_states, max_states)
        count = self._add(capi.pnbc_response_add_source, ([as_source(s)] for s in sources))
        count += self._add(capi.pnbc_response_add_inflow, map(_on_face, inflows))
        count += self._add(capi.pnbc_response_add_beam, map(_on_face, beams))
        detectors = list(detectors)
        for detector in detectors:
            require("each detector", detector, Detector)
        self._add(capi.pnbc_response_add_detector, ([detector] for detector in detectors))
        self._shape = max(count, 1), len(detectors)

    def _add(self, function: Function, each: Iterable[list[Any]]) -> int:
        count = 0
        for count, arguments in enumerate(each, 1):
            self._set(function, *arguments, key=(function.__name__, count))
        return count

    def _locked(self) -> ContextManager[None]:
        return locked(self, self._solver, self._problem)

    def _warn_if_coarse(self, t: float) -> None:
        problem, record = self._problem, record_of(self)
        with self._locked():
            if problem._is_new_to(record, t):
                check = capi.pnbc_warnings_check_response
                record.sound = record.check(check, self, problem, t, t, None, 0)
                record.judged = problem._changes, t

    def _warn_if_negative(self, readings: Array) -> None:
        problem, record = self._problem, record_of(self)
        if readings.min() >= 0 or not record.sound:
            return
        if self._initial is None or State(problem, self._initial, t=self._t)._is_positive():
            run = self._t, self._t if self._end is None else self._end, readings, readings.size
            record.check(capi.pnbc_warnings_check_response, self, problem, *run)

    @property
    def problem(self) -> Problem:
        """The problem, whose densities may be changed between readings."""
        return self._problem

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of sources and of detectors."""
        return self._shape

    def readings(self, *, progress: Progress = None) -> Array:
        """Runs the problem as it is now, and returns the readings [source, detector].

        `progress` is True, or a function of the fraction that is done.
        """
        self._warn_if_coarse(self._t)
        readings = np.empty(self._shape)
        run: tuple[Any, ...] = capi.pnbc_response_solve, self._solver, self._problem, self._t
        if self._end is not None:
            run = capi.pnbc_response_advance, *run[1:], self._end, self._initial
        self._run(progress, *run, readings, readings.size)
        if self._end is not None:
            self._warn_if_coarse(self._end)
        self._warn_if_negative(readings)
        return readings

    def gradients(self, weights: ArrayLike, *, progress: Progress = None) -> list[Optional[Array]]:
        """The gradient of sum(weights * readings) by the density of each material.

        It is for the latest `readings`, and the problem must not have changed since. Each gradient
        has the shape of that density's `values`, or is None if the density is a function.
        """
        array = reals("weights", weights, self._shape)
        with self._locked():
            self._run(progress, capi.pnbc_response_differentiate, self._problem, array, array.size)
            return [
                None
                if field._values is None
                else filled(capi.pnbc_response_gradient, self, index, shape=field._values.shape)
                for index, (_, field) in enumerate(self._problem._mixture)
            ]

    def _run(self, progress: Progress, function: Function, *arguments: Any) -> None:
        with self._lock, reporter(progress, "{:4.0%}".format) as report:
            callback = Callback(report, progress=True)
            capi.pnbc_response_set_progress(self, callback, callback)
            function(self, *arguments)


def _on_face(pair: OnFace) -> list[Any]:
    face, source = pair
    return [constant("face", face), as_source(source)]


class Misfit:
    """Half the sum of ((readings - measured) / sigma)^2, as a function of one material's density.

    `scipy.optimize.minimize(misfit, misfit.values.ravel(), jac=True, bounds=...)` fits that
    density. It needs bounds, as a density must not be negative.

    Args:
        measured: An array [source, detector].
        sigma: The standard deviations, which broadcast against it. Infinity leaves a reading out,
            whatever was measured there.
        material: The number of the material. Its density is made of voxels, or is a constant.
    """

    def __init__(
        self, response: Response, measured: ArrayLike, *, sigma: ArrayLike = 1.0, material: int = 0
    ) -> None:
        require("response", response, Response)
        self._response, self._material = response, material
        given = reals("measured", measured, response.shape)
        spread = kept("sigma", sigma)
        try:
            self._sigma = np.broadcast_to(spread, response.shape)
        except ValueError:
            message = f"sigma has the shape {spread.shape}; it must broadcast to {response.shape}"
            raise ArgumentError(message) from None
        self._measured = np.where(np.isposinf(self._sigma), 0.0, given)
        if not np.isfinite(self._measured).all() or not (self._sigma > 0).all():
            raise ArgumentError("measured must be finite where sigma is, and sigma above 0")

    @property
    def values(self) -> Array:
        """The voxels of the density that the problem has now."""
        return self._response.problem.density(self._material).values

    def __call__(self, values: ArrayLike) -> tuple[float, Array]:
        """Gives the problem this density, and returns the misfit and its gradient.

        `values` has the shape of the voxels, or is their `ravel()`. So is the gradient.
        """
        problem, given = self._response.problem, reals("values", values)
        with self._response._locked():
            shape = self.values.shape
            voxels = given.reshape(shape) if given.shape == (math.prod(shape),) else given
            problem.set_density(self._material, problem.density(self._material).with_values(voxels))
            residuals = (self._response.readings() - self._measured) / self._sigma
            gradient = self._response.gradients(residuals / self._sigma)[self._material]
        return float(np.sum(residuals**2) / 2), np.asarray(gradient).reshape(given.shape)

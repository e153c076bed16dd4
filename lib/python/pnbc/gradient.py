"""The readings of many detectors for many sources, their derivatives, and a misfit to fit."""

from __future__ import annotations

import dataclasses
import math
import operator
from typing import Any, ContextManager, Iterable, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import capi
from ._arguments import Array, constant, filled, kept, reals, require
from ._library import Callback, Exclusive, Function, locked, real
from ._memory import require_memory
from ._progress import Progress, reporter
from ._warnings import record_of
from .detectors import Detector
from .errors import ArgumentError
from .grid import NodeValues
from .problem import Problem
from .solvers import SteadySolver, Stepper
from .sources import SourceLike, as_source
from .state import State, start_of

OnFace = tuple[str, SourceLike]
Property = tuple[int, str]
Values = NDArray[Any]  # real, or complex at a frequency

_DEFAULT_STATES = 20


class Response(Exclusive):
    """What each of some detectors reads for each of some sources, as a function of the medium.

    `sources` in the volume, `inflows` and `beams` are numbered in that order. The last two are
    pairs (face, source). Each is read alone, in place of the problem's own sources. If there are
    none, all of the problem's own count as one.

    Args:
        solver: A `SteadySolver` reads steady states at `t`, and is the default. A `Stepper`, but
            not one of "rk4", integrates the detectors from `t` to `end`.
        t: By default that of `initial` if it is a `State`, or else 0.
        initial: The state at `t` for a stepper, in place of zeros. Only without sources here.
        max_states: The most to store for the gradient. The others are computed again.
        frequency: Modulates the sources at this many cycles per unit of time, which the problem's
            speed sets. Readings are then complex: the transform, with exp(-2 pi i frequency t), of
            the response to a flash. It needs a `SteadySolver`.
    """

    _rank = 0
    _frequency: Optional[float] = None
    _planes: tuple[Any, ...] = ()
    _states_are_chosen = True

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
        frequency: Optional[float] = None,
    ) -> None:
        require("problem", problem, Problem)
        if isinstance(solver, Stepper) != (end is not None):
            raise ArgumentError("a Stepper as the solver needs end, and end needs a Stepper")
        if initial is not None and end is None:
            raise ArgumentError("initial is for a Stepper; a steady state has no start")
        if frequency is not None:
            if end is not None:
                raise ArgumentError("frequency is for a SteadySolver; it takes no steps in time")
            self._frequency = float(real("frequency", frequency))
        super().__init__(capi.pnbc_response_create)
        self._states_are_chosen = max_states is not None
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
        self._planes = tuple(detector._plane for detector in detectors)

    def _add(self, function: Function, each: Iterable[list[Any]]) -> int:
        count = 0
        for count, arguments in enumerate(each, 1):
            self._set(function, *arguments, key=(function.__name__, count))
        return count

    def _locked(self) -> ContextManager[None]:
        return locked(self, self._solver, self._problem)

    def _warn_if_coarse(self, t: float) -> None:
        self._problem._require_resolution()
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

    @property
    def frequency(self) -> Optional[float]:
        """That of the sources, or None if they are not modulated."""
        return self._frequency

    def _empty(self, *shape: int) -> Values:
        return np.empty(shape, float if self._frequency is None else complex)

    def readings(self, *, progress: Progress = None) -> Values:
        """Runs the problem as it is now, and returns the readings [source, detector].

        `progress` is True, or a function of the fraction that is done.
        """
        self._warn_if_coarse(self._t)
        readings = self._empty(*self._shape)
        run: tuple[Any, ...] = capi.pnbc_response_solve, self._solver, self._problem, self._t
        if self._end is not None:
            run = capi.pnbc_response_advance, *run[1:], self._end, self._initial
        elif self._frequency is not None:
            run = capi.pnbc_response_solve_modulated, *run[1:], self._frequency
        self._run(progress, *run, *_doubles(readings))
        if self._end is not None:
            self._warn_if_coarse(self._end)
        if self._frequency is None:
            self._warn_if_negative(readings)
        return readings

    def _weights(self, weights: ArrayLike) -> tuple[Array, int]:
        if self._frequency is None:
            return _doubles(reals("weights", weights, self._shape))
        return _doubles(_complexes("weights", weights, self._shape))

    def gradients(self, weights: ArrayLike, *, progress: Progress = None) -> list[Optional[Array]]:
        """The gradient of sum(weights * readings) with respect to the density of each material.

        It is for the latest `readings`, and the problem must not have changed since. Each gradient
        has the shape of that density's `values`, or is None if the density is a function. At a
        frequency, the sum is the real part of sum(conj(weights) * readings).
        """
        given = self._weights(weights)
        with self._locked():
            self._run(progress, capi.pnbc_response_differentiate, self._problem, *given)
            return [
                None
                if field._values is None
                else filled(capi.pnbc_response_gradient, self, index, shape=field._values.shape)
                for index, (_, field) in enumerate(self._problem._mixture)
            ]

    def property_gradient(
        self, weights: ArrayLike, properties: Iterable[Property], *, progress: Progress = None
    ) -> Array:
        """As `gradients`, with respect to each of the properties that `property_jacobian` takes."""
        variables = _variables(_only_properties(properties))
        gradient = np.empty(variables[-1])
        inputs = self._problem, *self._weights(weights), *variables, *_doubles(gradient)
        self._run(progress, capi.pnbc_response_differentiate_variables, *inputs)
        return gradient

    def jacobians(
        self, materials: Optional[Iterable[int]] = None, *, progress: Progress = None
    ) -> list[Optional[Values]]:
        """The derivative of every reading with respect to every voxel, for each material.

        Each is an array [source, detector, voxels...], or None if the density is a function or the
        material is not among `materials`. They are for the problem as it is now. Steady or at a
        frequency, they take one solve for each source and each detector, `readings` included.
        """
        with self._locked():
            voxels = [field._values for _, field in self._problem._mixture]
            chosen = range(len(voxels)) if materials is None else sorted(set(materials))
            if not set(chosen) <= set(range(len(voxels))):
                raise ArgumentError(f"materials is {chosen}; the problem has {len(voxels)}, from 0")
            shapes = {m: v.shape for m, v in enumerate(voxels) if m in chosen and v is not None}
            sizes = [math.prod(self._shape + shape) for shape in shapes.values()]
            flat = self._jacobian([(m, "density") for m in shapes], sum(sizes), progress)
        found: list[Optional[Values]] = [None] * len(voxels)
        for (m, shape), block in zip(shapes.items(), np.split(flat, np.cumsum(sizes[:-1], 0, int))):
            x_last = block.reshape(self._shape + shape[::-1])
            found[m] = x_last.transpose(0, 1, *range(x_last.ndim - 1, 1, -1))
        return found

    def property_jacobian(
        self, properties: Iterable[Property], *, progress: Progress = None
    ) -> Values:
        """As `jacobians`, but one array [source, detector, property].

        A property is a pair of a material's number and "absorption", "scattering" or "g", as that
        `Material` was given them. Each varies with the other two held fixed.
        """
        chosen = _only_properties(properties)
        flat = self._jacobian(chosen, len(chosen) * math.prod(self._shape), progress)
        return np.moveaxis(flat.reshape(len(chosen), *self._shape), 0, -1)

    def _jacobian(self, chosen: list[Property], size: int, progress: Progress) -> Values:
        require_memory("the Jacobian", size * self._empty(0).itemsize)
        flat = self._empty(size)
        if not chosen:
            return flat
        variables = _variables(chosen)
        with self._locked():
            if self._end is None and not self._states_are_chosen:  # so that none is solved twice
                first = min(self._shape[0], (1 + (self._frequency is not None)) * self._shape[1])
                self._set(capi.pnbc_response_set_states, max(first, _DEFAULT_STATES))
            inputs = self._problem, *variables, *_doubles(flat)
            self._run_on_readings(progress, capi.pnbc_response_jacobian, *inputs)
        return flat

    def _run_on_readings(self, progress: Progress, function: Function, *arguments: Any) -> None:
        """The library refuses at once if it has no readings of the problem as it is now."""
        try:
            return self._run(progress, function, *arguments)
        except ArgumentError as error:
            if "no readings yet" not in str(error) and "readings again" not in str(error):
                raise
        self.readings(progress=progress)
        self._run(progress, function, *arguments)

    def map(self, source: int, detector: int, *, progress: Progress = None) -> NodeValues:
        """What one steady or modulated reading counts at each node, as `State.map` gives it."""
        if detector not in range(len(self._planes)):
            raise ArgumentError(f"detector is {detector!r}; there are {len(self._planes)}, from 0")
        found: list[Values] = []

        def write(real_part: Array, length: int) -> None:
            found.append(self._empty(*real_part.shape))
            inputs = self._problem, source, detector, *_doubles(found[0])
            self._run_on_readings(progress, capi.pnbc_response_map, *inputs)

        with self._locked():
            nodes = self._problem._on_nodes(write, plane=self._planes[detector])
        return dataclasses.replace(nodes, values=found[0].T)

    def _run(self, progress: Progress, function: Function, *arguments: Any) -> None:
        with self._lock, reporter(progress, "{:4.0%}".format) as report:
            callback = Callback(report, progress=True)
            capi.pnbc_response_set_progress(self, callback, callback)
            function(self, *arguments)


def _doubles(array: Values) -> tuple[Array, int]:
    """A contiguous array as the library takes it, with a complex number as two doubles."""
    flat = array.reshape(-1).view(np.float64)
    return flat, flat.size


def _complexes(name: str, values: ArrayLike, shape: tuple[int, int]) -> Values:
    given: Values = np.asanyarray(values)
    array = np.empty(shape, complex)
    array.real, array.imag = reals(name, given.real, shape), reals(name, given.imag, shape)
    return array


def _only_properties(properties: Iterable[Property]) -> list[Property]:
    chosen = list(properties)
    for pair in chosen:
        if not isinstance(pair, (tuple, list)) or len(pair) != 2 or pair[1] == "density":
            allowed = 'a pair of a material and "absorption", "scattering" or "g"'
            raise ArgumentError(f"a property is {pair!r}; it must be {allowed}")
    return chosen


def _variables(chosen: list[Property]) -> tuple[NDArray[np.intc], NDArray[np.intc], int]:
    numbers = [operator.index(material) for material, _ in chosen]
    materials = np.clip(numbers, -(2**31), 2**31 - 1).astype(np.intc)  # the library checks them
    properties = np.array([constant("property", name) for _, name in chosen], np.intc)
    return materials, properties, len(chosen)


def _on_face(pair: OnFace) -> list[Any]:
    face, source = pair
    return [constant("face", face), as_source(source)]


class Misfit:
    """Half the sum of ((readings - measured) / sigma)^2, as a function of one material's density.

    `scipy.optimize.minimize(misfit, misfit.values.ravel(), jac=True, bounds=...)` fits that
    density. It needs bounds, as a density must not be negative.

    At a frequency it fits log amplitude and phase: the residual is the logarithm of readings /
    measured, whose real part is divided by `sigma` and whose imaginary part by `sigma_phase`.

    Args:
        measured: An array [source, detector].
        sigma: The standard deviations, which broadcast against it. Infinity leaves a reading out,
            whatever was measured there.
        material: The number of the material. Its density is made of voxels, or is a constant.
        sigma_phase: Those of the phase, in radians; by default the same as `sigma`.
    """

    _sigma_phase: Optional[Array] = None

    def __init__(
        self,
        response: Response,
        measured: ArrayLike,
        *,
        sigma: ArrayLike = 1.0,
        material: int = 0,
        sigma_phase: Optional[ArrayLike] = None,
    ) -> None:
        require("response", response, Response)
        self._response, self._material = response, material
        self._sigma = _deviations("sigma", sigma, response.shape)
        unused = np.isposinf(self._sigma)
        if response.frequency is None:
            if sigma_phase is not None:
                raise ArgumentError("sigma_phase is for a response with a frequency")
            self._measured = np.where(unused, 0.0, reals("measured", measured, response.shape))
        else:
            of_phase = sigma if sigma_phase is None else sigma_phase
            self._sigma_phase = _deviations("sigma_phase", of_phase, response.shape)
            unused = unused & np.isposinf(self._sigma_phase)
            self._measured = np.where(unused, 1.0, _complexes("measured", measured, response.shape))
            if (self._measured == 0).any():
                raise ArgumentError("measured has a 0, which has no logarithm and no phase")
        if not np.isfinite(self._measured).all():
            raise ArgumentError("measured must be finite where sigma is")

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
            residuals, weights = self._residuals(self._response.readings())
            gradient = self._response.gradients(weights)[self._material]
        return float(np.sum(abs(residuals) ** 2) / 2), np.asarray(gradient).reshape(given.shape)

    def _residuals(self, readings: Values) -> tuple[Values, Values]:
        """They come with the derivative of the misfit with respect to each reading."""
        sigma, phase = self._sigma, self._sigma_phase
        if phase is None:
            residuals = (readings - self._measured) / sigma
            return residuals, residuals / sigma
        readings = np.where(np.isposinf(sigma) & np.isposinf(phase), 1.0, readings)
        if (readings == 0).any():
            raise ArgumentError("a reading is 0, and has no logarithm; give it an infinite sigma")
        log = np.log(readings / self._measured)
        residuals = log.real / sigma + 1j * (log.imag / phase)
        return residuals, (residuals.real / sigma + 1j * (residuals.imag / phase)) / readings.conj()


def _deviations(name: str, sigma: ArrayLike, shape: tuple[int, int]) -> Array:
    spread = kept(name, sigma)
    if not (spread > 0).all():
        raise ArgumentError(f"{name} must be above 0")
    try:
        return np.broadcast_to(spread, shape)
    except ValueError:
        message = f"{name} has the shape {spread.shape}; it must broadcast to {shape}"
        raise ArgumentError(message) from None

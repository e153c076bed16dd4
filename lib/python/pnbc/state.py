"""The unknowns of a problem at one time or energy, and what they mean."""

from __future__ import annotations

import functools
import warnings
from contextlib import contextmanager
from numbers import Real
from typing import Any, Callable, Iterator, NamedTuple, Optional, Sequence, TypeVar, Union, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import capi
from ._arguments import Array, constant, filled, names, reals, require, x_fastest
from ._library import Function, locked, query, real
from ._warnings import record_of
from .detectors import Detector
from .grid import NodeValues
from .medium import FieldLike, as_field
from .problem import Moment, Problem
from .sources import Distribution, Source, as_source

# The moments on whose nodes the currents live. The other quantities are on those of moment 0.
_CURRENT_MOMENTS = {"current_x": 3, "current_y": 1, "current_z": 2}

_Method = TypeVar("_Method", bound=Callable[..., Any])


class ParticleBudget(NamedTuple):
    """Particles per unit of time, or of energy lost. The currents are by the name of the face."""

    entering: dict[str, float]
    leaving: dict[str, float]
    absorbed: float
    emitted: float


class EnergyBudget(NamedTuple):
    """The terms of the rate of change of `State.energy`; `weight` comes from a change of m."""

    faces: dict[str, float]
    relaxation: float
    sources: float
    weight: float


def _by_face(terms: list[float], first: int, surface: int) -> dict[str, float]:
    """Only a problem with a body has a term for its surface."""
    places = {name: first + face for name, face in names("face").items()} | {"surface": surface}
    return {name: terms[place] for name, place in places.items() if place < len(terms)}


def _described(method: _Method) -> _Method:
    """Marks a method whose result holds the problem's sources, unless the state is an adjoint."""

    @functools.wraps(method)
    def call(state: State, *arguments: Any, **options: Any) -> Any:
        with state._sources_if_forward():
            return method(state, *arguments, **options)

    return cast(_Method, call)


class State:
    """The unknowns of a problem at the time or energy `t`.

    They start as zeros, or as `initial`: the intensity of a source, or a copy of another state or
    its array. `t` is by default that of the other state, or else 0.

    Quantities include uncollided beams, and moments do not. A quantity is "scalar_flux",
    "current_x", "current_y", "current_z", "absorption" or "particles".
    A moment is the index l*l + l + k, or the pair (l, k).

    The sources play no part in an adjoint state, so all that it gives leaves them out.
    """

    # The t since which the sources have acted on a positive state, and the problem's changes then.
    _history: Optional[tuple[float, int]] = None
    _adjoint = False

    def __init__(
        self,
        problem: Problem,
        initial: Union[Source, Distribution, ArrayLike, None] = None,
        *,
        t: Optional[float] = None,
    ) -> None:
        require("problem", problem, Problem)
        self._problem = problem
        self._array = problem._zeros()
        # A stepper writes here itself, so not even Ctrl-C can part the time from the unknowns.
        self._t = np.array([start_of(initial, t)])
        if isinstance(initial, Real):
            initial = Distribution(float(initial))
        if isinstance(initial, (Source, Distribution)):
            capi.pnbc_rhs_set_state(problem, as_source(initial), self.t, self._array)
        elif initial is not None:
            self._array[:] = problem._vector("initial", initial)
            self._adjoint = isinstance(initial, State) and initial._adjoint

    @property
    def problem(self) -> Problem:
        """The problem whose unknowns these are."""
        return self._problem

    @property
    def adjoint(self) -> bool:
        """Whether it is an adjoint state. Set this for one that you make from arrays."""
        return self._adjoint

    @adjoint.setter
    def adjoint(self, adjoint: bool) -> None:
        self._adjoint = bool(adjoint)

    @property
    def t(self) -> float:
        """The time or energy. It can be set."""
        return float(self._t[0])

    @t.setter
    def t(self, t: float) -> None:
        self._t[0] = float(real("t", t))

    @property
    def array(self) -> Array:
        """The library's own memory, not a copy, in a private order. It may outlive the state."""
        return self._array.view()

    @array.setter
    def array(self, values: ArrayLike) -> None:
        self._array[:] = self._problem._vector("array", values)
        self._history = None

    def __array__(self, dtype: DTypeLike = None, copy: Optional[bool] = None) -> Array:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)

    def copy(self) -> State:
        """Another state of the same problem, with the same unknowns and `t`."""
        twin = State(self._problem, self._array, t=self.t)
        twin._history, twin._adjoint = self._history, self._adjoint
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        # The order of the array may change between versions, and that of the moments never does.
        moments = {index: self.moment(index).values for index in self._problem.stored_moments}
        return _restore, (self._problem, self.t, moments), {"_adjoint": self._adjoint}

    def flux(self) -> NodeValues:
        """The scalar flux, which is the integral of the intensity over all directions."""
        return self.quantity("scalar_flux")

    @_described
    def quantity(self, quantity: str) -> NodeValues:
        """A quantity on its own nodes."""
        inputs = self._problem, constant("quantity", quantity), self.t, self._array
        index = _CURRENT_MOMENTS.get(quantity, 0)
        found = self._problem._on_nodes(capi.pnbc_rhs_quantity, *inputs, index=index)
        if quantity not in _CURRENT_MOMENTS and found.values.min() < 0:
            self._warn_if_negative()
        return found

    @_described
    def quantity_at(
        self,
        quantity: str = "scalar_flux",
        *,
        x: Optional[ArrayLike] = None,
        y: Optional[ArrayLike] = None,
        z: Optional[ArrayLike] = None,
    ) -> Array:
        """A quantity at any points in the box. The coordinates broadcast against each other."""
        inputs = constant("quantity", quantity), self.t
        values = self._interpolate(capi.pnbc_rhs_quantity_at, *inputs, x=x, y=y, z=z)
        if quantity == "scalar_flux" and values.size:
            self._warn_of_points(self._problem._points({"x": x, "y": y, "z": z}), None, values)
        return values

    def moment(self, moment: Moment) -> NodeValues:
        """A copy of one moment on its own nodes."""
        index = self._problem._index(moment)
        inputs = self._problem, index, self._array
        return self._problem._on_nodes(capi.pnbc_rhs_get_moment, *inputs, index=index)

    def moment_at(
        self,
        moment: Moment,
        *,
        x: Optional[ArrayLike] = None,
        y: Optional[ArrayLike] = None,
        z: Optional[ArrayLike] = None,
    ) -> Array:
        """A moment at any points in the box."""
        index = self._problem._index(moment)
        return self._interpolate(capi.pnbc_rhs_moment_at, index, x=x, y=y, z=z)

    def _interpolate(self, function: Function, *inputs: Any, **at: Optional[ArrayLike]) -> Array:
        points = self._problem._points(at)
        values = np.empty(points.shape[:-1])
        if values.size:
            function(self._problem, *inputs, self._array, points, values.size, values, values.size)
        return values

    @_described
    def radiance(
        self,
        direction: ArrayLike,
        *,
        x: Optional[ArrayLike] = None,
        y: Optional[ArrayLike] = None,
        z: Optional[ArrayLike] = None,
    ) -> Array:
        """The intensity per steradian that travels in `direction`, at points in or outside the box.

        `direction` is a vector, or an array [..., 3] of them that broadcasts against the points.
        Parallel rays through the points of a plane give an image. Collimated light is left out.
        """
        if self._adjoint:
            message = "a radiance follows forward rays, so an adjoint state has no true one"
            warnings.warn(message, stacklevel=3)
        vectors = reals("direction", direction, (*np.shape(direction)[:-1], 3))
        rays = np.broadcast_arrays(self._problem._points({"x": x, "y": y, "z": z}), vectors)
        points, directions = (np.array(part, order="C") for part in rays)
        values = np.empty(points.shape[:-1])
        if values.size:
            inputs = self._problem, self.t, self._array, points, directions
            capi.pnbc_rhs_radiance(*inputs, values.size, values, values.size)
            self._warn_of_points(points, directions, values)
        return values

    def set_moment(self, moment: Moment, values: ArrayLike) -> None:
        """Sets one moment from values [x, y, z] on `problem.nodes(moment)`."""
        index = self._problem._index(moment)
        flat = x_fastest(reals("values", values, self._problem._shape(index)))
        capi.pnbc_rhs_set_moment(self._problem, index, flat, flat.size, self._array)
        self._history = None

    @_described
    def read(self, detector: Detector) -> float:
        """The reading of a detector."""
        require("detector", detector, Detector)
        reading = query(capi.pnbc_detector_read, detector, self._problem, self.t, self._array)
        self._warn_of_readings([detector], np.array([reading]))
        return float(reading)

    @_described
    def map(self, detector: Detector) -> NodeValues:
        """What a detector counts at each node of the box or its plane, or on a body's surface."""
        require("detector", detector, Detector)
        inputs = detector, self._problem, self.t, self._array
        found = self._problem._on_nodes(capi.pnbc_detector_map, *inputs, plane=detector._plane)
        if found.values.min(initial=0) < 0:
            self._warn_if_negative()
        return found

    @_described
    def particles(self) -> float:
        """The number of particles in the box."""
        return float(query(capi.pnbc_rhs_particles, self._problem, self.t, self._array))

    def energy(self) -> float:
        """The squared norm of the state, which cannot grow without sources."""
        return float(query(capi.pnbc_rhs_energy, self._problem, self.t, self._array))

    def particle_budget(self) -> ParticleBudget:
        """The rates at which particles enter, leave, are absorbed and are emitted."""
        counts = capi.PNBC_PARTICLES_TERMS, capi.PNBC_PARTICLES_BODY_TERMS
        terms = self._terms(capi.pnbc_rhs_particle_budget, counts[self._problem._has_body])
        if min(terms) < 0:
            self._warn_if_negative()
        return ParticleBudget(
            _by_face(terms, capi.PNBC_PARTICLES_ENTERING, capi.PNBC_PARTICLES_SURFACE_ENTERING),
            _by_face(terms, capi.PNBC_PARTICLES_LEAVING, capi.PNBC_PARTICLES_SURFACE_LEAVING),
            terms[capi.PNBC_PARTICLES_ABSORBED],
            terms[capi.PNBC_PARTICLES_EMITTED],
        )

    def energy_budget(self) -> EnergyBudget:
        """The rate of change of `energy`, split by its causes."""
        counts = capi.PNBC_ENERGY_TERMS, capi.PNBC_ENERGY_BODY_TERMS
        terms = self._terms(capi.pnbc_rhs_energy_budget, counts[self._problem._has_body])
        return EnergyBudget(
            _by_face(terms, capi.PNBC_ENERGY_FACES, capi.PNBC_ENERGY_SURFACE),
            terms[capi.PNBC_ENERGY_RELAXATION],
            terms[capi.PNBC_ENERGY_SOURCES],
            terms[capi.PNBC_ENERGY_WEIGHT],
        )

    @_described
    def _terms(self, function: Function, count: int) -> list[float]:
        return list(filled(function, self._problem, self.t, self._array, shape=(count,)).tolist())

    def scatter_into(
        self, target: Problem, weights: ArrayLike, *, field: Optional[FieldLike] = None
    ) -> None:
        """Adds `field` times this intensity to the nodal source of a problem on the same axes.

        Degree l is weighted by `weights[l]`. Between two energy groups, these are the Legendre
        moments of the cross section, and the field is the density.
        """
        require("target", target, Problem)
        by_degree = reals("weights", np.atleast_1d(weights), (None,))
        weight = None if field is None else as_field("field", field)
        inputs = self._problem, self.t, self._array, weight, by_degree, by_degree.size
        with locked(self._problem, target), self._sources_if_forward():
            target._change_nodal_source(True, capi.pnbc_rhs_add_nodal_source_from, *inputs)

    @contextmanager
    def _sources_if_forward(self) -> Iterator[None]:
        if not self._adjoint:
            yield
            return
        with locked(self._problem):
            try:
                capi.pnbc_rhs_set_adjoint_diagnostics(self._problem, 1)
                yield
            finally:
                capi.pnbc_rhs_set_adjoint_diagnostics(self._problem, 0)

    # Warnings about results. Only a state whose history is known has a sign to keep.

    def _start_history(self) -> None:
        self._history = self.t, self._problem._changes

    def _since(self) -> Optional[float]:
        known = self._history is not None and self._history[1] == self._problem._changes
        return self._history[0] if self._history and known else None

    def _is_positive(self) -> bool:
        flux = self.moment(0).values
        return bool(flux.min() >= 0 and (flux.max() > 0 or not self._array.any()))

    def _check(self, function: Function, *inputs: Any, negative: float = 1.0) -> None:
        """A negative value is no news after a warning about the problem itself."""
        record, since = record_of(self._problem), self._since()
        if since is not None:
            limit = negative if record.sound else np.inf
            record.check(function, self._problem, since, self.t, *inputs, negative=limit)

    def _warn_if_negative(self, *, asked: bool = True) -> None:
        """Values that nobody has asked for must be further below 0."""
        if record_of(self._problem).sound:
            self._check(capi.pnbc_warnings_check_state, self._array, negative=1 if asked else 8)

    def _warn_of_points(self, points: Array, directions: Optional[Array], values: Array) -> None:
        inputs = self._array, points, directions, values, values.size
        self._check(capi.pnbc_warnings_check_points, *inputs)

    def _warn_of_readings(
        self, detectors: Sequence[Detector], readings: Array, duration: Optional[float] = None
    ) -> None:
        """The readings are of this state, or of a run that has led to it within `duration`."""
        seen, since = record_of(self._problem).detectors, self._since()
        for detector, reading in zip(detectors, readings.tolist()):
            if since is None or (reading >= 0 and detector in seen):
                continue
            noise = 0.0 if duration is None else 1e-3 * float(np.abs(readings).max())
            if reading < -noise:
                share = 1e-6 if since == self.t else 1e-3
                noise = max(noise, share * self._full_scale(detector) * (duration or 1))
            self._check(capi.pnbc_warnings_check_reading, detector, reading, noise)
            seen.add(detector)

    def _full_scale(self, detector: Detector) -> float:
        """What it would read if the flux were everywhere as large as it is at its peak."""
        peak = np.abs(self.moment(0).values).max() / np.sqrt(4 * np.pi)
        uniform = State(self._problem, Distribution(float(peak)), t=self.t)
        return abs(uniform.read(detector))


def start_of(initial: object, t: Optional[float]) -> float:
    """`t` if it is given, or else that of the initial state."""
    if t is None:
        return initial.t if isinstance(initial, State) else 0.0
    return float(real("t", t))


def _restore(problem: Problem, t: float, moments: dict[int, Array]) -> State:
    state = State(problem, t=t)
    for index, values in moments.items():
        state.set_moment(index, values)
    return state

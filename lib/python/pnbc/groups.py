"""Energy groups: criticality, fixed sources, their adjoints and their gradients."""

from __future__ import annotations

import copy
from typing import Any, Iterable, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import capi
from ._arguments import Array, filled, kept, reals, require
from ._library import Callback, Function, Handle, Solver, locked, query, result
from ._progress import Progress, reporter
from .detectors import Detector
from .errors import ArgumentError
from .grid import NodeValues
from .medium import Material
from .problem import Problem
from .sources import SourceLike, as_source
from .state import State


class GroupMaterial(Material):
    """Cross sections by energy group, per unit density. Groups are numbered from 0.

    Args:
        total: The total cross section of each group.
        scattering: `[l, from, to]`, the Legendre moments of the cross section from one group into
            another; or `[from, to]` if it is isotropic. Entries may be negative, and a group may
            send out more than its total.
        nu_fission: The cross section of fission in each group, times the particles that it makes.
        chi: The share of those that is born in each group. One group needs none.
    """

    def __init__(
        self,
        total: ArrayLike,
        scattering: ArrayLike,
        *,
        nu_fission: Optional[ArrayLike] = None,
        chi: Optional[ArrayLike] = None,
    ) -> None:
        totals = kept("total", np.array(total, ndmin=1), (None,))
        groups = totals.size
        moments = kept("scattering", np.array(scattering, ndmin=3), (None, groups, groups))
        Handle.__init__(
            self, capi.pnbc_material_create_groups, groups, totals, moments, len(moments)
        )
        self._groups, self._slows = groups, False
        if nu_fission is None:
            return
        born = kept("nu_fission", np.array(nu_fission, ndmin=1), (groups,))
        if chi is None and groups > 1 and born.any():
            raise ArgumentError("fission needs its spectrum chi")
        shares = np.eye(groups)[0] if chi is None else np.array(chi, ndmin=1)
        self._set(capi.pnbc_material_set_fission, born, kept("chi", shares, (groups,)), groups)

    @property
    def groups(self) -> int:
        """Their number."""
        return self._groups


Weights = Optional[ArrayLike]


class GroupProblem(Problem):
    """A `Problem` whose materials are `GroupMaterial`s. A plain material acts alike in all groups.

    `degree` is one for all groups, or a list with one for each. The other arguments are those of
    `Problem`. Wherever its methods take `t`, that is the number of a group.

    Each source, inflow and beam takes either the `group` in which it emits, or a `spectrum` with a
    factor for each group.
    """

    def __init__(self, degree: Union[int, Sequence[int], None] = None, **box: Any) -> None:
        given = 1 if degree is None else degree
        degrees = np.array(given, ndmin=1)
        if degrees.ndim != 1 or degrees.size == 0 or degrees.dtype.kind not in "iu":
            raise ArgumentError(f"degree is {degree!r}; it must be an integer or a list of them")
        super().__init__(None if degree is None else int(degrees.max()), **box)
        self._degrees = degrees.astype(np.intc) if np.ndim(given) else np.empty(0, np.intc)

    @property
    def groups(self) -> int:
        """The number of groups of the materials, or 0 before the first is added."""
        return int(query(capi.pnbc_rhs_groups, self))

    def add_source(
        self, source: SourceLike, *, group: Optional[int] = None, spectrum: Weights = None
    ) -> None:
        """Adds a source in the volume, in intensity per length."""
        super().add_source(self._in_groups(source, group, spectrum))

    def add_inflow(
        self,
        face: str,
        source: SourceLike,
        *,
        group: Optional[int] = None,
        spectrum: Weights = None,
    ) -> None:
        """Adds an intensity that arrives on a face from outside."""
        super().add_inflow(face, self._in_groups(source, group, spectrum))

    def add_beam(
        self,
        face: str,
        source: SourceLike,
        *,
        group: Optional[int] = None,
        spectrum: Weights = None,
    ) -> None:
        """Adds a collimated source on a face, whose uncollided part is followed exactly."""
        super().add_beam(face, self._in_groups(source, group, spectrum))

    def _in_groups(self, source: SourceLike, group: Optional[int], spectrum: Weights) -> SourceLike:
        if group is not None:
            if spectrum is not None:
                raise ArgumentError("give either group or spectrum, not both")
            spectrum = np.eye(self.groups)[self._group(group)]
        if spectrum is None:
            return source
        factors = kept("spectrum", np.array(spectrum, ndmin=1), (None,))
        twin = copy.copy(as_source(source))
        twin._set(capi.pnbc_source_set_spectrum, factors, factors.size)
        return twin

    def _group(self, group: int) -> int:
        if not self.groups:
            raise ArgumentError("the problem has no groups yet; add a GroupMaterial first")
        if not 0 <= group < self.groups:
            raise ArgumentError(f"group is {group}; the groups are 0 to {self.groups - 1}")
        return group


class GroupState:
    """The states of all groups. `state[g]` is the `State` of group g, with all its quantities.

    Attributes:
        problem: The problem that was solved.
        array: The unknowns, as [group, unknown]. The states of the groups are views of it.
        k: The multiplication factor if it is a mode of criticality, and else None.
    """

    def __init__(
        self, problem: GroupProblem, array: Array, k: Optional[float], adjoint: bool
    ) -> None:
        self.problem, self.array, self.k, self._adjoint = problem, array, k, adjoint

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, group: int) -> State:
        number = range(len(self))[group]
        state = State(self.problem, t=number)
        state._array = self.array[number]
        state._adjoint = self._adjoint or self.k is not None  # neither includes the beams
        return state

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.problem, [self[g] for g in range(len(self))], self.k, self._adjoint)

    def flux(self, weights: Weights = None) -> NodeValues:
        """The sum of the groups' scalar fluxes, each times its weight; 1 by default."""
        return self._sum([self[g].flux() for g in range(len(self))], weights)

    def map(self, detector: Detector, weights: Weights = None) -> NodeValues:
        """Likewise what a detector counts at each node of the box, or of its plane."""
        return self._sum([self[g].map(detector) for g in range(len(self))], weights)

    def read(self, detector: Detector, weights: Weights = None) -> float:
        """The sum of a detector's readings in the groups, each times its weight; 1 by default."""
        return float(self._weights(weights) @ [self[g].read(detector) for g in range(len(self))])

    def _weights(self, weights: Weights) -> Array:
        return np.ones(len(self)) if weights is None else reals("weights", weights, (len(self),))

    def _sum(self, parts: list[NodeValues], weights: Weights) -> NodeValues:
        total = sum(w * part.values for w, part in zip(self._weights(weights), parts))
        parts[0].values[...] = total
        return parts[0]


def _restore(
    problem: GroupProblem, states: list[State], k: Optional[float], adjoint: bool
) -> GroupState:
    return GroupState(problem, np.array([state.array for state in states]), k, adjoint)


class GroupSolver(Solver):
    """Solves problems with groups, until each group's relative residual is within `tolerance`.

    By default that is 1e-8, but 2e-4 for criticality in 2D and 3D, which leaves k within about
    2e-5, or 1e-4 if cores are loosely coupled.

    In each solve, `guess` is an earlier `GroupState` to start from, and `progress` is True or a
    function of the outer iteration and the true residual. `max_iterations` limits those iterations.
    """

    def __init__(self, *, tolerance: Optional[float] = None, max_iterations: int = 10_000) -> None:
        super().__init__(capi.pnbc_group_solver_create)
        if tolerance is not None:
            self._set(capi.pnbc_group_solver_set_tolerance, tolerance)
        self._set(capi.pnbc_group_solver_set_max_iterations, max_iterations)

    def criticality(
        self,
        problem: GroupProblem,
        *,
        adjoint: bool = False,
        guess: Optional[GroupState] = None,
        progress: Progress = None,
    ) -> GroupState:
        """The multiplication factor `.k` and its mode, in which fission makes one particle.

        The problem's sources play no part. With `adjoint`, the state is the importance.
        """
        u, k = _first_guess(problem, guess), np.zeros(1)
        solve: Function = capi.pnbc_group_solver_criticality
        if adjoint:
            solve = capi.pnbc_group_solver_criticality_adjoint
        self._run(solve, problem, progress, u, u.size, k)
        return GroupState(problem, u, float(k[0]), adjoint)

    def solve(
        self,
        problem: GroupProblem,
        *,
        guess: Optional[GroupState] = None,
        progress: Progress = None,
    ) -> GroupState:
        """The steady state for the problem's sources, with the fission that they cause."""
        u = _first_guess(problem, guess)
        self._run(capi.pnbc_group_solver_solve, problem, progress, u, u.size)
        return GroupState(problem, u, None, False)

    def solve_adjoint(
        self,
        problem: GroupProblem,
        detector: Detector,
        *,
        guess: Optional[GroupState] = None,
        progress: Progress = None,
    ) -> GroupState:
        """The importance of a particle to a detector, whose `with_spectrum` weighs the groups."""
        require("detector", detector, Detector)
        v = _first_guess(problem, guess)
        self._run(capi.pnbc_group_solver_solve_adjoint, problem, progress, detector, v, v.size)
        return GroupState(problem, v, None, True)

    def k_gradients(self, mode: GroupState, *, progress: Progress = None) -> list[Optional[Array]]:
        """The gradient of k with respect to each material's density, as `Response.gradients`."""
        require("mode", mode, GroupState)
        if mode.k is None or mode._adjoint:
            raise ArgumentError("mode must come from criticality(), without adjoint")
        with locked(self, mode.problem):
            differentiate = capi.pnbc_group_solver_differentiate_k
            self._run(differentiate, mode.problem, progress, mode.array, mode.array.size)
            return self._gradients(mode.problem)

    def gradients(
        self,
        state: GroupState,
        detectors: Union[Detector, Iterable[Detector]],
        weights: Weights = None,
        *,
        progress: Progress = None,
    ) -> list[Optional[Array]]:
        """Likewise that of the sum of the detectors' readings, each times its weight."""
        require("state", state, GroupState)
        if state.k is not None or state._adjoint:
            raise ArgumentError("state must come from solve()")
        listed = [detectors] if isinstance(detectors, Detector) else list(detectors)
        factors = np.ones(len(listed)) if weights is None else np.array(weights, ndmin=1)
        factors = reals("weights", factors, (len(listed),))
        for detector in listed:
            require("each detector", detector, Detector)
        handles = [detector._box[0] for detector in listed]
        with locked(self, state.problem):
            inputs = state.array, state.array.size, handles, factors, factors.size
            self._run(capi.pnbc_group_solver_differentiate, state.problem, progress, *inputs)
            return self._gradients(state.problem)

    def _gradients(self, problem: GroupProblem) -> list[Optional[Array]]:
        copy_out = capi.pnbc_group_solver_gradient
        return [
            None
            if field._values is None
            else filled(copy_out, self, index, shape=field._values.shape)
            for index, (_, field) in enumerate(problem._mixture)
        ]

    def _run(self, solve: Function, problem: GroupProblem, progress: Progress, *rest: Any) -> None:
        describe = "iteration {}: residual {:.1e}".format
        for group in range(problem.groups):
            problem._warn_if_coarse(group)
        with locked(self, problem), reporter(progress, describe) as report:
            callback = Callback(report, progress=True)
            capi.pnbc_group_solver_set_progress(self, callback, callback)
            capi.pnbc_group_solver_set_degrees(self, problem._degrees, problem._degrees.size)
            solve(self, problem, *rest)
            self._carried = None

    def _work(self) -> int:
        return int(query(capi.pnbc_group_solver_result, self)[0])

    @result
    def iterations(self) -> int:
        """The outer iterations of the latest call, each of which visits all groups."""
        return self._work()

    @result
    def inner_iterations(self) -> int:
        """Its iterations within all groups. Those at a lower degree count by their unknowns."""
        return int(query(capi.pnbc_group_solver_result, self)[1])

    @result
    def residual(self) -> float:
        """Its largest relative residual of any group, also if it did not converge."""
        return float(query(capi.pnbc_group_solver_result, self)[2])


def _first_guess(problem: GroupProblem, guess: Optional[GroupState]) -> Array:
    require("problem", problem, GroupProblem)
    u = np.zeros((problem.groups, problem.size))
    if guess is not None:
        require("guess", guess, GroupState)
        if len(guess) != len(u):
            raise ArgumentError(f"guess has {len(guess)} groups, but the problem has {len(u)}")
        u[:] = [problem._vector("guess", guess[g]) for g in range(len(u))]
    return u

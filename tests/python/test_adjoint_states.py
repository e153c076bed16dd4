"""The sources play no part in an adjoint state, and so none in what it gives."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import beam, box

import pnbc

pytestmark = pytest.mark.filterwarnings("ignore::pnbc.ResolutionWarning")

DETECTORS = [
    pnbc.Detector("absorption"),
    pnbc.Detector.leaving("z_high"),
    pnbc.Detector.entering("z_low"),
    pnbc.Detector.crossing(1.0, toward="z_high"),
]


def medium(with_sources):
    problem = box()
    problem.add_material(pnbc.Material(0.1, 0.9))
    if with_sources:
        problem.add_beam("z_low", beam(0.8))
        problem.add_inflow("z_low", 1.0)
        problem.add_source(1.0)
    return problem


def everything(state):
    particles, energy, target = state.particle_budget(), state.energy_budget(), medium(False)
    state.scatter_into(target, [1.0])
    with pytest.warns(UserWarning, match="follows forward rays"):
        radiance = state.radiance([0, 0, 1], x=0.5, z=2)
    parts = [state.flux(), state.quantity("current_z"), state.quantity_at(x=0.5, z=0), radiance]
    parts += [state.particles(), particles.absorbed, particles.emitted, energy.sources]
    parts += [list(sums.values()) for sums in (particles.entering, particles.leaving, energy.faces)]
    parts += [*map(state.read, DETECTORS), *map(state.map, DETECTORS)]
    parts += [pnbc.SteadySolver().solve(target).flux()]
    return np.concatenate([np.ravel(part) for part in parts])


def test_all_quantities_are_those_without_sources():
    solver, problem = pnbc.SteadySolver(), medium(True)
    expected = everything(solver.solve_adjoint(medium(False), DETECTORS[1]))
    forward = solver.solve(problem)
    before = forward.read(DETECTORS[1])
    v = solver.solve_adjoint(problem, DETECTORS[1])
    from_array = pnbc.State(problem, v.array)
    from_array.adjoint = True
    shifted = solver.solve_shifted(problem, 0, problem.adjoint_source(DETECTORS[1]), adjoint=True)
    copies = v.copy(), pnbc.State(problem, v), pickle.loads(pickle.dumps(v))
    for state in v, from_array, shifted, *copies:
        assert_allclose(everything(state), expected, rtol=1e-9, atol=1e-12)
    assert forward.read(DETECTORS[1]) == before
    assert not solver.solve(problem, guess=v).adjoint


def test_a_resumed_solve_is_still_adjoint():
    solver, problem = pnbc.SteadySolver(max_iterations=1), medium(True)
    with pytest.raises(pnbc.NumericalError):
        solver.solve_adjoint(problem, DETECTORS[1])
    solver.set_max_iterations(1000)
    assert solver.resume(problem).adjoint


def test_the_switch_of_the_library_outlasts_a_new_medium():
    problem = medium(True)
    pnbc.capi.pnbc_rhs_set_adjoint_diagnostics(problem, 1)
    problem.add_material(pnbc.Material(0.1))
    assert pnbc.State(problem).particles() == 0
    pnbc.capi.pnbc_rhs_set_adjoint_diagnostics(problem, 0)
    assert pnbc.State(problem).particles() > 0

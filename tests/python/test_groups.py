"""Energy groups, through the classes."""

import pickle
import re

import numpy as np
import pytest
from support import ROOT

import pnbc

TOTAL, SCATTERING = np.array([1.0, 2.0]), np.array([[0.5, 0.4], [0.1, 1.2]])
NU_FISSION, CHI = np.array([0.05, 0.6]), np.array([0.9, 0.1])
FUEL = pnbc.GroupMaterial(TOTAL, SCATTERING, nu_fission=NU_FISSION, chi=CHI)
LOSS = np.diag(TOTAL) - SCATTERING.T


def infinite(degree=3, density=1.0):
    problem = pnbc.GroupProblem(degree, z=pnbc.Axis(0, 1, 8, periodic=True))
    problem.add_material(FUEL, density)
    return problem


def test_the_manual_prints_what_it_says(capsys):
    text = (ROOT / "docs/groups.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    names = {}
    exec(code, names)
    assert capsys.readouterr().out.splitlines() == re.findall(r"\)  # (.*)", code)
    assert names["worth"] > 0 and names["sensitivity"].shape == (3,)


def test_an_infinite_medium_has_the_mode_and_the_importance_of_its_matrices():
    solver, flux = pnbc.GroupSolver(), np.linalg.solve(LOSS, CHI)
    mode = solver.criticality(infinite([3, 1]))
    assert mode.k == pytest.approx(NU_FISSION @ flux)
    assert [state.particles() for state in mode] == pytest.approx(flux / mode.k)
    assert mode.read(pnbc.Detector(), NU_FISSION) == pytest.approx(1)
    assert mode.flux(NU_FISSION).integral() == pytest.approx(1)
    assert mode.map(pnbc.Detector().with_spectrum(NU_FISSION)).integral() == pytest.approx(1)
    assert solver.residual < 1e-8 and solver.inner_iterations >= solver.iterations > 0
    importance = solver.criticality(infinite(), adjoint=True)
    expected = NU_FISSION @ np.linalg.inv(LOSS)
    assert importance[0].particles() / importance[1].particles() == pytest.approx(
        expected[0] / expected[1]
    )


def test_a_fixed_source_and_its_gradient():
    problem, solver, told = infinite(), pnbc.GroupSolver(), []
    problem.add_source(1 / (4 * np.pi), group=0)
    problem.add_source(1 / (4 * np.pi), spectrum=[0, 2])
    state = solver.solve(problem, progress=lambda *news: told.append(news))
    flux = np.linalg.solve(LOSS - np.outer(CHI, NU_FISSION), [1, 2])
    assert [state[g].particles() for g in range(2)] == pytest.approx(flux)
    assert told[-1] == (solver.iterations, solver.residual)
    thermal = pnbc.Detector().with_spectrum([0, 1])
    # The flux is inversely proportional to the density.
    assert solver.gradients(state, [thermal, pnbc.Detector()], [3, 1])[0] == pytest.approx(
        -3 * flux[1] - flux.sum()
    )
    importance = solver.solve_adjoint(problem, thermal)
    sources = [problem.evaluate(g, state[g], terms="sources") for g in range(2)]
    reading = sum(problem.dot(importance[g], sources[g], g) for g in range(2))
    assert reading == pytest.approx(flux[1])


def test_everything_can_be_pickled():
    problem, solver = infinite([3, 1]), pnbc.GroupSolver(tolerance=1e-6)
    problem.add_source(1.0, group=1)
    state = solver.solve(problem)
    twin, other = pickle.loads(pickle.dumps((state, solver)))
    assert np.array_equal(twin.array, state.array) and other.iterations == solver.iterations
    assert np.array_equal(other.solve(twin.problem).array, state.array)


def test_mistakes_are_named():
    problem = infinite()
    with pytest.raises(pnbc.ArgumentError, match="chi"):
        pnbc.GroupMaterial(TOTAL, SCATTERING, nu_fission=NU_FISSION)
    with pytest.raises(pnbc.ArgumentError, match="shape"):
        pnbc.GroupMaterial(TOTAL, [1, 2])
    with pytest.raises(pnbc.ArgumentError, match="0 to 1"):
        problem.add_source(1.0, group=2)
    with pytest.raises(pnbc.UnsupportedError, match="GroupSolver"):
        pnbc.SteadySolver().solve(problem)
    problem.add_source(1.0)
    with pytest.raises(pnbc.ArgumentError, match="spectrum"):
        pnbc.GroupSolver().solve(problem)
    critical = infinite()
    critical.add_material(pnbc.GroupMaterial([0, 0], np.zeros((2, 2)), nu_fission=[1, 1], chi=CHI))
    critical.add_source(1.0, group=0)
    with pytest.raises(pnbc.NumericalError, match="critical"):
        pnbc.GroupSolver().solve(critical)

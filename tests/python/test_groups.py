"""Energy groups, through the classes."""

import csv
import pickle
import re

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigs, splu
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


def c5g7(name):
    """A material's total, scattering, nu_fission and chi."""
    lines = (ROOT / "examples/data/c5g7_materials.csv").read_text(encoding="utf-8").splitlines()
    table = csv.DictReader(line for line in lines if not line.startswith("#"))
    columns = ["total", "nu_fission", "chi", *(f"to_{g}" for g in range(1, 8))]
    rows = np.array([[row[c] for c in columns] for row in table if row["material"] == name], float)
    return rows[:, 0], rows[:, 3:], rows[:, 1], rows[:, 2]


def k_by_arpack(problem, axis, mixture):
    """With the groups coupled here, from each one's own matrix."""
    loss, fission = sparse.block_diag([-problem.matrix(t=g) for g in range(7)]), 0
    for (_, scattering, nu_fission, chi), density in mixture:
        plain = pnbc.Problem(1, z=axis)
        streaming = plain.matrix()
        plain.add_material(pnbc.Material(1), density)
        is_flux = pnbc.State(plain, 1.0).array != 0
        on_flux = sparse.diags((streaming - plain.matrix()).diagonal() * is_flux)
        loss = loss - sparse.kron(scattering.T - np.diag(np.diag(scattering)), on_flux)
        fission = fission + sparse.kron(np.outer(chi, nu_fission), on_flux)
    factors = splu(loss.tocsc())
    generation = LinearOperator(loss.shape, lambda u: factors.solve(fission @ u))
    return eigs(generation, 1, v0=np.ones(loss.shape[0]))[0][0].real


@pytest.mark.filterwarnings("ignore::pnbc.ResolutionWarning")
@pytest.mark.parametrize(
    "length, uranium, plutonium",
    [
        (160, [0.3, 0.55, 0, 0, 0.13, 0.26], [0, 0, 0, 0, 0.58, 0.3]),
        (364, [0.3, 0, 0.21, 0.43, 0, 0], [0, 0, 0, 0, 0.49, 0.75]),
        (667, [0.3, 0, 0, 0.5, 0.53, 0], [0, 0, 0, 0.03, 0, 0.75]),
    ],
)
def test_loosely_coupled_cores_do_not_trap_the_iteration(length, uranium, plutonium):
    axis = pnbc.Axis.graded(np.linspace(0, length, 7), 0.2, largest=2.5)
    zones = [pnbc.Field.from_voxels(values, z=(0, length)) for values in (uranium, plutonium)]
    mixture = list(zip(map(c5g7, ["Water", "UO2", "MOX-8.7%"]), [0.4, *zones]))
    problem = pnbc.GroupProblem(1, z=axis)
    problem.set_wall("z_low", "specular", 1)
    for (total, scattering, nu_fission, chi), density in mixture:
        material = pnbc.GroupMaterial(total, scattering, nu_fission=nu_fission, chi=chi)
        problem.add_material(material, density)
    k = pnbc.GroupSolver().criticality(problem).k
    assert k == pytest.approx(k_by_arpack(problem, axis, mixture), abs=1e-7)


def rod(radius, cells, margin):
    """A quarter of a cylinder, with `margin` cells around it."""
    count = cells + int(np.ceil(margin))
    end = radius * count / (count - margin)
    z = pnbc.Axis(0, end, count, order=2, mirror="low")
    problem = pnbc.GroupProblem(3, x=z, z=z)
    problem.set_body(lambda x, y, z: float(x * x + z * z < radius * radius))
    problem.add_material(FUEL)
    return problem


@pytest.mark.filterwarnings("ignore::pnbc.ResolutionWarning")
@pytest.mark.parametrize("margin", [0, 0.5, 0.6, 1, 3])
def test_a_body_close_to_the_faces_of_its_box_has_the_k_of_a_cylinder(margin):
    """A mode in its slivers would have the k of an infinite medium, which is six times as large."""
    cylinder = pnbc.GroupProblem(3, x=pnbc.Axis(0, 0.6, 100, radial=True))
    cylinder.add_material(FUEL)
    solver = pnbc.GroupSolver()
    exact, mode = solver.criticality(cylinder), solver.criticality(rod(0.6, 12, margin))
    assert mode.k == pytest.approx(exact.k, rel=0.005)
    assert solver.k_gradients(mode)[0] == pytest.approx(solver.k_gradients(exact)[0], rel=0.005)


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
    problem.clear_sources()
    problem.add_source(pnbc.Source(1.0, flash=0), group=0)
    with pytest.raises(pnbc.UnsupportedError, match="flash"):
        pnbc.GroupSolver().solve(problem)
    critical = infinite()
    critical.add_material(pnbc.GroupMaterial([0, 0], np.zeros((2, 2)), nu_fission=[1, 1], chi=CHI))
    critical.add_source(1.0, group=0)
    with pytest.raises(pnbc.NumericalError, match="critical"):
        pnbc.GroupSolver().solve(critical)

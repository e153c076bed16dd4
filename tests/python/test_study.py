"""Readings with error bars."""

import math
import pickle

import numpy as np
import pytest
from scipy.special import expn

import pnbc
from pnbc.study import _rebuilt
from pnbc import Axis, Box, Detector, Field, Material, Problem

pytestmark = pytest.mark.filterwarnings("error")
ALBEDO = 0.4780245  # of a half space, from tests/reference/halfspace_albedo.csv


def half_space(degree=1, cells=8, **axes):
    problem = Problem(degree, z=Axis(0, 40, cells), **axes)
    problem.add_material(Material(0.1, 0.9))
    problem.add_inflow("z_low", 1 / np.pi)
    return problem


def test_the_result_does_not_depend_on_the_callers_grid():
    back = Detector.leaving("z_low")
    first = pnbc.converge(half_space(), [back], tolerance=0.003)
    second = pnbc.converge(half_space(4, 77), back, tolerance=0.003)
    assert first.met and first.stepper is None
    assert abs(first.values[0] - ALBEDO) <= first.errors[0] <= 0.003 * first.values[0]
    assert first.values == second.values and first.errors == second.errors
    assert sum(first.shares.values()) == pytest.approx(first.errors, rel=1e-15)
    assert str(first).startswith("0.47") and "+- 0.00" in str(first)


@pytest.mark.parametrize("degree, cells", [(None, 8), (3, None), (None, None)])
def test_only_converge_takes_a_problem_without_a_degree_or_cells(degree, cells):
    back = Detector.leaving("z_low")
    problem = pickle.loads(pickle.dumps(half_space(degree, cells)))
    result = pnbc.converge(problem, back)
    assert result.values == pnbc.converge(half_space(), back).values
    assert pnbc.SteadySolver().solve(result.problem).read(back) == pytest.approx(result.values[0])
    core = pnbc.GroupProblem(degree, z=Axis(0, 1, cells))
    core.add_material(pnbc.GroupMaterial(1, 0.5, nu_fission=0.5))
    for solve in (
        lambda: pnbc.SteadySolver().solve(problem),
        lambda: pnbc.Stepper().advance(pnbc.State(problem), 1),
        lambda: pnbc.Response(problem, [back]).readings(),
        lambda: pnbc.estimate_errors(problem, back),
        lambda: pnbc.GroupSolver().criticality(core),
        problem.matrix,
    ):
        with pytest.raises(pnbc.ArgumentError, match="no cells along z" if degree else "no degree"):
            solve()


def test_the_final_problem_serves_for_maps_gradients_and_pickles():
    problem = Problem(1, x=Axis(0, 2, 8, periodic=True), z=Axis(0, 1, 8, mirror="high"))
    problem.add_material(Material(0.5, 3), [[1.0, 2.0], [0.5, 1.0]])
    problem.set_wall("z_low", "lambert", 0.3)
    problem.add_beam("z_low", pnbc.Distribution.collimated([0, 0, 1]))
    back = Detector.leaving("z_low")
    result = pnbc.converge(problem, back, 0.05)
    problem.set_density(0, 7.0)
    for readings in result, pickle.loads(pickle.dumps(result)):
        assert readings.state.map(back).integral() == pytest.approx(result.values[0], rel=1e-12)
        response = pnbc.Response(readings.problem, [back])
        assert response.readings()[0] == pytest.approx(result.values, rel=1e-4)
    assert response.gradients([[1.0]])[0].shape == (2, 2)


def test_a_limit_warns_and_keeps_honest_errors():
    with pytest.warns(pnbc.ToleranceWarning, match="not met.*detector 0"):
        result = pnbc.converge(half_space(), Detector.leaving("z_low"), 1e-6, max_work=3e7)
    assert not result.met
    assert abs(result.values[0] - ALBEDO) <= result.errors[0] < 0.003


def test_a_reading_of_zero_needs_an_absolute_tolerance():
    problem = Problem(1, z=Axis(0, 1, 8))
    problem.add_material(Material(1.0))
    problem.add_inflow("z_low", 1 / np.pi)
    detectors = [Detector.leaving("z_low"), Detector.leaving("z_high")]
    result = pnbc.converge(problem, detectors, absolute=1e-3)
    assert (abs(result.values - [0, 2 * expn(3, 1)]) <= result.errors).all()


def test_a_run_can_be_repeated_with_its_stepper():
    problem = Problem(1, z=Axis(0, 5, 8), speed=3)
    problem.add_material(Material(2.0))
    gate = Detector.leaving("z_low", gate=(1.1, 1.4))
    result = pnbc.converge(problem, gate, t=1, end=1.5, initial=1 / (4 * np.pi))
    assert abs(result.values[0] - (math.exp(-0.6) - math.exp(-2.4)) / 24) <= result.errors[0]
    assert result.state.t == 1.5
    result.stepper.advance(pnbc.State(result.problem, 1 / (4 * np.pi), t=1), 1.5)
    assert result.stepper.readings == pytest.approx(result.values, rel=1e-4)
    with pytest.raises(pnbc.ArgumentError, match="need end"):
        pnbc.converge(problem, gate, initial=1.0)


def test_a_pencil_beam_on_a_radius():
    problem = Problem(1, x=Axis(0, 30, 4, radial=True), z=Axis(0, 30, 8))
    problem.add_material(Material(0.1, 0.9))
    disc = Field(boxes=[Box(1 / (np.pi * 0.05**2), x=(0, 0.05))])
    problem.add_beam("z_low", pnbc.Source(pnbc.Distribution.collimated([0, 0, 1]), profile=disc))
    result = pnbc.converge(problem, Detector.leaving("z_low"), 0.02)
    assert abs(result.values[0] - 0.4149475) <= result.errors[0]  # the same table
    assert result.state.read(Detector.entering("z_low")) == pytest.approx(1, rel=0.005)


@pytest.mark.parametrize("degree, cells, cause", [(1, 400, "degree"), (31, 8, "grid")])
def test_an_estimate_names_the_larger_cause(degree, cells, cause):
    problem = half_space(degree, cells)
    result = pnbc.estimate_errors(problem, Detector.leaving("z_low"))
    assert result.problem is problem and result.degree == degree
    assert result.errors[0] / 3 < abs(result.values[0] - ALBEDO) <= result.errors[0]
    assert result.shares[cause][0] > result.errors[0] / 2


def test_graded_axes_alone():
    problem = half_space(x=Axis(0, 1, 8, mirror="both"))
    problem.add_material(Material(100.0), Field(boxes=[Box(1, z=(0.5, 0.51))]))
    coarse, fine = (pnbc.graded_axes(problem, level=level) for level in (0, 3))
    assert {0.5, 0.51} <= set(coarse["z"].nodes(odd=True)) & set(fine["z"].nodes(odd=True))
    assert fine["z"].nodes().size > 4 * coarse["z"].nodes().size
    assert 0 not in fine["x"].nodes(odd=True)  # a mirror has no node


def test_what_cannot_be_rebuilt_and_exceptions_come_through():
    problem, back = half_space(), Detector.leaving("z_low")

    def interrupt(work, excess):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pnbc.converge(problem, back, progress=interrupt)
    with pytest.raises(pnbc.ArgumentError, match="no detectors"):
        pnbc.converge(problem, [])
    with pytest.raises(pnbc.ArgumentError, match="tolerance"):
        pnbc.converge(problem, back, 0)
    problem.add_nodal_source(np.ones(10))
    with pytest.raises(pnbc.UnsupportedError, match="nodal source"):
        pnbc.converge(problem, back)


@pytest.mark.parametrize("mask", [False, True])
def test_a_round_body(mask):
    """A cylinder with a Fresnel surface. Inflow and a glow of the same radiance are in balance."""
    problem = Problem(1, x=Axis(0, 3, 10, order=2, mirror="low"), z=Axis(-3, 4, 16, order=2))
    x, z = np.meshgrid(np.arange(0.025, 3, 0.05), np.arange(-2.975, 4, 0.05), indexing="ij")
    problem.set_body(np.hypot(x, z) < 2 if mask else lambda x, y, z: math.hypot(x, z) < 2)
    problem.set_wall("surface", "fresnel", 1.4)
    problem.add_material(Material(0.5, 2))
    problem.add_source(0.5 * 1.4**2)
    problem.add_inflow("surface", 1.0)
    result = pnbc.converge(problem, [Detector(), Detector.leaving("surface")], 0.02)
    diffuse_reflectance = 0.0768  # of that surface, from outside
    exact = 4 * np.pi * 1.4**2 * 2 * np.pi, np.pi * (1 - diffuse_reflectance) * 2 * np.pi
    assert (abs(result.values - exact) <= result.errors + 0.002 * result.values * mask).all()
    assert result.state.read(Detector()) == pytest.approx(result.values[0], rel=1e-12)


def test_modulated_light():
    """In an absorber, a frequency adds i omega / c to the cross section."""
    problem = Problem(1, z=Axis(0, 1, 8), speed=2)
    problem.add_material(Material(1.0))
    problem.add_inflow("z_low", 1 / np.pi)
    mu = (np.arange(100_000) + 0.5) / 100_000
    exact = np.mean(2 * mu * np.exp(-(1 + 2j * np.pi * 0.8 / 2) / mu))
    through = Detector.leaving("z_high")
    result = pnbc.converge(problem, through, 0.003, frequency=0.8)
    assert abs(result.values[0] - exact) <= result.errors[0] <= 0.003 * abs(exact)
    again = pnbc.Response(result.problem, [through], frequency=0.8).readings()[0]
    assert again == pytest.approx(result.values) and result.state is None and "j" in str(result)
    own = pnbc.estimate_errors(problem, through, frequency=0.8)
    assert own.errors[0] / 2 < abs(own.values[0] - exact) <= own.errors[0]


@pytest.mark.parametrize("half, radial", [(1.853722, False), (4.279960, True)])
def test_a_critical_slab_and_cylinder(half, radial):
    """Sood's PUa-1-0-SL and PUb-1-0-CY, of the sizes at which k is 1."""
    axis = {"x": Axis(0, half, 8, radial=True)} if radial else {"z": Axis(0, half, 8, mirror="low")}
    problem = pnbc.GroupProblem(1, **axis)
    nu = 2.84 if radial else 3.24
    problem.add_material(pnbc.GroupMaterial(0.3264, 0.225216, nu_fission=nu * 0.0816))
    result = pnbc.converge(problem, ["k", Detector()], 0.002)
    assert abs(result.values[0] - 1) <= result.errors[0]
    assert abs(result.values[1] - 1 / (nu * 0.0816)) <= result.errors[1]  # fission makes 1
    assert result.state.k == result.values[0]
    assert pnbc.GroupSolver().criticality(result.problem).k == pytest.approx(result.state.k, 1e-4)


def test_groups_with_a_fixed_source():
    """The first group is absorbed in a thin layer, all into the second, which flies freely."""
    problem = pnbc.GroupProblem([1, 3], z=Axis(0, 1, 8))
    problem.add_material(pnbc.GroupMaterial([300.0, 1.0], [[0, 300.0], [0, 0]]))
    problem.add_beam("z_low", pnbc.Distribution.collimated([0, 0, 1]), group=0)
    through = Detector.leaving("z_high").with_spectrum([0, 1])
    z = (np.arange(100_000) + 0.5) / 100_000
    exact = np.mean(300 * np.exp(-300 * z) * expn(2, 1 - z) / 2)
    result = pnbc.converge(problem, through, 0.01)
    assert abs(result.values[0] - exact) <= result.errors[0]
    assert result.state.read(through) == pytest.approx(result.values[0], rel=1e-12)
    with pytest.raises(pnbc.UnsupportedError, match="one degree"):
        pnbc.estimate_errors(problem, through)
    with pytest.raises(pnbc.UnsupportedError, match="only steady"):
        pnbc.converge(problem, through, end=1)
    with pytest.raises(pnbc.ArgumentError, match="groups"):
        pnbc.converge(half_space(), "k")


def test_fibres():
    problem = Problem(1, x=Axis(0, 30, 4, radial=True), z=Axis(0, 30, 8))
    problem.add_material(Material(0.1, 0.9))
    problem.add_beam("z_low", pnbc.Source.fibre([0, 0, 0]))
    result = pnbc.converge(problem, Detector.leaving("z_low"), 0.02)
    assert abs(result.values[0] - 0.4149475) <= result.errors[0]
    assert result.problem.nodes()[0][0] < 0.25  # graded toward the fibre, in mean free paths

    glow = Problem(1, x=Axis(-3, 3, 8, order=2), z=Axis(-3, 3, 8, order=2))
    glow.set_body(lambda x, y, z: math.hypot(x, z) < 2.5)
    glow.add_material(Material(8.0))
    glow.add_source(8.0)  # a black body of radiance 1
    result = pnbc.converge(glow, Detector.fibre("surface", [2, 0, 1.5], aperture=0.5), 0.1)
    assert abs(result.values[0] - np.pi * 0.5**2) <= result.errors[0]


def test_a_bar_allows_for_a_value_that_stands_still_on_coarse_grids():
    """From the first grid to the third, this reading is 0.45% too high on each."""
    radius, depth = pnbc.Axis(0, 30, 8, radial=True), pnbc.Axis(0, 10, 8)
    skin = pnbc.Problem(1, x=radius, z=depth)
    for *z, a, s, g in (0, 0.1, 0.5, 20, 0.8), (0.1, 2, 0.03, 12, 0.85), (2, 10, 0.01, 6, 0.8):
        layer = pnbc.Field(boxes=[pnbc.Box(1, z=z)])
        skin.add_material(pnbc.Material(a, s, g=g, delta_m=True), layer)
    for face in "z_low", "z_high":
        skin.set_wall(face, "fresnel", 1.4)
    skin.add_beam("z_low", pnbc.Source.fibre([0, 0, 0], radius=0.05))
    ring = pnbc.Detector.leaving("z_low", profile=pnbc.Field(boxes=[pnbc.Box(1, x=(8, 10))]))
    found = pnbc.converge(skin, ring, 3e-3)
    fine = _rebuilt(skin, found.degree, pnbc.graded_axes(skin, ring, level=4))
    assert abs(pnbc.SteadySolver().solve(fine).read(ring) - found.values) <= 2 * found.errors


def test_the_limit_on_work_counts_the_rays_of_a_pulsed_fibre():
    """They cost far more than the steps, so the same limit allows a much smaller problem."""
    sizes = []
    for add, light in [
        (pnbc.Problem.add_beam, pnbc.Source.fibre([0, 0, 0], radius=0.3, aperture=0.2, flash=0)),
        (pnbc.Problem.add_inflow, pnbc.Source(flash=0)),
    ]:
        box = pnbc.Problem(3, x=pnbc.Axis(-1, 1, 10), z=pnbc.Axis(0, 2, 10))
        box.add_material(pnbc.Material(0.2, 2))
        add(box, "z_low", light)
        with pytest.warns(pnbc.ToleranceWarning):
            found = pnbc.converge(box, pnbc.Detector("absorption"), 1e-6, end=3, max_work=2e8)
        sizes.append(found.problem.size)
    assert sizes[0] < sizes[1] / 4

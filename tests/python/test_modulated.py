"""Modulated light, Jacobians, and the derivatives with respect to a material's properties."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares
from support import beam, fog, reference

import pnbc

pytestmark = pytest.mark.filterwarnings("ignore::pnbc.ResolutionWarning")

DETECTORS = [pnbc.Detector.leaving("z_low"), pnbc.Detector("absorption")]
SOURCES = {"sources": [0.3], "inflows": [("z_high", 2)], "beams": [("z_low", beam())]}
SPEED = 0.299792458 / 1.4  # mm per ps


def respond(problem, frequency, **options):
    solver = pnbc.SteadySolver(tolerance=1e-11)
    return pnbc.Response(problem, DETECTORS, solver=solver, frequency=frequency, **options)


def test_tissue_at_100_megahertz_meets_monte_carlo():
    rows = reference("tissue_100mhz")
    radius = pnbc.Axis.graded([0, 40, 80], [0.1, 0.5, 4], growth=0.05, radial=True)
    depth = pnbc.Axis.graded([0, 60], [0.05, 3], growth=0.1)
    slab = pnbc.Problem(5, x=radius, z=depth, speed=SPEED)
    slab.add_material(pnbc.Material(0.01, 10, g=0.9, delta_m=True))
    for face in "z_low", "z_high":
        slab.set_wall(face, "fresnel", 1.4)
    slab.add_beam("z_low", beam(profile=pnbc.Field(boxes=[pnbc.Box(1, x=(0, 0.1))])))
    rings = [pnbc.Field(boxes=[pnbc.Box(1, x=(r["rho"] - 1, r["rho"] + 1))]) for r in rows]
    detectors = [pnbc.Detector.leaving("z_low", profile=ring) for ring in rings]
    response = pnbc.Response(slab, [pnbc.Detector.entering("z_low"), *detectors], frequency=1e-4)
    entered, *readings = response.readings()[0]
    for row, reading in zip(rows, readings):
        per_area = reading / entered / (4 * np.pi * row["rho"])
        assert abs(per_area) == pytest.approx(row["amplitude"], rel=0.03)
        assert -np.angle(per_area, deg=True) == pytest.approx(row["phase_deg"], abs=0.5)


@pytest.mark.parametrize("body", [False, True])
def test_tissue_in_3d_is_solved_in_single_precision_as_in_2d(body):
    def run(y, threads=1):
        x, z = pnbc.Axis(-22, 22, 37, order=2), pnbc.Axis(0, 30, 24, order=2, refinement=(3, 1))
        tissue = pnbc.Problem(3, x=x, y=y, z=z, speed=SPEED, threads=threads)
        density = np.random.default_rng(3).uniform(0.5, 2, (5, 4))
        voxels = pnbc.Field.from_voxels(density, x=x.ends, z=z.ends)
        tissue.add_material(pnbc.Material(0.01, 10, g=0.9, delta_m=True), voxels)
        if body:
            tissue.set_body(lambda x, y, z: 1.5 - np.hypot(x, z - 8) / 19)
        tissue.set_wall("z_low", "fresnel", 1.4)
        tissue.add_inflow("z_low", pnbc.Source(profile=pnbc.Field(boxes=[pnbc.Box(1, x=(2, 9))])))
        response = respond(tissue, 2e-4)
        readings = response.readings()
        return readings, response.gradients(1j * readings)[0]

    flat, slice_of_y = run(None), pnbc.Axis(0, 10, 6, order=2, periodic=True)
    deep = run(slice_of_y)
    assert_allclose(deep[0], 10 * flat[0], rtol=1e-4 if body else 1e-8)
    assert_allclose(deep[1], 100 * flat[1], atol=(1e-3 if body else 1e-7) * abs(deep[1]).max())
    assert (run(slice_of_y, threads=2)[0] == deep[0]).all()


@pytest.mark.parametrize("frequency", [None, 0.2])
def test_jacobians_are_central_differences(frequency):
    problem = fog("xyz", degree=1)
    problem.add_material(pnbc.Material(0.1), density=0.5)
    problem.add_material(pnbc.Material(0.1), density=lambda x, y, z: z)
    response = respond(problem, frequency, **SOURCES)
    response.readings()
    problem.set_density(1, 0.7)  # they are for the problem as it is now
    jacobians = response.jacobians()
    assert [np.shape(j) for j in jacobians] == [(3, 2, 3, 4, 5), (3, 2), ()]
    assert jacobians[2] is None and np.iscomplexobj(jacobians[0]) == (frequency is not None)
    only = response.jacobians([1])
    assert only[0] is None
    assert_allclose(only[1], jacobians[1], rtol=1e-9)
    for index in 0, 1:
        field = problem.density(index)
        change = np.random.default_rng(index).uniform(-1e-4, 1e-4, field.values.shape)
        moved = []
        for sign in 1, -1:
            problem.set_density(index, field.with_values(field.values + sign * change))
            moved.append(response.readings())
        problem.set_density(index, field)
        along = np.tensordot(jacobians[index], change, change.ndim)
        assert_allclose(along, (moved[0] - moved[1]) / 2, rtol=1e-5)


def test_amplitude_and_phase_give_absorption_and_scattering():
    slab = pnbc.Problem(7, z=pnbc.Axis.graded([0, 20], [0.02, 0.02]), speed=SPEED)
    slab.add_material(pnbc.Material(0.01, 10, g=0.9, delta_m=True))
    slab.add_beam("z_low", beam())
    response = pnbc.Response(slab, [pnbc.Detector.leaving("z_high")], frequency=1e-4)
    measured = response.readings()[0, 0]
    properties = [(0, "absorption"), (0, "scattering")]

    def residuals(x):
        slab.set_material(0, pnbc.Material(*x, g=0.9, delta_m=True))
        return np.log(response.readings()[0] / measured).view(float)

    def jacobian(x):
        row = response.property_jacobian(properties)[0, 0] / response.readings()[0, 0]
        return np.array([row.real, row.imag])

    fit = least_squares(residuals, [0.02, 6], jacobian, bounds=(0, np.inf), x_scale=[0.01, 10])
    assert_allclose(fit.x, [0.01, 10], rtol=1e-5)
    rows = response.property_jacobian([*properties, (0, "g")])[0, 0]
    assert rows[2] == pytest.approx(-100 * rows[1], rel=0.02)  # only scattering (1 - g) matters
    assert_allclose(response.property_gradient([[1j]], properties), rows[:2].imag, rtol=1e-6)


def test_a_misfit_takes_log_amplitude_and_phase():
    response = respond(fog(), 0.2, **SOURCES)
    measured = response.readings() * np.exp(0.02 - 0.03j)
    measured[0, 0] = np.nan
    sigma = np.where(np.isnan(measured), np.inf, 0.01)
    misfit = pnbc.Misfit(response, measured, sigma=sigma, sigma_phase=3 * sigma)
    values = misfit.values
    value, gradient = pickle.loads(pickle.dumps(misfit))(values)
    assert value == pytest.approx(5 * (2**2 + 1**2) / 2)
    change = np.random.default_rng(2).uniform(-1e-5, 1e-5, values.shape)
    difference = (misfit(values + change)[0] - misfit(values - change)[0]) / 2
    assert np.sum(gradient * change) == pytest.approx(difference, rel=1e-5)


def test_maps_are_those_of_states_and_sum_to_the_readings():
    problem = fog()
    problem.add_beam("z_low", beam(0.8))
    state = pnbc.SteadySolver(tolerance=1e-11).solve(problem)
    modulated = respond(problem, 0.2)
    for number, detector in enumerate(DETECTORS):
        assert_allclose(respond(problem, None).map(0, number), state.map(detector), rtol=1e-8)
        assert modulated.map(0, number).integral() == pytest.approx(modulated.readings()[0, number])


def test_refusals():
    problem = fog()
    with pytest.raises(pnbc.ArgumentError, match="SteadySolver"):
        pnbc.Response(problem, DETECTORS, solver=pnbc.Stepper(), end=1, frequency=1)
    with pytest.raises(pnbc.ArgumentError, match="frequency"):
        respond(problem, -1).readings()
    with pytest.raises(pnbc.ArgumentError, match="no logarithm"):
        pnbc.Misfit(respond(problem, 1), np.zeros((1, 2)))
    with pytest.raises(pnbc.ArgumentError, match="sigma_phase"):
        pnbc.Misfit(respond(problem, None), np.ones((1, 2)), sigma_phase=1)
    with pytest.raises(pnbc.ArgumentError, match="property"):
        respond(problem, None).property_jacobian([(0, "colour")])
    with pytest.raises(pnbc.ArgumentError, match="materials"):
        respond(problem, None).jacobians([1])


def test_a_measured_pulse_is_not_taken_for_its_first_value():
    pulse = pnbc.Source(1.0, amplitude=([0, 1, 2], [0, 1, 0]))
    problem = fog()
    with pytest.raises(pnbc.UnsupportedError, match="transform"):
        respond(problem, 1, sources=[pulse]).readings()
    problem.add_inflow("z_high", pulse)
    with pytest.raises(pnbc.UnsupportedError, match="transform"):
        respond(problem, 1).readings()


def test_a_jacobian_that_cannot_fit_is_refused_before_any_solve():
    problem = fog()
    problem.set_density(0, np.ones((1000, 1000)))
    response = pnbc.Response(problem, DETECTORS * 1000, sources=[1.0] * 2000)
    with pytest.raises(pnbc.OutOfMemoryError, match="Jacobian needs 3.2e.04 GB"):
        response.jacobians(progress=pytest.fail)

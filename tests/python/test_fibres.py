"""Fibres, against closed forms, reciprocity and Monte Carlo."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from support import reference

import pnbc
from pnbc import Axis, Box, Detector, Field, Material, Source

pytestmark = pytest.mark.filterwarnings("ignore::pnbc.ResolutionWarning")


def steady(problem):
    return pnbc.SteadySolver(tolerance=1e-10).solve(problem)


def block(axes, cells, degree=3, **options):
    """It reaches from -2 to 2."""
    sides = {name: Axis(-2, 2, cells, order=2) for name in axes}
    return pnbc.Problem(degree, **sides, **options)


def ball(axes, cells, degree=3, **options):
    """Its radius is 1.8. Rays find samples far faster than a function in Python."""
    problem = block(axes, cells, degree, **options)
    count = 400 if axes == "xz" else 32
    centres = np.meshgrid(*[(np.arange(count) + 0.5) * 4 / count - 2] * len(axes))
    problem.set_body(0.5 + (1.8 - np.linalg.norm(centres, axis=0)) / 4, smoothing=0)
    return problem


@pytest.mark.parametrize("spot", [{}, {"radius": 0.03}, {"radius": 0.4}, {"width": 0.1}], ids=str)
@pytest.mark.parametrize("axes", ["xz", "xyz"])
def test_a_fibre_has_its_power_on_any_grid(spot, axes):
    random = np.random.default_rng(28)
    for cells in 5, 8, 13:
        for problem, face in (block(axes, cells), "z_low"), (ball(axes, cells), "surface"):
            position = *random.uniform(-0.7, 0.7, 2), -2
            problem.add_material(Material(20, 20))
            problem.add_beam(face, Source.fibre(position, aperture=0.3, power=2.5, **spot))
            entering = pnbc.State(problem).particle_budget().entering[face]
            assert entering == pytest.approx(2.5, rel=1e-12)


def test_a_cone_fades_along_its_rays_and_a_detector_takes_its_own_part():
    def crossing(aperture):
        """Of the cone of 0.6, within this one. Its power is even in the square of the sine."""
        return quad(lambda square: math.exp(-1 / math.sqrt(1 - square)), 0, aperture**2)[0] / 0.36

    slab = block("z", 7)
    slab.add_material(Material(0.25))
    slab.add_beam("z_low", Source.fibre([0, 0, -2], aperture=0.6))
    state = steady(slab)
    assert state.read(Detector.leaving("z_high")) == pytest.approx(crossing(0.6), rel=1e-4)
    for aperture in 0.2, 0.45, 0.9:
        reading = state.read(Detector.fibre("z_high", [0, 0, 2], aperture=aperture))
        assert reading == pytest.approx(crossing(min(aperture, 0.6)), rel=0.02)


def fresnel(index, outside):
    """The reflectance of unpolarised light at this cosine, and the cosine inside."""
    inside = math.sqrt(1 - (1 - outside**2) / index**2)
    s = (outside - index * inside) / (outside + index * inside)
    p = (inside - index * outside) / (inside + index * outside)
    return (s * s + p * p) / 2, inside


def test_a_flash_that_bounces_leaves_in_echoes():
    """It crosses the 4 between two mirrors again and again, and keeps 0.8 exp(-0.2) each time."""
    slab = block("z", 40)
    slab.add_material(Material(0.05))
    for face in "z_low", "z_high":
        slab.set_wall(face, "specular", 0.8)
    slab.add_beam("z_low", Source.fibre([0, 0, -2], flash=0))
    gates = [Detector.leaving("z_high", gate=(8 * n + 2, 8 * n + 6)) for n in range(4)]
    stepper = pnbc.Stepper(detectors=gates)
    stepper.advance(pnbc.State(slab), 31)
    echoes = 0.2 * math.exp(-0.2) * (0.8 * math.exp(-0.2)) ** (2 * np.arange(4))
    assert_allclose(stepper.readings, echoes, rtol=1e-6)


def test_a_beam_crosses_the_outside_and_is_refracted_at_the_surface():
    """It meets a cylinder at 45 degrees, and a chord of 2 R cos(refracted) attenuates it."""
    index, radius, absorption, outside = 1.5, 1.8, 1.0, math.sqrt(0.5)
    reflected, inside = fresnel(index, outside)
    chord = math.exp(-2 * radius * inside * absorption)
    strip = Field(boxes=[Box(50, x=(radius * outside - 0.01, radius * outside + 0.01))])
    parallel = Source(pnbc.Distribution.collimated([0, 0, 1]), profile=strip)
    fibre = Source.fibre([radius * outside, 0, -2], [0, 0, 1])
    for face, source, tolerance in ("surface", fibre, 1e-3), ("z_low", parallel, 0.01):
        problem = ball("xz", 80)
        problem.set_wall("surface", "fresnel", index)
        problem.add_material(Material(absorption))
        problem.add_beam(face, source)
        state = pnbc.State(problem)
        budget, light = state.particle_budget(), state.map(Detector.leaving("surface"))
        inner = (1 - reflected) * (1 - chord) / (1 - reflected * chord)
        assert budget.absorbed == pytest.approx(inner, rel=tolerance)
        turned = math.pi * 5 / 4 - 2 * math.acos(inside)  # the exit's angle from -z, toward +x
        weights = light.values * light.areas * (light.z > 0)
        exit_x = np.average(light.x, weights=weights)
        assert exit_x == pytest.approx(radius * math.sin(turned), abs=0.03)


@pytest.mark.parametrize("index", [1, 1.4])
@pytest.mark.parametrize("axes", ["xz", "xyz"])
def test_a_detector_in_uniform_light_reads_its_etendue(axes, index):
    """That is less what the wall reflects, which never enters or leaves."""
    for problem, face in (block(axes, 8), "z_low"), (ball(axes, 8), "surface"):
        problem.add_material(Material(0, 2))
        sides = [f"{axis}_{end}" for axis in axes for end in ("low", "high")]
        for side in ["surface"] if face == "surface" else sides:
            problem.set_wall(side, "fresnel", index)
            problem.add_inflow(side, 3.0)
        state = steady(problem)
        for aperture in 0.1, 0.6, 1:
            fibre = Detector.fibre(face, [0.4, 0.3, -2], aperture=aperture, radius=0.2)
            passing = quad(lambda s: 1 - fresnel(index, math.sqrt(1 - s))[0], 0, aperture**2)[0]
            assert state.read(fibre) == pytest.approx(3 * math.pi * passing, rel=1e-4)


@pytest.mark.parametrize("index", [1, 1.4])
def test_a_detector_under_inflow_reads_on_a_surface_as_on_a_face(index):
    def readings(face):
        margin = 0.1 * (face == "surface")
        depth = Axis(-margin, 2, round(100 * (2 + margin)), order=2)
        problem = pnbc.Problem(7, x=Axis(0, 1, 4, order=2, periodic=True), z=depth)
        if margin:
            problem.set_body(Field(boxes=[Box(1, z=(0, 3))]))
        problem.add_material(Material(0.05, 2))
        problem.set_wall(face, "fresnel", index)
        lamp = pnbc.Distribution.around([0.3, 0, 1], lambda cosine: np.exp(6 * (cosine - 1)))
        inflows = [(face, Source(lamp, profile=strength)) for strength in (1, 2)]
        fibre = Detector.fibre(face, [0.5, 0, 0], aperture=0.22)
        by_adjoint = pnbc.Response(problem, [fibre], inflows=inflows).readings()[0, 0]
        problem.add_inflow(*inflows[0])
        return steady(problem).read(fibre), by_adjoint

    on_face, on_surface = readings("z_low"), readings("surface")
    assert_allclose(on_surface, on_face, rtol=0.02)
    assert on_surface[1] == pytest.approx(on_surface[0], rel=1e-5)


@pytest.mark.parametrize("frequency", [None, 0.05])
@pytest.mark.parametrize("shape", [block, ball])
def test_a_source_and_a_detector_can_change_places(shape, frequency):
    """Per unit of the detector's etendue, and to the error of the grid and the degree."""
    problem = shape("xz", 64, degree=7)
    problem.add_material(Material(0.05, 6, g=0.7), lambda x, y, z: 1 + x / 4)
    faces = ["surface"] * 2 if shape is ball else ["z_low", "x_high"]
    for face in faces:
        problem.set_wall(face, "fresnel", 1.4)
    places = zip(faces, [[-0.5, 0, -2], [2, 0, 0.7]])
    kinds = {"aperture": 0.22, "radius": 0.1}, {"aperture": 0.7, "width": 0.03}
    fibres = list(zip(places, kinds))
    detectors = [Detector.fibre(face, at, **kind) for (face, at), kind in fibres]
    beams = [(face, Source.fibre(at, **kind)) for (face, at), kind in fibres]
    readings = pnbc.Response(problem, detectors, beams=beams, frequency=frequency).readings()
    assert readings[0, 1] / 0.7**2 == pytest.approx(readings[1, 0] / 0.22**2, rel=0.02)


def test_modulated_light_in_a_body_is_the_transform_of_a_flash():
    problem, frequency = ball("xz", 16), 0.04
    problem.add_material(Material(0.3, 2, g=0.5))
    problem.set_wall("surface", "fresnel", 1.3)
    shape = {"aperture": 0.4, "radius": 0.2}
    problem.add_beam("surface", Source.fibre([0.5, 0, -2], flash=0, **shape))
    detector, cosine, sine = (
        Detector.fibre("surface", [2, 0, 0.5], amplitude=amplitude, **shape)
        for amplitude in (
            None,
            lambda t: math.cos(2 * math.pi * frequency * t),
            lambda t: math.sin(2 * math.pi * frequency * t),
        )
    )
    stepper = pnbc.Stepper(detectors=[cosine, sine], max_step=0.03)
    stepper.advance(pnbc.State(problem), 40)
    reading = pnbc.Response(problem, [detector], frequency=frequency).readings().item()
    assert stepper.readings @ [1, -1j] == pytest.approx(reading, rel=0.005)


@pytest.mark.parametrize("frequency", [None, 0.1])
@pytest.mark.parametrize("shape", [block, ball])
def test_jacobians_between_fibres_are_central_differences(shape, frequency):
    random = np.random.default_rng(28)
    density, given = random.uniform(0.5, 1.5, (3, 4, 5)), np.array([0.2, 1.5, 0.6])
    problem = shape("xyz", 7)
    problem.add_material(Material(*given[:2], g=given[2], delta_m=True), density)
    low, high = ["surface"] * 2 if shape is ball else ["z_low", "z_high"]
    problem.set_wall(low, "fresnel", 1.4)
    beams = [(low, Source.fibre([x, 0.2, -2], aperture=0.3, radius=0.2)) for x in (-0.5, 0.4)]
    detectors = [
        Detector.fibre(high, [0, 0.3, 2], aperture=0.6, width=0.3),
        Detector.fibre(low, [0.9, -0.6, -2], [0.1, 0.2, 1], aperture=0.3),
    ]
    solver = pnbc.SteadySolver(tolerance=1e-12)
    response = pnbc.Response(problem, detectors, beams=beams, solver=solver, frequency=frequency)
    by_voxel = response.jacobians()[0]
    by_property = response.property_jacobian([(0, "absorption"), (0, "scattering"), (0, "g")])

    def readings(density, given):
        problem.set_density(0, density)
        problem.set_material(0, Material(*given[:2], g=given[2], delta_m=True))
        return response.readings()

    step = 1e-4 * random.normal(size=density.shape)
    difference = readings(density + step, given) - readings(density - step, given)
    assert_allclose(np.tensordot(by_voxel, step, 3), difference / 2, rtol=1e-4)
    for step in 1e-4 * np.eye(3):
        difference = readings(density, given + step) - readings(density, given - step)
        assert_allclose(by_property @ step, difference / 2, rtol=1e-4)


def test_skin_seen_through_an_aperture_meets_monte_carlo():
    radius = Axis.graded([0, 10, 30], [0.04, 0.5, 4], growth=0.15, radial=True)
    depth = Axis.graded([0, 0.1, 2, 10], [0.02, 0.02, 0.2, 1], growth=0.15)
    skin = pnbc.Problem(7, x=radius, z=depth)
    layers = {(0, 0.1): (0.5, 20, 0.8), (0.1, 2): (0.03, 12, 0.85), (2, 10): (0.01, 6, 0.8)}
    for z, (absorption, scattering, g) in layers.items():
        layer = Field(boxes=[Box(1, z=z)])
        skin.add_material(Material(absorption, scattering, g=g, delta_m=True), layer)
    for face in "z_low", "z_high":
        skin.set_wall(face, "fresnel", 1.4)
    skin.add_beam("z_low", Source.fibre([0, 0, 0]))
    state, entered = steady(skin), 1 - (0.4 / 2.4) ** 2
    nodes, weights = np.polynomial.legendre.leggauss(4)
    rings = [row for row in reference("skin_reflectance") if row["r_low"] >= 1]
    assert len(rings) == 7
    for row in rings:
        radii = np.interp(nodes, [-1, 1], [row["r_low"], row["r_high"]])
        seen = [state.read(Detector.fibre("z_low", [r, 0, 0], aperture=0.22)) for r in radii]
        mean = np.average(seen, weights=weights * radii) / entered
        assert mean == pytest.approx(row["na022"], rel=0.05)


def test_what_cannot_be_done_is_refused_with_its_cause():
    problem, round_one, matte = block("xz", 8), ball("xz", 8), block("xz", 8)
    matte.set_wall("z_low", "lambert", 0.5)
    lit = block("xz", 8)
    lit.add_material(Material(1, 1))
    lit.add_beam("z_low", Source.fibre([0, 0, -2], aperture=0.2))
    tilted = Source.fibre([0, 0, -2], [1, 0, 0.2], aperture=0.5)
    for call, words in [
        (lambda: Source.fibre([0, 0, 0], radius=1, width=1), "one of them"),
        (lambda: Source.fibre([0, 0, 0], aperture=1.2), "aperture"),
        (lambda: Detector.fibre("z_low", [0, 0, 0], aperture=0), "aperture"),
        (lambda: problem.add_beam("z_low", Source.fibre([0, 0, 0])), "on its face"),
        (lambda: problem.add_beam("z_low", tilted), "whole cone"),
        (lambda: problem.add_inflow("z_low", Source.fibre([0, 0, -2])), "beam"),
        (lambda: round_one.add_beam("surface", Source.fibre([1.9, 0, -2], [0, 0, 1])), "not meet"),
        (lambda: pnbc.State(matte).read(Detector.fibre("z_low", [0, 0, -2], aperture=1)), "wall"),
        (lambda: steady(lit).radiance([0, 0, -1], x=0, z=-2), "fibre detector"),
    ]:
        with pytest.raises(pnbc.Error, match=words):
            call()

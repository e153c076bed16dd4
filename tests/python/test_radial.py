"""The radial axis together with the other features, against boxes and closed forms."""

import pickle

import numpy as np
import pytest
from scipy import integrate, special
from support import ROOT

import pnbc

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DOWN = pnbc.Distribution.collimated([0, 0, 1])


def table(name):
    lines = (ROOT / "tests/reference" / name).read_text().splitlines()
    return np.genfromtxt([line for line in lines if line[0] != "#"], delimiter=",", names=True)


def bell(width, centre=0.0):
    return pnbc.Field.from_function(
        lambda x, y, z: np.exp(-((np.hypot(x, y) - centre) ** 2) / (2 * width**2))
    )


def cylinder(degree=3, cells=12, **options):
    radius = pnbc.Axis(0, 2, cells, radial=True)
    return pnbc.Problem(degree, x=radius, z=pnbc.Axis(0, 1, 8), **options)


def skin(x, degree):
    problem = pnbc.Problem(degree, x=x, z=pnbc.Axis.graded([0, 0.1, 2, 10], [0.01, 0.03, 0.2, 1]))
    layers = [((0, 0.1), 0.5, 20, 0.8), ((0.1, 2), 0.03, 12, 0.85), ((2, 10), 0.01, 6, 0.8)]
    for depths, absorption, scattering, g in layers:
        layer = pnbc.Field(boxes=[pnbc.Box(1, z=depths)])
        problem.add_material(pnbc.Material(absorption, scattering, g=g, delta_m=True), layer)
    problem.set_wall("z_low", "fresnel", 1.4)
    problem.set_wall("z_high", "fresnel", 1.4)
    return problem


def test_a_pencil_beam_on_skin_meets_monte_carlo():
    problem = skin(pnbc.Axis.graded([0, 30], [0.03, np.inf], growth=0.15, radial=True), 15)
    spot = pnbc.Field(boxes=[pnbc.Box(1, x=(0, 0.03))])
    problem.add_beam("z_low", pnbc.Source(DOWN, profile=spot))
    state = pnbc.SteadySolver(tolerance=1e-5).solve(problem)
    leaving = state.map(pnbc.Detector.leaving("z_low"))
    reflectance = leaving.values / state.particle_budget().entering["z_low"]
    logs = np.log(leaving.x), np.log(np.abs(reflectance))
    for ring in table("skin_reflectance.csv")[2:]:
        r = np.linspace(ring["r_low"], ring["r_high"], 101)
        mean = np.average(np.exp(np.interp(np.log(r), *logs)), weights=r)
        assert mean == pytest.approx(ring["R"], rel=0.02)


def test_stripes_on_skin_meet_monte_carlo():
    for f, right, _ in table("skin_frequencies.csv")[1:]:
        stripes = pnbc.Field.from_function(lambda x, y, z: np.cos(2 * np.pi * f * x))
        problem = skin(pnbc.Axis(0, 0.5 / f, cells=8, mirror="both"), 11)
        problem.add_beam("z_low", pnbc.Source(DOWN, profile=stripes))
        state = pnbc.SteadySolver(tolerance=1e-5).solve(problem)
        leaving = state.read(pnbc.Detector.leaving("z_low", profile=stripes))
        entering = state.read(pnbc.Detector.entering("z_low", profile=stripes))
        assert leaving / entering == pytest.approx(right, rel=0.01)


def readings_of(sides, slowing):
    problem = pnbc.Problem(5, z=pnbc.Axis(0, 1, 12), **sides)
    material = pnbc.Material(0.2, 3, g=0.5, **({"stopping": 1.0} if slowing else {}))
    problem.add_material(material)
    problem.add_material(material, bell(0.4))
    problem.set_wall("z_low", "fresnel", 1.4)
    problem.set_wall("z_high", "lambert", 0.5)
    detectors = [
        pnbc.Detector("absorption", material=1),
        pnbc.Detector.leaving("z_low", profile=bell(0.2, 0.8)),
        pnbc.Detector.crossing(0.5, toward="z_high", profile=bell(0.5)),
    ]
    if not slowing:
        problem.add_beam("z_low", pnbc.Source(DOWN, profile=bell(0.3)))
        state = pnbc.SteadySolver().solve(problem)
        return np.array([state.read(detector) for detector in detectors])
    problem.add_inflow("z_low", pnbc.Source(profile=bell(0.3)))
    stepper = pnbc.Stepper("rk4", detectors=detectors)
    stepper.advance(pnbc.State(problem, t=2.0), 1.0)
    return stepper.readings


@pytest.mark.parametrize("slowing", [False, True])
def test_it_equals_four_quarters_of_the_box(slowing):
    half = pnbc.Axis(0, 2.5, 20, mirror="low")
    quarter = readings_of({"x": half, "y": half}, slowing)
    radial = readings_of({"x": pnbc.Axis(0, 2.5, 60, radial=True)}, slowing)
    assert radial == pytest.approx(4 * quarter, rel=0.01)


def test_a_glowing_rod_lets_out_its_escape_probability():
    """The closed form is that of Case, de Hoffmann and Placzek, for a radius of 1 free path."""
    i0, i1, k0, k1 = special.i0(1), special.i1(1), special.k0(1), special.k1(1)
    escape = 2 / 3 * (2 * (k1 * i1 + k0 * i0 - 1) + k1 * i1 - k0 * i1 + k1 * i0)
    rod = pnbc.Problem(31, x=pnbc.Axis(0, 1, 40, radial=True, refinement=(1, 5)))
    rod.add_material(pnbc.Material(1, 0))
    rod.add_source(1 / (4 * np.pi))
    state = pnbc.SteadySolver().solve(rod)
    budget = state.particle_budget()
    assert budget.emitted == pytest.approx(np.pi, rel=1e-3)
    assert budget.leaving["x_high"] / budget.emitted == pytest.approx(escape, rel=2e-3)


@pytest.mark.parametrize("wall", [("vacuum", 0), ("lambert", 0.5), ("specular", 0.5)])
def test_a_tube_in_a_bath_of_light_takes_its_intensity(wall):
    tube = pnbc.Problem(5, x=pnbc.Axis(0.1, 1, 9, radial=True), z=pnbc.Axis(0, 1, 8))
    tube.add_material(pnbc.Material(0, 2))
    for face in "x_low", "x_high", "z_low", "z_high":
        tube.set_wall(face, *wall)
        tube.add_inflow(face, 1 - wall[1])
    state = pnbc.SteadySolver(tolerance=1e-11).solve(tube)
    assert state.flux().values == pytest.approx(4 * np.pi, rel=1e-7)
    assert state.flux().integral() == pytest.approx(4 * np.pi * np.pi * 0.99)
    for radius, detector in [
        (0.1 * (1 - wall[1]), pnbc.Detector.leaving("x_low")),
        (1 - wall[1], pnbc.Detector.leaving("x_high")),
        (0.37, pnbc.Detector.crossing(0.37, toward="x_high")),
    ]:
        assert state.read(detector) == pytest.approx(np.pi * 2 * np.pi * radius, rel=1e-6)
        assert state.map(detector).integral() == pytest.approx(state.read(detector))


def test_discs_and_rings_have_their_areas_wherever_they_end():
    rings = pnbc.Field.from_voxels(np.array([[3.0], [1.0]]), x=(0, 0.5), z=(0, 1))
    for profile, area in [
        (pnbc.Field(boxes=[pnbc.Box(1, x=(0, 0.01))]), np.pi * 0.01**2),
        (pnbc.Field(boxes=[pnbc.Box(1, x=(0.21, 0.77))]), np.pi * (0.77**2 - 0.21**2)),
        (rings, np.pi * (2 * 0.25**2 + 0.5**2)),
    ]:
        radius = pnbc.Axis.graded([0, 4], [0.02, 1], radial=True)
        problem = pnbc.Problem(1, x=radius, z=pnbc.Axis(0, 1, 8))
        problem.add_beam("z_low", pnbc.Source(DOWN, profile=profile))
        entering = pnbc.State(problem).particle_budget().entering["z_low"]
        assert entering == pytest.approx(area, rel=1e-12)
        assert radius.weights().sum() == pytest.approx(16 * np.pi, rel=1e-14)


@pytest.mark.parametrize("jumps", [False, True])
def test_a_spot_of_one_cell_has_its_power(jumps):
    spot = pnbc.Field.from_function(
        lambda x, y, z: np.exp(-50 * x**2), jumps=jumps
    )
    problem = cylinder(cells=20)
    problem.add_beam("z_low", pnbc.Source(DOWN, profile=spot))
    entering = pnbc.State(problem).particle_budget().entering["z_low"]
    assert entering == pytest.approx(np.pi / 50, rel=1e-3)


def test_a_line_from_a_ring_escapes_as_its_mean_over_the_azimuth():
    """The absorber is a core of radius 1, and the ring at r = 1.5 looks through it or past it."""
    problem = pnbc.Problem(1, x=pnbc.Axis(0, 2.05, 41, radial=True))
    problem.add_material(pnbc.Material(0, 0), pnbc.Field(boxes=[pnbc.Box(1, x=(0, 1))]))
    state = pnbc.State(problem, 1.0)
    ring = pnbc.Field(boxes=[pnbc.Box(1, x=(1.5, 1.55))])
    line = pnbc.Detector(profile=ring, attenuation=([0.6, 0, 0.8], [0.3]))
    shadow = np.arcsin(1 / 1.525)
    seen, _ = integrate.quad(
        lambda a: np.exp(-0.3 / 0.6 * 2 * np.sqrt(1 - (1.525 * np.sin(a)) ** 2)), 0, shadow
    )
    share = state.read(line) / state.read(pnbc.Detector(profile=ring))
    assert share == pytest.approx(1 - (shadow - seen) / np.pi, rel=0.02)


@pytest.mark.parametrize("method", [None, "strang", "implicit"])
def test_gradients_match_differences(method):
    rng = np.random.default_rng(5)
    density, change = rng.uniform(0.5, 1.5, (5, 3)), rng.normal(size=(5, 3))
    problem = cylinder()
    problem.add_material(pnbc.Material(0.3, 2, g=0.4))
    problem.add_beam("z_low", pnbc.Source(DOWN, profile=bell(0.3)))
    problem.add_inflow("x_high", 0.01)
    detectors = [
        pnbc.Detector.leaving("x_high"),
        pnbc.Detector(material=0, attenuation=([0.6, 0, -0.8], [1.5])),
    ]
    if method:
        tolerance = 1e-2 if method == "implicit" else None
        stepper = pnbc.Stepper(method, max_step=0.02, tolerance=tolerance)
        response = pnbc.Response(problem, detectors, solver=stepper, end=0.6)
    else:
        response = pnbc.Response(problem, detectors, solver=pnbc.SteadySolver(tolerance=1e-12))

    def total(values):
        problem.set_density(0, pnbc.Field.from_voxels(values, x=(0, 2), z=(0, 1)))
        return response.readings().sum()

    slope = (total(density + 1e-4 * change) - total(density - 1e-4 * change)) / 2e-4
    total(density)
    gradient = response.gradients(np.ones_like(response.readings()))[0]
    assert np.sum(gradient * change) == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("degree, thickness", [(3, 1), (7, 10), (7, 1), (11, 3)])
def test_a_solve_takes_little_more_than_one_in_x_and_z(degree, thickness):
    iterations = []
    for kind in {"radial": True}, {"mirror": "low", "order": 2}:
        x, z = pnbc.Axis(0, 1, 32, **kind), pnbc.Axis(0, 1, 32, order=2)
        problem = pnbc.Problem(degree, x=x, z=z)
        problem.add_material(pnbc.Material(0.01 * thickness, thickness))
        spot = pnbc.Field(boxes=[pnbc.Box(1, x=(0, 0.2), z=(0.3, 0.5))])
        problem.add_source(pnbc.Source(profile=spot))
        solver = pnbc.SteadySolver()
        solver.solve(problem)
        iterations.append(solver.iterations)
    assert iterations[0] <= 1.5 * iterations[1]


def test_a_pickled_axis_stays_a_radius():
    axis = pickle.loads(pickle.dumps(pnbc.Axis(0, 2, 8, radial=True)))
    assert axis.radial and axis.weights().sum() == pytest.approx(4 * np.pi)


SLANTED = pnbc.Distribution.collimated([0.6, 0, 0.8])
RADIUS = pnbc.Axis(0, 1, 8, radial=True)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: pnbc.Axis(0, 1, 8, order=4, radial=True), "order 2"),
        (lambda: pnbc.Axis(-1, 1, 8, radial=True), "start at 0"),
        (lambda: pnbc.Axis(0, 1, 8, periodic=True, radial=True), "periodic"),
        (lambda: pnbc.Problem(3, z=RADIUS), "only x"),
        (lambda: pnbc.Problem(3, x=RADIUS, y=pnbc.Axis(0, 1, 8)), "symmetry"),
        (lambda: cylinder(moments="all"), "symmetry"),
        (lambda: cylinder().set_wall("x_low", "lambert", 1), "radius from 0"),
        (lambda: cylinder(moments="averaged").add_beam("z_low", SLANTED), "symmetry"),
        (lambda: cylinder().add_inflow("z_low", SLANTED), "symmetry"),
        (lambda: cylinder().add_source(SLANTED), "symmetry"),
        (
            lambda: cylinder().add_material(
                pnbc.Material(1, 1), pnbc.Field(boxes=[pnbc.Box(1, x=(-1, 1), y=(-1, 1))])
            ),
            "symmetry",
        ),
        (lambda: pnbc.State(cylinder()).radiance([0, 0, 1], x=0.5, z=1), "symmetry"),
    ],
)
def test_what_lacks_the_symmetry_is_refused(call, words):
    with pytest.raises(pnbc.Error, match=words):
        call()

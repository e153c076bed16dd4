"""Bodies, against Monte Carlo, identities and the same problem posed another way."""

import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import reference

import pnbc

pytestmark = pytest.mark.filterwarnings("ignore::pnbc.ResolutionWarning")
LEAVING = pnbc.Detector.leaving("surface")
TISSUE = pnbc.Material(0.3, 4, g=0.5)


def axis(low, high, cells, **options):
    return pnbc.Axis(low, high, cells, order=2, **options)


def egg(x, y, z):
    return 1.5 - (x / 0.8) ** 2 - (y / 0.7) ** 2 - ((z - 0.1) / 1.05) ** 2


def spot(x, y, z):
    return np.exp(-(x * x + y * y + (z - 0.4) ** 2) / 0.1)


def cut_egg(degree=3, cells=12, density=1.0, **axes):
    """The face z_high cuts off its top."""
    problem = pnbc.Problem(degree, **{"x": axis(-1, 1, cells), "z": axis(-1, 1, cells), **axes})
    problem.add_material(TISSUE, density)
    problem.set_body(egg)
    problem.set_wall("surface", "fresnel", 1.4)
    problem.set_wall("z_high", "lambert", 0.3)
    return problem


def steady(problem):
    return pnbc.SteadySolver(tolerance=1e-11).solve(problem)


@pytest.mark.parametrize("margin", [0.5, 0.55, 0.6])
def test_a_layer_that_ends_half_a_cell_from_a_face_has_the_flux_of_a_slab(margin):
    slab = pnbc.Problem(3, z=pnbc.Axis(0, 1, 100))
    layer = pnbc.Problem(3, x=axis(0, 1, 4, periodic=True), z=axis(-margin / 20, 1.2, 24))
    layer.set_body(lambda x, y, z: float(0 < z < 1))
    fluxes = []
    for problem, across in (slab, {}), (layer, {"x": 0.5}):
        problem.add_material(pnbc.Material(0.3, 2))
        problem.add_source(1.0)
        fluxes.append(steady(problem).quantity_at(z=[0.01, 0.03, 0.1], **across))
    assert_allclose(fluxes[1], fluxes[0], rtol=0.1)  # it rises by a quarter in the first cell


def ball(x, y, z):
    return 1.5 - (x * x + y * y + z * z)


def beyond_ball(margin, cells, **options):
    """From the centre of the unit ball to a face that is `margin` cells beyond it."""
    return axis(0, cells / (cells - margin), cells, **options)


def glowing(problem):
    problem.add_material(pnbc.Material(0.2, 1))
    problem.add_source(1.0)
    return problem


@pytest.mark.parametrize("margin", [0, 0.2, 0.5, 0.7, 1, 1.3])
@pytest.mark.parametrize("side", ["low", "high"])
def test_a_cylinder_near_the_faces_is_that_of_a_radial_axis(margin, side):
    exact = steady(glowing(pnbc.Problem(3, x=pnbc.Axis(0, 1, 100, radial=True))))
    end, sign = 24 / (24 - margin), 1 if side == "high" else -1
    half = axis(0, end, 24, mirror="low") if side == "high" else axis(-end, 0, 24, mirror="high")
    quarter = glowing(pnbc.Problem(3, x=half, z=half))
    quarter.set_body(ball)
    state = steady(quarter)
    assert_allclose(4 * state.particles(), exact.particles(), rtol=3e-3)
    for angle in np.linspace(0, 0.4, 9):  # under the part of the surface that is next to a face
        x, z = sign * 0.98 * math.sin(angle), sign * 0.98 * math.cos(angle)
        assert_allclose(state.quantity_at(x=x, z=z), exact.quantity_at(x=0.98), rtol=0.05)


@pytest.mark.parametrize("margins", [(0, 0, 0), (0.8, 0.2, 0.4), (1.4, 0.1, 0.1), (1.1, 1.4, 0.6)])
def test_k_of_a_coarse_sphere_near_the_faces_is_that_of_a_fine_one_with_room(margins):
    def k(**axes):
        problem = pnbc.GroupProblem(3, **axes)
        problem.set_body(ball)
        scattering = [[1.2, 0.5], [0, 2]]
        problem.add_material(
            pnbc.GroupMaterial([2, 2.5], scattering, nu_fission=[0.05, 0.3], chi=[1, 0])
        )
        return pnbc.GroupSolver(tolerance=1e-7).criticality(problem).k

    fine = k(x=beyond_ball(4, 34, radial=True), z=beyond_ball(4, 34, mirror="low"))
    octant = {name: beyond_ball(m, 8, mirror="low") for name, m in zip("xyz", margins)}
    assert_allclose(k(**octant), fine, rtol=0.02)


def test_converge_on_a_sphere_that_touches_its_box_agrees_with_a_roomy_box():
    found = []
    for side in 1, 1.5:
        problem = pnbc.Problem(3, x=axis(0, side, 12, radial=True), z=axis(-side, side, 24))
        problem.set_body(ball)
        found.append(pnbc.converge(glowing(problem), [pnbc.Detector(), LEAVING], tolerance=0.03))
    tight, roomy = found
    assert tight.met and roomy.met
    assert np.all(np.abs(tight.values - roomy.values) < tight.errors + roomy.errors)


@pytest.mark.parametrize("side", [1, 1.01, 2])
def test_a_line_that_grazes_a_sphere_asks_for_no_fine_cells(side):
    problem = glowing(pnbc.Problem(3, **dict.fromkeys("xyz", axis(-side, side, 20))))
    problem.set_body(ball)
    for graded in pnbc.graded_axes(problem, [LEAVING]).values():
        widths = pnbc.State(pnbc.Problem(1, z=graded)).flux().weights[0]
        assert widths.min() > 0.005


@pytest.mark.parametrize("wall", [("vacuum",), ("lambert", 0.6), ("fresnel", 1.4)], ids=str)
@pytest.mark.parametrize("axes", ["xz", "xyz"])
def test_a_body_in_uniform_light_is_in_equilibrium(wall, axes):
    problem = pnbc.Problem(3, **{name: axis(-1, 1, 9, refinement=(2, 1)) for name in axes})
    problem.set_body(egg)
    problem.add_material(pnbc.Material(0, 3, g=0.5))
    for face in "surface", "z_high":
        problem.set_wall(face, *wall)
        problem.add_inflow(face, 1 - wall[1] if wall[0] == "lambert" else 1)
    state = steady(problem)
    flux = state.flux().values
    inside = 4 * np.pi * (wall[1] ** 2 if wall[0] == "fresnel" else 1)
    assert_allclose(flux[flux != 0], inside, rtol=1e-8)
    assert_allclose(state.quantity_at(x=[0, 0.79, -1], y=0, z=0.1), [inside, inside, 0], rtol=1e-4)
    assert_allclose(state.map(LEAVING), state.map(pnbc.Detector.entering("surface")), rtol=1e-8)


def by_angle(light, pole, edges):
    """The power that leaves between these angles from the pole z = +1 or -1, and those areas."""
    angles = np.arctan2(np.hypot(light.x, 0 if light.y is None else light.y), pole * light.z)
    return (np.histogram(angles, edges, weights=w * light.areas)[0] for w in (light.values, 1))


@pytest.mark.parametrize(
    "number, cells, degree, tolerance",
    [(0, 40, 7, 0.03), (1, 40, 7, 0.03), (2, 40, 3, 0.03), (0, 80, 7, 0.015), (1, 80, 7, 0.015)],
)
def test_round_bodies_meet_monte_carlo(number, cells, degree, tolerance):
    row = reference("round_bodies")[number]
    radius = row["radius"]
    half = axis(0, radius, cells // 2, mirror="low")
    y = half if row["axes"] == 3 else None
    problem = pnbc.Problem(degree, x=half, y=y, z=axis(-radius, radius, cells))
    problem.set_body(lambda x, y, z: 1.5 - math.hypot(x, y, z) / radius)
    problem.set_wall("surface", "fresnel", row["index"])
    problem.add_material(pnbc.Material(row["absorption"], row["scattering"]))

    def glow(x, y, z):
        return math.exp(-((math.hypot(x, y, z - row["z0"]) / row["width"]) ** 2) / 2)

    problem.add_source(pnbc.Source(profile=glow))
    state = pnbc.SteadySolver().solve(problem)
    power, _ = by_angle(state.map(LEAVING), 1, np.linspace(0, np.pi, 7))
    shares = [row[f"share_{zone}"] for zone in range(6)]
    assert_allclose(power / state.particle_budget().emitted, shares, rtol=tolerance)


@pytest.mark.parametrize("index, column, radial", [(1.4, "n14", 0), (1, "n10", 0), (1.4, "n14", 1)])
def test_a_pencil_beam_on_a_sphere_meets_monte_carlo(index, column, radial):
    if radial:
        sides = {"x": pnbc.Axis.graded([0, 10.5], [0.1, 0.5], largest=0.5, radial=True)}
    else:
        sides = dict.fromkeys("xy", axis(0, 10.5, 21, mirror="low"))
    depth = pnbc.Axis.graded([-10, 10.5], [0.1, 0.5], order=2, largest=0.5)
    problem = pnbc.Problem(3, z=depth, **sides)
    problem.set_body(lambda x, y, z: 1.5 - math.hypot(x, y, z) / 10)
    problem.set_wall("surface", "fresnel", index)
    problem.add_material(pnbc.Material(0.01, 10, g=0.9, delta_m=True))
    problem.add_beam("surface", pnbc.Source.fibre([0, 0, -10], [0, 0, 1]))
    state = pnbc.SteadySolver().solve(problem)
    entered = (1 - ((index - 1) / (index + 1)) ** 2) / (1 if radial else 4)
    assert state.particle_budget().entering["surface"] == pytest.approx(entered, rel=1e-6)
    rows = [row for row in reference("sphere_exitance") if row["arc_low"] >= 4]
    arcs = np.array([4] + [row["arc_high"] for row in rows])
    power, areas = by_angle(state.map(LEAVING), -1, arcs / 10)
    for row, exitance in zip(rows, power / areas / entered * (1 if radial else 0.25)):
        assert abs(exitance - row[column]) < 0.03 * row[column] + 2 * row[f"{column}_se"]


def test_parallel_light_enters_over_the_shadow():
    problem = pnbc.Problem(3, x=axis(-1, 1, 16), y=axis(-1, 1, 16), z=axis(-1, 1, 16))
    problem.set_body(lambda x, y, z: 1.2 - np.sqrt(x * x + y * y + z * z))
    problem.add_inflow("surface", pnbc.Distribution.collimated([1, 2, 2]))
    entering = pnbc.State(problem).particle_budget().entering["surface"]
    assert entering == pytest.approx(np.pi * 0.7**2, rel=0.01)
    assert problem.surface().integral() == pytest.approx(4 * np.pi * 0.7**2, rel=0.01)


@pytest.mark.parametrize("wall", [("vacuum",), ("fresnel", 1.4)], ids=str)
def test_a_box_along_the_cells_is_the_problem_in_its_own_box(wall):
    def readings(cells, margin):
        ends = -1 - 2 * margin / cells, 1 + 2 * margin / cells
        side = axis(*ends, cells + 2 * margin)
        problem = pnbc.Problem(3, x=side, z=side)
        if margin:
            problem.set_body(pnbc.Field(boxes=[pnbc.Box(1, x=(-1, 1), z=(-1, 1))]))
        for face in ["surface"] if margin else ["x_low", "x_high", "z_low", "z_high"]:
            problem.set_wall(face, *wall)
        problem.add_material(TISSUE)
        problem.add_source(pnbc.Source(profile=spot))
        state = steady(problem)
        middle = pnbc.Field(boxes=[pnbc.Box(1, x=(-0.5, 0.5), z=(0, 2))])
        top = pnbc.Detector.leaving("surface" if margin else "z_high", profile=middle)
        return [state.read(top), state.particle_budget().absorbed, state.quantity_at(x=0.9, z=-0.5)]

    exact = np.array(readings(128, 0))
    own, coarse, fine = (
        np.abs(readings(*grid) / exact - 1).max() for grid in ((16, 0), (16, 3), (64, 3))
    )
    assert coarse < own and fine < coarse / 2.5


def test_a_mirror_equals_the_whole_body():
    def run(x):
        problem = cut_egg(x=x, y=axis(-1, 1, 8))
        problem.add_source(pnbc.Source(profile=spot))
        stepper = pnbc.Stepper(max_step=0.05, detectors=[LEAVING])
        stepper.advance(pnbc.State(problem), 1)
        return np.array([steady(problem).read(LEAVING), *stepper.readings])

    assert_allclose(2 * run(axis(0, 1, 6, mirror="low")), run(axis(-1, 1, 12)), rtol=1e-6)


def test_what_fields_are_outside_does_not_matter():
    def reading(outside):
        def field(x, y, z):
            return 1 + x / 2 if egg(x, y, z) > 0.4 else outside

        problem = cut_egg(density=field)
        problem.add_source(pnbc.Source(profile=field))
        return steady(problem).read(pnbc.Detector("absorption", profile=field))

    assert reading(0) == pytest.approx(reading(50), rel=1e-9)


@pytest.mark.parametrize("method", ["strang", "rk4", "implicit"])
def test_a_flash_adds_up_to_the_steady_state(method):
    problem = cut_egg()
    problem.add_inflow("surface", pnbc.Source(profile=spot))
    problem.add_source(pnbc.Source(profile=spot))
    detectors = [LEAVING, pnbc.Detector.leaving("z_high"), pnbc.Detector("absorption")]
    expected = list(map(steady(problem).read, detectors))
    problem.clear_sources()
    problem.add_inflow("surface", pnbc.Source(profile=spot, flash=0))
    problem.add_source(pnbc.Source(profile=spot, flash=0))
    stepper = pnbc.Stepper(method, detectors=detectors, maps=[LEAVING])
    stepper.advance(pnbc.State(problem), 25)
    assert_allclose(stepper.readings[:3], expected, rtol=1e-5)
    assert stepper.maps[0].integral() == pytest.approx(expected[0], rel=1e-5)


def test_electrons_slow_down_in_a_particle_without_gas_around_it():
    """With a constant stopping power the energy lost is a time."""

    def reading(material, start, end):
        problem = pnbc.Problem(3, x=axis(-1, 1, 12), z=axis(-1, 1, 12), speed=2)
        problem.add_material(material, pnbc.Field(boxes=[pnbc.Box(1, x=(-0.8, 0.8))]))
        problem.set_body(egg)
        stepper = pnbc.Stepper(detectors=[LEAVING], max_step=0.02)
        stepper.advance(pnbc.State(problem, pnbc.Source(profile=spot), t=start), end)
        return stepper.readings[0]

    slowing = reading(pnbc.Material(0.3, 4, stopping=0.5), 3, 2)
    assert slowing == pytest.approx(reading(pnbc.Material(0.3, 4), 0, 1), rel=1e-9)


RUNS = {
    "steady": lambda: {"solver": pnbc.SteadySolver(tolerance=1e-12)},
    "strang": lambda: {"solver": pnbc.Stepper(max_step=0.05), "end": 1.0, "max_states": 3},
    "implicit": lambda: {"solver": pnbc.Stepper("implicit", max_step=0.3, tolerance=1), "end": 0.9},
}


@pytest.mark.parametrize("run", RUNS.values(), ids=RUNS)
def test_the_gradient_is_that_of_central_differences(run):
    random = np.random.default_rng(26)
    problem = cut_egg(density=random.uniform(1, 2, (7, 5)))
    detectors = [LEAVING, pnbc.Detector.leaving("z_high"), pnbc.Detector("absorption")]
    inflows = [("surface", pnbc.Source(profile=spot)), ("z_high", 2)]
    response = pnbc.Response(problem, detectors, sources=[0.3], inflows=inflows, **run())
    misfit = pnbc.Misfit(response, np.zeros((3, 3)))
    x = misfit.values.ravel()
    step = 1e-4 * random.normal(size=x.size)
    difference = (misfit(x + step)[0] - misfit(x - step)[0]) / 2
    assert misfit(x)[1] @ step == pytest.approx(difference, rel=1e-5)


@pytest.mark.parametrize("run", RUNS.values(), ids=RUNS)
def test_many_sources_read_by_one_adjoint_run_as_each_alone(run):
    problem, lamp = cut_egg(), pnbc.Distribution.collimated([0.6, 0, -0.8])
    inflows = [("surface", pnbc.Source(lamp, profile=profile)) for profile in (spot, 1)]
    inflows += [("z_high", pnbc.Source(lamp, profile=profile)) for profile in (spot, 1)]
    for detector in LEAVING, pnbc.Detector.leaving("z_high"):
        together = pnbc.Response(problem, [detector], inflows=inflows, **run()).readings()
        alone = [pnbc.Response(problem, [detector], inflows=[one], **run()) for one in inflows]
        assert_allclose(together.ravel(), [r.readings().item() for r in alone], rtol=1e-6)


def test_moments_go_in_and_out_as_they_are():
    problem = cut_egg()
    state = pnbc.State(problem, pnbc.Distribution.from_moments([1, 0, 0.5]))
    assert set(np.round(state.moment(2).values, 12).ravel()) == {0, 0.5}
    assert state.moment_at(2, x=0.78, z=0) == pytest.approx(0.5)
    volume = state.particles() / np.sqrt(4 * np.pi)
    assert state.quantity("particles").integral() == pytest.approx(state.particles())
    assert state.energy() == pytest.approx(1.25 * volume, rel=0.01)
    assert_allclose(pickle.loads(pickle.dumps(state)).array, state.array, atol=1e-15)


def rings(count):
    centres = (np.arange(count) + 0.5) * 2 / count - 1
    radius = np.hypot(*np.meshgrid(centres, centres))
    return np.select([radius < 0.4, radius < 0.8], [17, 3])


def test_labels_make_a_body_and_its_materials():
    core = pnbc.Material(2, 1)
    problem = pnbc.Problem(3, x=axis(-1, 1, 24), z=axis(-1, 1, 24))
    assert problem.add_labels(rings(96), {17: core, 3: TISSUE}) == {17: 0, 3: 1}
    same = pnbc.Problem(3, x=axis(-1, 1, 24), z=axis(-1, 1, 24))
    same.set_body(lambda x, y, z: 1.3 - np.hypot(x, z))
    same.add_material(core, rings(96) == 17)
    same.add_material(TISSUE, rings(96) != 17)
    readings = []
    for each in problem, same, pickle.loads(pickle.dumps(problem)):
        each.set_wall("surface", "fresnel", 1.4)
        each.add_source(pnbc.Source(profile=spot))
        readings.append(list(map(steady(each).read, [LEAVING, pnbc.Detector(material=1)])))
    assert_allclose(readings[0], readings[1], rtol=0.01)
    assert readings[2] == readings[0]
    assert (problem.density(0).values == (rings(96) == 17)).all()


def test_voxels_of_air_within_the_smoothed_surface_take_a_label():
    labels = rings(24)
    labels[12, 18] = 0
    problem = pnbc.Problem(1, x=axis(-1, 1, 24), z=axis(-1, 1, 24))
    problem.add_labels(labels, {3: TISSUE, 17: TISSUE})
    state = pnbc.State(problem, 1.0)
    assert state.particle_budget().absorbed == pytest.approx(0.3 * state.particles(), rel=1e-12)


def test_a_body_can_be_replaced_and_removed():
    problem, plain = cut_egg(), pnbc.Problem(3, x=axis(-1, 1, 12), z=axis(-1, 1, 12))
    plain.add_material(TISSUE)
    plain.set_wall("z_high", "lambert", 0.3)
    for each in problem, plain:
        each.add_source(pnbc.Source(profile=spot))
    before = steady(problem).read(LEAVING)
    with pytest.raises(pnbc.ArgumentError, match="empty"):
        problem.set_body(0.2)
    problem.set_body(egg)
    assert steady(pickle.loads(pickle.dumps(problem))).read(LEAVING) == before
    problem.set_body(None)
    assert (steady(pickle.loads(pickle.dumps(problem))).array == steady(plain).array).all()
    assert "surface" not in steady(problem).particle_budget().leaving


def test_what_cannot_be_done_is_refused_with_its_cause():
    problem = cut_egg()
    state, slab = pnbc.State(problem), pnbc.Problem(3, z=axis(0, 1, 8))
    fourth = pnbc.Problem(3, x=pnbc.Axis(0, 1, 8), z=pnbc.Axis(0, 1, 8))
    for call, words in [
        (lambda: slab.set_body(egg), "two or three axes"),
        (lambda: fourth.set_body(egg), "order 2"),
        (lambda: fourth.set_wall("surface", "vacuum"), "no body"),
        (lambda: pnbc.State(fourth).read(LEAVING), "no body"),
        (lambda: problem.set_wall("surface", "marshak"), "Marshak"),
        (lambda: problem.set_body(egg, smoothing=-1), "smoothing"),
        (lambda: problem.add_labels(rings(8), {3: TISSUE}), "17"),
        (lambda: state.radiance([0, 0, 1], x=0, z=0), "body"),
        (problem.matrix, "body"),
    ]:
        with pytest.raises(pnbc.Error, match=words):
            call()


def test_axes_without_cells_take_a_body():
    disc = pnbc.Problem(x=pnbc.Axis(-1, 1), z=pnbc.Axis(-1, 1))
    disc.set_body(lambda x, y, z: np.hypot(x, z) < 0.9)
    disc.add_material(pnbc.Material(0, 1))
    disc.add_inflow("surface", 1 / np.pi)
    result = pnbc.converge(disc, pnbc.Detector.leaving("surface"), 0.02)
    assert result.values == pytest.approx(2 * np.pi * 0.9, rel=0.02)  # all that enters

"""Each run that is known to be wrong names its place and its remedy, once, at the caller's line."""

import warnings

import numpy as np
import pytest
from support import beam

import pnbc


def said_by(run):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run()
    assert all(w.category is pnbc.ResolutionWarning and w.filename == __file__ for w in caught)
    return [str(w.message) for w in caught]


def solve(problem):
    return pnbc.SteadySolver().solve(problem)


def hot_layer(axis):
    layer = pnbc.Problem(15, z=axis)
    layer.add_material(pnbc.Material(absorption=800))
    layer.add_source(800 / np.pi)
    return layer


def test_a_hot_layer_warns_until_it_sends_out_its_glow():
    coarse = hot_layer(pnbc.Axis(0, 1, 50))
    (message,) = said_by(lambda: (solve(coarse), solve(coarse)))
    assert "z = 0 " in message and "graded axis" in message
    assert coarse.resolution().coarseness > 0.3
    graded = hot_layer(pnbc.Axis.graded([0, 1], [1e-5, 1e-5]))
    assert solve(graded).particle_budget().leaving["z_high"] == pytest.approx(1, abs=3e-3)


def tissue(gap):
    box = pnbc.Problem(
        3, x=pnbc.Axis(0, 44, 22, mirror="low"), z=pnbc.Axis(-gap, 30, 30 + gap, order=2)
    )
    box.add_material(pnbc.Material(0.019, 7.8, g=0.89), pnbc.Field(boxes=[pnbc.Box(1, z=(0, 30))]))
    return box


@pytest.mark.parametrize("end", [None, 5])
def test_air_over_tissue_warns_also_in_a_response(end):
    def run(gap):
        spot = pnbc.Source(profile=pnbc.Field(boxes=[pnbc.Box(1, x=(0, 2), z=(2, 4))]))
        solver = pnbc.Stepper() if end else None
        detectors = [pnbc.Detector("absorption")]
        pnbc.Response(tissue(gap), detectors, sources=[spot], solver=solver, end=end).readings()

    (message,) = said_by(lambda: run(10))
    assert "void at x = " in message and "leave the empty space out" in message
    assert said_by(lambda: run(0)) == []


def narrow(x, y, z):
    return np.exp(-(((x - 1) / 0.5) ** 2) / 2)


def test_a_narrow_function_is_named_as_a_source_or_a_detector():
    box = tissue(0)
    box.add_inflow("z_low", 1)
    state, detector = solve(box), pnbc.Detector.leaving("z_high", profile=narrow)
    (message,) = said_by(lambda: (state.read(detector), state.read(detector)))
    assert "profile of the detector" in message and "x = 1" in message
    box.add_source(pnbc.Source(profile=narrow))
    assert "profile of source 1" in said_by(lambda: solve(box))[0]


def test_a_spike_between_the_nodes_is_found_on_top_of_a_wide_profile():
    box = tissue(0)
    spike = pnbc.Source(profile=lambda x, y, z: 0.01 + np.exp(-(((x - 20.2) / 0.1) ** 2)))
    box.add_inflow("z_low", spike)
    assert "near x = 21 " in said_by(lambda: solve(box))[0]


def test_the_flux_beside_a_point_source_warns():
    box = tissue(0)
    box.add_source(pnbc.Source(profile=pnbc.Field(boxes=[pnbc.Box(1, x=(0, 0.1), z=(9, 10))])))
    state = solve(box)
    assert said_by(lambda: state.quantity_at(x=20, z=9.5)) == []
    assert "smeared" in said_by(lambda: state.quantity_at(x=0, z=9.5))[0]


def cloud(degree, **choice):
    slab = pnbc.Problem(degree, z=pnbc.Axis(0, 2, 100))
    slab.add_material(pnbc.Material(0, 1, g=0.9, **choice))
    return slab


def test_a_peaked_kernel_warns_sooner_for_a_radiance():
    low, high, scaled = cloud(7), cloud(31), cloud(7, delta_m=True)
    for slab in low, high, scaled:
        slab.add_beam("z_low", beam())
    assert "delta-M" in said_by(lambda: solve(low))[0]
    state = solve(high)
    assert "delta-M" in said_by(lambda: state.radiance([0, 0, -1], z=0))[0]
    assert said_by(lambda: solve(scaled).radiance([0, 0, -1], z=0)) == []


def test_parallel_inflow_warns_and_so_does_a_cone_that_is_narrow_for_the_degree():
    def said(degree, light):
        slab = cloud(degree)
        slab.add_inflow("z_low", light)
        return said_by(lambda: solve(slab))

    cone = pnbc.Distribution.around([0, 0, 1], lambda cosine: np.exp(200 * (cosine - 1)))
    assert "z_low is parallel" in said(31, beam())[0]
    assert "narrow a cone" in said(7, cone)[0]
    assert said(63, cone) == []


@pytest.mark.parametrize("absorption, scattering, warns", [(0.5, 0.1, True), (0.05, 5, False)])
def test_a_parallel_flash_warns_only_where_it_spoils_the_outflow(absorption, scattering, warns):
    def leaving(add, **pulse):
        slab = pnbc.Problem(7, z=pnbc.Axis(0, 2, 80))
        slab.add_material(pnbc.Material(absorption, scattering))
        add(slab, "z_low", beam(**pulse))
        stepper = pnbc.Stepper(detectors=[pnbc.Detector.leaving("z_low")])
        stepper.advance(pnbc.State(slab), 60)
        return stepper.readings[0]

    got, right = [], leaving(pnbc.Problem.add_beam, amplitude=([0, 0.1, 0.2], [0, 10, 0]))
    assert len(said_by(lambda: got.append(leaving(pnbc.Problem.add_inflow, flash=0)))) == warns
    assert (abs(got[0] / right - 1) > 0.02) == warns


def disc(cells, absorption=0.05):
    side = pnbc.Axis(-1.2, 1.2, cells, order=2)
    box = pnbc.Problem(3, x=side, z=side)
    box.set_body(lambda x, y, z: 1.5 - np.hypot(x, z))
    box.add_material(pnbc.Material(absorption, 4), lambda x, y, z: 1.0 * (np.hypot(x, z) < 1.1))
    return box


@pytest.mark.parametrize("face, lost", [("z_low", True), ("z_high", False)])
def test_inflow_on_a_face_that_the_body_does_not_touch_warns(face, lost):
    side = pnbc.Axis(-1, 1, 16, order=2)
    problem = pnbc.Problem(3, x=side, z=side)
    problem.set_body(lambda x, y, z: 1.3 - np.hypot(x, z - 0.5))
    problem.add_material(pnbc.Material(0.1, 1))
    problem.add_inflow(face, 1.0)
    said = said_by(lambda: pnbc.SteadySolver().solve(problem))
    assert ("does not cross the outside" in " ".join(said)) == lost


def test_the_outside_of_a_body_is_no_void_and_its_surface_has_a_layer():
    mild, hot = disc(24), disc(24, absorption=100)
    for box in mild, hot:
        box.add_source(1)
    assert said_by(lambda: solve(mild).flux()) == []
    assert "under the surface" in said_by(lambda: solve(hot))[0]
    hot = disc(24, absorption=100)
    hot.add_source(1)
    hot.set_wall("surface", "specular", 1)
    assert said_by(lambda: solve(hot)) == []


@pytest.mark.parametrize("width", [0.004, 0.015, 0.1])
def test_a_spot_on_a_body_has_its_power_or_warns(width):
    def spot(x, y, z):
        return np.exp(-((np.arctan2(x, z) - 0.7) ** 2) / width**2) / (width * np.sqrt(np.pi))

    box, got = disc(24), []
    profile = pnbc.Detector.entering("surface", profile=spot)
    box.add_inflow("surface", 1 / np.pi)
    said = said_by(lambda: got.append(solve(box).read(profile)))
    assert (abs(got[0] - 1) > 0.08) == bool(said) == (width < 0.1)


def thin_patch(amplitude=None):
    box = pnbc.Problem(3, x=pnbc.Axis(0, 4, 20, mirror="low"), z=pnbc.Axis(0, 3, 15))
    box.add_material(pnbc.Material(0.02, 0.1))
    patch = pnbc.Field(boxes=[pnbc.Box(1, x=(-0.6, 0.6))])
    box.add_inflow("z_low", pnbc.Source(profile=patch, amplitude=amplitude))
    return box, pnbc.Detector.leaving("z_low", profile=patch)


def test_a_negative_outflow_warns_however_it_is_read():
    box, leaving = thin_patch()
    assert "outflow through z_low is -" in said_by(lambda: solve(box))[0]
    assert "reads -" in said_by(lambda: solve(box).read(leaving))[0]
    assert "reads -" in said_by(pnbc.Response(box, [leaving]).readings)[0]
    box, stepper = thin_patch()[0], pnbc.Stepper(detectors=[leaving])
    assert "reads -" in said_by(lambda: stepper.advance(pnbc.State(box), 3))[0]


def test_a_signed_source_or_start_may_give_negative_values():
    box, leaving = thin_patch(np.sin)
    stepper = pnbc.Stepper(detectors=[leaving])
    state = pnbc.State(box)
    assert said_by(lambda: (stepper.advance(state, 7), state.flux())) == []
    assert state.flux().values.min() < -0.1
    state = pnbc.State(thin_patch()[0], -1.0)
    assert said_by(lambda: (stepper.advance(state, 1), state.flux())) == []


def test_a_pulse_that_rings_warns_when_its_flux_is_read():
    side = pnbc.Axis(0, 1.3, 24, mirror="low")
    box = pnbc.Problem(3, x=side, y=side)
    box.add_material(pnbc.Material(0, 1))
    state = pnbc.State(box, pnbc.Source(profile=lambda x, y, z: np.exp(-(x * x + y * y) / 0.01)))

    def run():
        for step in range(1, 11):
            pnbc.Stepper().advance(state, step / 10)
        state.flux()

    assert "scalar flux is -" in said_by(run)[0]


def test_gates_before_the_light_arrives_are_quiet():
    slab = pnbc.Problem(7, z=pnbc.Axis(0, 10, 100))
    slab.add_material(pnbc.Material(0.01, 1))
    slab.add_inflow("z_low", pnbc.Source(amplitude=lambda t: np.exp(-((t - 2) ** 2) * 4)))
    stepper, state = pnbc.Stepper(detectors=[pnbc.Detector.leaving("z_high")]), pnbc.State(slab)
    assert said_by(lambda: [stepper.advance(state, end) for end in range(1, 30)]) == []


@pytest.mark.parametrize("on_body", [False, True])
def test_a_fibre_warns_if_it_fades_within_a_cell(on_body):
    def absorbed(cells):
        side = pnbc.Axis(-10, 10, cells, order=2)
        box = pnbc.Problem(3, x=side, z=side)
        if on_body:
            box.set_body(lambda x, y, z: 9.5 - np.hypot(x, z))
        box.add_material(pnbc.Material(0.01, 10, g=0.9, delta_m=True))
        fibre = pnbc.Source.fibre([0.1, 0, -9 if on_body else -10], radius=0.2, aperture=0.2)
        box.add_beam("surface" if on_body else "z_low", fibre)
        return solve(box).particle_budget().absorbed

    right = absorbed(96)
    for cells in 8, 12 if on_body else 16, 32:
        got = []
        said = said_by(lambda: got.append(absorbed(cells)))
        assert bool(said) == (abs(got[0] / right - 1) > 0.08)
        assert all("scatters within the cell" in message for message in said)

"""Amplitudes from tables, and the gradients of runs with pulses and flashes."""

import pickle

import numpy as np
import pytest

import pnbc

pytestmark = pytest.mark.filterwarnings("ignore::pnbc.ResolutionWarning")

TABLE = ([0.2, 0.21, 0.25, 0.9], [0, 9, 1, 0])
BEAM = pnbc.Distribution.collimated([0, 0, 1])


def square(t):
    return 30.0 * (0.5 < t < 0.53)


def slab(density=1.0):
    problem = pnbc.Problem(3, z=pnbc.Axis(0, 4, 16))
    problem.set_wall("z_high", "fresnel", 1.4)
    problem.add_material(pnbc.Material(0.1, 1.5), density)
    return problem


@pytest.mark.parametrize("method", ["strang", "rk4", "implicit"])
def test_a_table_lets_in_its_area_also_after_pickling(method):
    problem = slab()
    problem.add_inflow("z_low", pnbc.Source(1 / np.pi, amplitude=np.array(TABLE)))
    stepper = pnbc.Stepper(method, detectors=[pnbc.Detector.entering("z_low")])
    stepper.advance(pnbc.State(pickle.loads(pickle.dumps(problem))), 2)
    assert stepper.readings[0] == pytest.approx(0.045 + 0.2 + 0.325, rel=1e-12)


def test_a_bad_table_is_refused():
    with pytest.raises(TypeError, match="times, values"):
        pnbc.Source(amplitude=3.0)
    with pytest.raises(pnbc.ArgumentError, match="shape"):
        pnbc.Source(amplitude=([0, 1, 2], [1, 1]))
    with pytest.raises(pnbc.ArgumentError, match="rise or fall"):
        pnbc.Source(amplitude=([0, 2, 1], [1, 1, 1]))


@pytest.mark.parametrize("options", [{}, {"method": "implicit", "tolerance": 1, "max_step": 0.1}])
@pytest.mark.parametrize("detectors", [2, 9])
def test_gradients_are_exact_with_pulses_and_flashes(options, detectors):
    lights = {
        "sources": [pnbc.Source(amplitude=square)]
        + [pnbc.Source(flash=t) for t in (0, 0.3, 0.33, 5.99)],
        "inflows": [("z_high", pnbc.Source(amplitude=TABLE))],
        "beams": [("z_low", pnbc.Source(BEAM, amplitude=square))],
    }
    gates = [pnbc.Detector.leaving("z_low", gate=(0.5, 3 + n)) for n in range(1, detectors)]

    def response(density):
        readers = [pnbc.Detector("absorption"), *gates]
        solver = pnbc.Stepper(**options)
        return pnbc.Response(slab(density), readers, solver=solver, end=6, **lights)

    density, change = np.array([1, 0.7, 1.3, 0.9]), np.array([1, -2, 0.5, 1]) * 1e-4
    at = response(density)
    gradient = at.gradients(np.ones_like(at.readings()))[0]
    difference = response(density + change).readings() - response(density - change).readings()
    assert gradient.ravel() @ change == pytest.approx(difference.sum() / 2, rel=1e-6)


def test_a_bright_source_hides_no_error_of_a_faint_one():
    problem = pnbc.Problem(3, z=pnbc.Axis(0, 20, 60))
    problem.add_material(pnbc.Material(0.3, 1.5))
    lights = [("z_low", pnbc.Source(1.0)), ("z_high", pnbc.Source(1e-6, flash=3))]
    gate = [pnbc.Detector.leaving("z_low", gate=(25, 35))]
    readings = [
        pnbc.Response(problem, gate, inflows=lights, solver=solver, end=36).readings()
        for solver in (pnbc.Stepper("implicit"), pnbc.Stepper(max_step=0.02))
    ]
    np.testing.assert_allclose(*readings, rtol=3e-3)


@pytest.mark.parametrize("light", ["measured", "chopped"])
def test_a_response_follows_any_number_of_gates_on_jumps(light):
    rng = np.random.default_rng(1)
    if light == "measured":
        edges = np.arange(0, 3, 0.02)
        table = edges, np.exp(-(((edges - 1) / 0.3) ** 2)) * rng.uniform(0.5, 1.5, edges.size)
    else:
        edges = np.cumsum(rng.uniform(0.6, 1.2, 40))
        table = np.repeat(edges, 2), np.tile([0, 1, 1, 0], 20)
    problem = pnbc.Problem(5, z=pnbc.Axis(0, 5, 50, order=2))
    problem.add_material(pnbc.Material(0.1, 0.9))
    problem.add_inflow("z_low", pnbc.Source(amplitude=table))
    gates = [pnbc.Detector.leaving("z_low", gate=gate) for gate in zip(edges, edges[1:])]
    fine = pnbc.Stepper("rk4", max_step=0.01, detectors=gates)
    fine.advance(pnbc.State(problem), edges[-1])
    got = pnbc.Response(problem, gates, solver=pnbc.Stepper(), end=edges[-1]).readings()[0]
    assert got == pytest.approx(fine.readings, abs=0.02 * max(fine.readings))


def test_gates_on_jumps_do_not_pump_a_response():
    """The box loses nothing, and a source with no mean over the box brings no particles."""
    problem = pnbc.Problem(3, z=pnbc.Axis(0, 1, 16, order=2, periodic=True))
    edges = np.cumsum(np.tile([0.068, 0.02], 400))
    table = np.repeat(edges, 2), np.tile([0, 1, 1, 0], 400)
    ripple = np.random.default_rng(2).normal(size=16)
    profile = pnbc.Field.from_voxels(ripple - ripple.mean(), z=(0, 1))
    problem.add_source(pnbc.Source(profile=profile, amplitude=table))
    spot = pnbc.Field(boxes=[pnbc.Box(1, z=(0, 1 / 16))])
    gates = [pnbc.Detector(profile=spot, gate=gate) for gate in zip(edges[::2], edges[1::2])]
    fine = pnbc.Stepper("rk4", max_step=0.005, detectors=gates)
    fine.advance(pnbc.State(problem), edges[-1])
    got = pnbc.Response(problem, gates, solver=pnbc.Stepper(), end=edges[-1]).readings()[0]
    assert np.abs(got).max() < 2 * np.abs(fine.readings).max()

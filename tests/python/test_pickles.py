"""Objects that a released version pickled behave as those that this version makes.

If a class gains an attribute, give it a default in the class, since these files lack it.
"""

import pickle

import numpy as np
import pickled
import pytest
from numpy.testing import assert_allclose

import pnbc

pytestmark = pytest.mark.filterwarnings("ignore::pnbc.ResolutionWarning")


def use(objects):
    state = objects["state"]
    yield from (state.t, state.array.copy(), state.flux(), state.energy())
    yield state.problem.evaluate(1, state)
    yield pnbc.SteadySolver().solve(state.problem).flux()
    with pytest.raises(pnbc.NumericalError):
        objects["solver"].solve(state.problem)
    yield objects["solver"].iterations
    electrons = pnbc.State(objects["slowing"], t=3)
    pnbc.Stepper().advance(electrons, 2)
    yield electrons.flux()
    for stepper in objects["stepper"], objects["used stepper"]:
        stepper.advance(pnbc.State(pickled.slab()), 0.2)
        yield from (stepper.steps, stepper.readings, *stepper.maps)
    yield objects["response"].readings()
    yield from objects["response"].gradients(np.ones((1, 5)))
    yield from objects["misfit"]([1.2, 0.9])
    nodes, particles, energy, resolution, error = objects["values"]
    yield from (nodes, nodes.z, nodes.integral(), particles.absorbed, energy.weight)
    assert (resolution.axis, str(error)) == ("z", "why")
    assert isinstance(objects["flash"], pnbc.Source)


def load(version):
    return pickle.loads((pickled.FOLDER / f"{version}.pickle").read_bytes())


@pytest.mark.parametrize("version", ["1.1.0"])
def test_a_released_pickle_loads_whole_and_can_be_pickled_again(version):
    expected = list(use(pickled.objects()))
    for objects in load(version), pickle.loads(pickle.dumps(load(version))):
        results = list(use(objects))
        assert len(results) == len(expected)
        for got, right in zip(results, expected):
            assert_allclose(got, right, rtol=0, atol=1e-9 * np.max(np.abs(right)))


def test_readings_that_a_pickle_never_stored_are_refused():
    with pytest.raises(pnbc.ArgumentError, match="no readings"):
        load("1.1.0")["used stepper"].readings

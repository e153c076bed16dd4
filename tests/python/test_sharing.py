"""Results that cross threads, copies and processes."""

import copy
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import beam, fog

import pnbc

DUPLICATES = [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
THROUGH = pnbc.Detector.leaving("z_high")


@pytest.mark.parametrize("shared", ["misfit", "response", "solver", "problem"])
def test_threads_get_their_own_misfits(shared):
    problem, solver = fog("z"), pnbc.SteadySolver()

    def response():
        own = pnbc.SteadySolver() if shared == "problem" else solver
        return pnbc.Response(problem, [THROUGH], beams=[("z_low", beam())], solver=own)

    responses = [response()] * 2 if shared in ("misfit", "response") else [response(), response()]
    misfits = [pnbc.Misfit(each, [[0.5]]) for each in responses]
    if shared == "misfit":
        misfits[1] = misfits[0]

    def evaluate(n):
        return np.hstack(misfits[n % 2](np.full(3, 0.5 + n / 100)))

    expected = [evaluate(n) for n in range(40)]
    with ThreadPoolExecutor(3) as threads:
        assert_allclose(list(threads.map(evaluate, range(40))), expected, rtol=1e-7)


@pytest.mark.parametrize("duplicate", DUPLICATES)
def test_a_copied_stepper_keeps_its_results_until_it_runs(duplicate):
    state, stepper = pnbc.State(fog()), pnbc.Stepper(detectors=[THROUGH], maps=[THROUGH])
    with pytest.raises(pnbc.ArgumentError, match="no maps"):
        duplicate(stepper).maps
    stepper.advance(state, 3)
    twin = duplicate(duplicate(stepper))
    with pytest.raises(pnbc.ArgumentError):
        twin.advance(state, np.nan)
    twin.readings[0] = 0
    assert twin.readings[0] == stepper.readings[0] > 0
    assert twin.steps == stepper.steps > 0
    assert_array_equal(twin.maps[0], stepper.maps[0])
    twin.advance(state, 3)
    assert (twin.steps, twin.readings[0]) == (0, 0)
    twin.advance(state, 4)
    assert twin.readings[0] > 0 and twin.steps < stepper.steps


@pytest.mark.parametrize("duplicate", DUPLICATES)
def test_a_copied_solver_keeps_its_results_or_says_that_it_has_none(duplicate):
    problem, solver = fog(), pnbc.SteadySolver(max_iterations=2)
    with pytest.raises(pnbc.NumericalError):
        solver.solve(problem)
    twin = duplicate(solver)
    assert twin.iterations == 2 and twin.residual == solver.residual > 1e-8
    with pytest.raises(pnbc.ArgumentError):
        twin.resume(problem)
    twin.set_max_iterations(1000)
    twin.solve(problem)
    assert twin.iterations > 2 and twin.residual < 1e-8
    response = pnbc.Response(problem, [THROUGH])
    response.readings()
    with pytest.raises(pnbc.ArgumentError):
        duplicate(response).gradients([[1]])


IMPORT_AFTER_FORK = """
import ctypes, os, signal, sys
if sys.argv[1] == "threaded":
    nothing = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
    ctypes.CDLL("libgomp.so.1").GOMP_parallel(nothing, None, 2, 0)
if sys.argv[2] == "fork" and os.fork():
    sys.exit(os.wait()[1] != 0)
signal.alarm(60)
import pnbc
box = pnbc.Problem(5, x=pnbc.Axis(0, 1, 64), z=pnbc.Axis(0, 1, 64), threads=2)
box.evaluate(0, pnbc.State(box))
print(box.threads)
"""


def threads_after(parent, start):
    command = [sys.executable, "-c", IMPORT_AFTER_FORK, parent, start]
    return int(subprocess.check_output(command, env={**os.environ, "OMP_NUM_THREADS": "2"}))


def test_a_worker_may_import_the_package_after_a_fork():
    with open("/proc/self/maps") as maps:
        if "libgomp" not in maps.read():
            pytest.skip("only the threads of GNU OpenMP are lost in a fork")
    assert threads_after("threaded", "fork") == 1
    assert threads_after("threaded", "itself") == threads_after("serial", "fork") == 2

"""One object of each class of version 1.1.0, by each of its constructors.

`python tests/python/pickled.py` pickles them with the package that it finds, into
pickles/VERSION.pickle. Those files are records of a release, and are never written again.
"""

import pickle
from pathlib import Path

import numpy as np

import pnbc

FOLDER = Path(__file__).with_name("pickles")


def ramp(t):
    return 1 + t


def slope(x, y, z):
    return 1 + 0.2 * z


def stretching(xi):
    return (3 * xi + xi * xi) / 4, (3 + 2 * xi) / 4


def cross_sections(t):
    return 0.1, 0.2, [1, 0.3]


def stopping(energy):
    return 1 + energy, 1


def moments(t, x, y, z):
    return [0.1 * z]


def forward(cosine):
    return np.exp(cosine)


def plane():
    x = pnbc.Axis(0, 1, 10, mirror="low", refinement=(1, 2))
    problem = pnbc.Problem(3, x=x, z=pnbc.Axis(0, 2, 12, order=2), speed=2, threads=1)
    problem.add_material(pnbc.Material(0.1, 0.5, g=0.5, delta_m=True), [[1, 1.2], [0.8, 1]])
    field = pnbc.Field(0.5, boxes=[pnbc.Box(1, z=(0.5, 1))])
    problem.add_material(pnbc.Material(0.1, 0.2, legendre=[1, 0.2]), field)
    problem.add_material(pnbc.Material.from_function(cross_sections), slope)
    problem.set_wall("x_high", "lambert", 0.5)
    problem.set_wall("z_high", "fresnel", 1.4)
    problem.set_filter("exponential", strength=0.1)
    problem.set_void_damping(0.5)
    problem.set_alpha(0.5)
    problem.add_source(pnbc.Source(0.1, profile=slope, amplitude=ramp))
    problem.add_source(pnbc.Source.from_function(moments))
    problem.add_inflow("z_low", pnbc.Distribution.around([0, 0, 1], forward))
    problem.add_beam("z_low", pnbc.Distribution.collimated([0, 0, 1], 2))
    return problem


def slab():
    problem = pnbc.Problem(5, z=pnbc.Axis.graded([0, 1, 2], 0.05))
    problem.add_material(pnbc.Material(0.2, 1), np.array([1, 1.5]))
    problem.add_inflow("z_low", 1.0)
    return problem


def slowing():
    x = pnbc.Axis(0, 1, 8, periodic=True)
    problem = pnbc.Problem(3, x=x, z=pnbc.Axis(0, 2, 12, stretching=stretching))
    table = pnbc.Material.from_table([1, 3], scattering=[0.4, 0.2], stopping=([1, 3], [2, 1]))
    problem.add_material(table)
    problem.add_material(pnbc.Material(stopping=stopping), 0.1)
    problem.add_source(pnbc.Source(flash=2.5))
    return problem


def objects():
    detectors = [
        pnbc.Detector("absorption", material=0, profile=slope, amplitude=ramp),
        pnbc.Detector(attenuation=([0, 0, -1], [0.5])),
        pnbc.Detector.leaving("z_high", gate=(0, 3)),
        pnbc.Detector.entering("z_low"),
        pnbc.Detector.crossing(1, toward="z_high"),
    ]
    state = pnbc.State(plane(), t=0.5)
    for index in state.problem.stored_moments:
        shape = state.moment(index).values.shape
        state.set_moment(index, np.cos(index + np.arange(np.prod(shape))).reshape(shape))
    lights = {"sources": [0.5], "inflows": [("z_high", 1.0)]}
    lights["beams"] = [("z_low", pnbc.Distribution.collimated([0, 0, 1]))]
    response = pnbc.Response(slab(), detectors, **lights, solver=pnbc.SteadySolver(tolerance=1e-10))
    start = pnbc.State(slab(), 1.0)
    used = pnbc.Stepper("implicit", tolerance=1e-3, max_step=1, detectors=detectors[:2])
    used.advance(start.copy(), 0.1)
    return {
        "state": state,
        "slowing": slowing(),
        "solver": pnbc.SteadySolver(max_iterations=2),
        "stepper": pnbc.Stepper(max_step=0.01, detectors=detectors, maps=detectors[2:3]),
        "used stepper": used,
        "response": pnbc.Response(
            start.problem, detectors, solver=pnbc.Stepper(), end=0.2, initial=start, max_states=4
        ),
        "misfit": pnbc.Misfit(response, np.ones(response.shape), sigma=[1, 2, 3, 4, np.inf]),
        "flash": pnbc.Source(pnbc.Distribution.from_function(slope), flash=1),
        "values": [
            state.moment(0),
            pnbc.ParticleBudget({"z_low": 1}, {"z_low": 2}, 3, 4),
            pnbc.EnergyBudget({"z_low": 1}, 2, 3, 4),
            pnbc.Resolution(0.1, (0, 0, 1), "z"),
            pnbc.ArgumentError("why"),
        ],
    }


if __name__ == "__main__":
    import pickled  # so that the functions are stored under the name of this module

    (FOLDER / f"{pnbc.__version__}.pickle").write_bytes(pickle.dumps(pickled.objects(), 4))

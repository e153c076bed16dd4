"""What a code needs that couples itself to the library: fields on nodes, and rough solves."""

import pickle

import numpy as np
import pytest

import pnbc

STRETCHED = pnbc.Axis(0, 2, 12, refinement=(8, 1))
AXES = [
    {"z": STRETCHED},
    {"x": pnbc.Axis.graded([0, 1, 3], 0.1, radial=True), "z": STRETCHED},
    {
        "x": pnbc.Axis(0, 1, 5, order=2, periodic=True),
        "y": pnbc.Axis(0, 1, 10, order=6, mirror="low", refinement=(1, 3)),
        "z": STRETCHED,
    },
]


def sampled(problem, field):
    """A field on the nodes, from the map of a flux of 1."""
    return pnbc.State(problem, 1 / (4 * np.pi)).map(pnbc.Detector(profile=field))


@pytest.mark.filterwarnings("ignore::pnbc.ResolutionWarning")
@pytest.mark.parametrize("axes", AXES)
def test_each_node_gets_its_own_value_and_another_grid_the_integral(axes):
    problem = pnbc.Problem(1, **axes)
    values = np.random.default_rng(1).uniform(1, 2, [nodes.size for nodes in problem.nodes()])
    field = pickle.loads(pickle.dumps(pnbc.Field.from_nodes(values, **axes)))
    assert sampled(problem, field).values == pytest.approx(values, rel=1e-12)
    assert sampled(problem, field.with_values(2 * values)).values == pytest.approx(2 * values)
    coarse, fine = (
        pnbc.Problem(1, **{n: pnbc.Axis(*a.ends, cells, radial=a.radial) for n, a in axes.items()})
        for cells in (8, 21)
    )
    total = sampled(fine, field).integral()
    exactness = 2e-3 if "x" in axes and axes["x"].radial else 1e-12  # of the weights of the rings
    assert sampled(coarse, field).integral() == pytest.approx(total, rel=exactness)
    assert sampled(problem, field).integral() == pytest.approx(total, rel=2e-3)


def transmitted(density):
    problem = pnbc.Problem(3, z=STRETCHED)
    problem.add_material(pnbc.Material(0.3, 0.2), density)
    problem.add_inflow("z_low", 1 / np.pi)
    return pnbc.Response(problem, [pnbc.Detector.leaving("z_high")])


def test_a_density_on_nodes_is_not_taken_for_voxels():
    problem = pnbc.Problem(3, z=STRETCHED)
    on_nodes = sampled(problem, lambda x, y, z: z * z)
    exact = transmitted(lambda x, y, z: z * z).readings()
    response = transmitted(on_nodes)
    assert response.readings() == pytest.approx(exact, rel=0.01)
    way = np.cos(STRETCHED.nodes()) + 1
    sides = [
        transmitted(pnbc.Field.from_nodes(on_nodes.values + step * way, z=STRETCHED)).readings()
        for step in (0, 1e-7)
    ]
    assert response.gradients([[1]])[0] @ way == pytest.approx((sides[1] - sides[0]) / 1e-7, 1e-4)
    with pytest.warns(UserWarning, match="shape of the nodes"):
        problem.add_material(pnbc.Material(1), on_nodes.values)
    with pytest.raises(pnbc.ArgumentError, match="other nodes"):
        pnbc.Field.from_nodes(on_nodes, z=pnbc.Axis(0, 2, 12))


def test_a_reduction_is_relative_to_the_first_guess():
    axis = pnbc.Axis(0, 1, 16)
    problem = pnbc.Problem(3, x=axis, z=axis)
    problem.add_material(pnbc.Material(0.1, 1))
    problem.add_source(1.0)
    solver, state, residual = pnbc.SteadySolver(reduction=0.1), None, 1.0
    for _ in range(4):
        state = solver.solve(problem, guess=state)
        assert 0.005 * residual < solver.residual <= 0.1 * residual
        residual = solver.residual

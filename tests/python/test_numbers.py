"""Numbers and arrays that would lose a part, or be overwritten, on their way into the library."""

from fractions import Fraction

import numpy as np
import pytest
from support import box, fog

import pnbc
from pnbc import capi


def solved(problem):
    return pnbc.SteadySolver().solve(problem)


def with_material(material):
    problem = fog("z")
    problem.add_material(material)
    return problem.safe_step(1)


TAKE_A_NUMBER = {
    "argument": lambda c: pnbc.Material(c, 10),
    "count": lambda c: pnbc.Axis(0, 1, 8 * c),
    "end of an axis": lambda c: pnbc.Axis(0, c, 8),
    "wall": lambda c: box().set_wall("z_low", "lambert", c),
    "box": lambda c: pnbc.Field(boxes=[pnbc.Box(c)]),
    "start": lambda c: pnbc.State(box(), t=c),
    "time": lambda c: setattr(pnbc.State(box()), "t", c),
    "end": lambda c: pnbc.Stepper().advance(pnbc.State(box("z")), c),
    "profile": lambda c: box().add_source(pnbc.Source(profile=lambda x, y, z: c)),
    "amplitude": lambda c: pnbc.State(box(), pnbc.Source(amplitude=lambda t: c)),
    "stretching": lambda c: pnbc.Axis(0, 1, 8, stretching=lambda xi: (xi, c)),
    "cross section": lambda c: with_material(pnbc.Material.from_function(lambda t: (0, c))),
    "list": lambda c: capi.Handle(capi.pnbc_distribution_create_collimated, [0, 0, c], 1),
}


@pytest.mark.parametrize("name", TAKE_A_NUMBER)
def test_an_imaginary_part_is_refused(name):
    for kind in complex, np.complex64, np.complex128, np.clongdouble, np.array:
        with pytest.raises(TypeError, match="real"):
            TAKE_A_NUMBER[name](kind(1 + 1e-3j))


def test_the_imaginary_part_of_a_stopping_power_is_refused():
    problem = box("z")
    with pytest.raises(TypeError, match="real"):
        problem.add_material(pnbc.Material(stopping=lambda energy: (np.complex128(1 + 1j), 0)))
        problem.safe_step(1)


def test_numpy_may_give_a_real_number_a_complex_type():
    assert pnbc.State(box(), t=np.complex128(2)).t == 2
    assert pnbc.Axis(0, np.complex64(3), 8).nodes()[-1] == 3


@pytest.mark.parametrize("cells", [np.array(8.5), Fraction(17, 2)])
def test_a_count_is_not_rounded(cells):
    with pytest.raises(TypeError, match="integer"):
        pnbc.Axis(0, 1, cells)


def test_a_read_only_array_is_read_but_never_written(tmp_path):
    problem = fog("z")
    u = solved(problem).array
    np.save(tmp_path / "u.npy", u)
    frozen = u.copy()
    frozen.flags.writeable = False
    for array in frozen, np.load(tmp_path / "u.npy", mmap_mode="r"), np.frombuffer(u.tobytes()):
        with pytest.raises(pnbc.ArgumentError, match="dudt, but that array is read-only"):
            capi.pnbc_rhs_eval(problem, 0, u, array)
        assert (array == u).all()
        dudt = np.ones(problem.size)
        capi.pnbc_rhs_eval(problem, 0, array, dudt)
        assert abs(dudt).max() < 1e-8
    count = np.frombuffer(bytes(8), np.int64)
    with pytest.raises(pnbc.ArgumentError, match="read-only"):
        capi.pnbc_rhs_size(problem, count)


@pytest.mark.parametrize("dead", [np.nan, np.inf, -np.inf, 1e308])
def test_an_infinite_sigma_leaves_out_whatever_was_measured(dead):
    problem = fog("z")
    back, through = (pnbc.Detector.leaving(face) for face in ("z_low", "z_high"))
    both = pnbc.Response(problem, [back, through])
    value, gradient = pnbc.Misfit(both, [[1.2, dead]], sigma=[0.01, np.inf])([1, 2, 1])
    assert value == pytest.approx(((solved(problem).read(back) - 1.2) / 0.01) ** 2 / 2)
    alone = pnbc.Misfit(pnbc.Response(problem, [back]), [[1.2]], sigma=0.01)
    assert gradient == pytest.approx(alone([1, 2, 1])[1])
    with pytest.raises(pnbc.ArgumentError, match="finite"):
        pnbc.Misfit(both, [[np.nan, dead]], sigma=[0.01, np.inf])

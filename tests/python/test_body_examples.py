"""The examples with bodies, run as their users run them."""

import numpy as np
import pytest
from test_examples import run


def results_of(folder, name, *options):
    done = run(name, *options, folder=folder)
    assert (done.returncode, done.stderr) == (0, "")
    results = dict(line.split() for line in done.stdout.splitlines())
    assert (folder / results.pop("picture")).read_bytes().startswith(b"\x89PNG")
    return {key: float(value) for key, value in results.items()}


def test_the_phantom_accounts_for_all_its_light(tmp_path):
    results = results_of(tmp_path, "body.py", "out=surface.csv")
    entered = results.pop("entered")
    assert entered == pytest.approx(1 - (0.37 / 2.37) ** 2, abs=2e-4)
    assert len(results) == 5 and sum(results.values()) == pytest.approx(entered, abs=4e-4)
    x, y, _, area, leaving = np.loadtxt(tmp_path / "surface.csv", delimiter=",", skiprows=1).T
    assert area @ leaving == pytest.approx(results["left_through_the_surface"], abs=1e-4)
    assert np.hypot(x - 24, y - 20)[leaving.argmax()] < 1


def test_a_label_volume_of_the_user(tmp_path):
    """It only absorbs, and fills its array, so the fibre crosses 4 mm of label 7 and 2 of 300."""
    labels = np.full((30, 20, 12), 7, np.int16)
    labels[:, :, :4] = 300
    np.savez(tmp_path / "scan.npz", any_name=labels)
    (tmp_path / "table.csv").write_text("label,absorption,scattering,g\n7,0.1,0,0\n300,0.3,0,0\n")
    files = "labels=scan.npz", "materials=table.csv"
    results = results_of(tmp_path, "body.py", *files, "voxel=0.5", "index=1", "x=2", "cells=15")
    longer = 1 + 0.22**2 / 4  # the mean secant in its cone
    assert results["absorbed_in_7"] == pytest.approx(1 - np.exp(-0.4 * longer), rel=0.02)
    assert results["left_through_cut_faces"] == pytest.approx(np.exp(-longer), rel=0.01)


def test_a_particle_loses_xrays_unless_it_is_larger_than_the_range(tmp_path):
    options = "case=particle", "cells=32", "out=zones.csv"
    large = results_of(tmp_path, "body.py", *options, "energy=10", "radius=150")
    assert large["xrays_over_flat_sample"] == pytest.approx(1, abs=0.05)
    small = results_of(tmp_path, "body.py", *options, "radius=100")
    assert small["xrays_over_flat_sample"] < 0.5
    assert small["escaped_above_the_edge"] == pytest.approx(1, abs=0.01)
    _, escaping = np.loadtxt(tmp_path / "zones.csv", delimiter=",", skiprows=1).T
    assert escaping.sum() == pytest.approx(small["escaped_above_the_edge"], abs=1e-4)


def test_tomography_in_a_body_tells_an_absorber_from_a_scatterer(tmp_path):
    options = "case=body", "x=-4", "y=6", "z=-2", "seed=7", "iterations=2", "out=found.csv"
    results = results_of(tmp_path, "tomography.py", *options)
    assert max(results["absorber_error_mm"], results["scatterer_error_mm"]) < 1.5
    assert results["chi_squared_per_reading"] < 1.5
    table = np.loadtxt(tmp_path / "found.csv", delimiter=",", skiprows=1)
    *points, absorption, scattering = table.T
    for found, centre in (absorption, [-4, 6, -2]), (scattering, [4, -6, -2]):
        assert np.linalg.norm(np.array(points)[:, found.argmax()] - centre) < 4


@pytest.mark.parametrize(
    "options, words",
    [
        ("body.py x=99", "misses"),
        ("body.py x=23 y=19", "only air"),
        ("body.py labels=none.npy", "none.npy"),
        ("body.py labels=text", "NumPy"),
        ("body.py materials=text", "header"),
        ("body.py case=particle energy=5", "8.979"),
        ("body.py case=particle line=Qq-Ka", "Qq"),
        ("tomography.py case=body x=16", "middle"),
    ],
)
def test_a_wrong_option_gets_one_line(options, words, tmp_path):
    (tmp_path / "text").write_text("some\nwords\n")
    done = run(*options.split(), folder=tmp_path)
    assert done.returncode != 0 and len(done.stderr.splitlines()) == 1 and words in done.stderr

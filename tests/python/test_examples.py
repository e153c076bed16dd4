"""The examples, run as their users run them."""

import re
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT


def run(name, *options, folder=None):
    command = [sys.executable, "-W", "error::UserWarning", ROOT / "examples/python" / name]
    return subprocess.run([*command, *options], cwd=folder, capture_output=True, text=True)


def test_first():
    done = run("first.py")
    assert (done.stdout, done.stderr) == ("reflectance 0.478\n", "")


def test_tomography_finds_an_absorber_elsewhere(tmp_path):
    done = run("tomography.py", "x=13", "z=9", "seed=7", "out=dye.csv", folder=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    results = dict(line.split() for line in done.stdout.splitlines())
    assert float(results["centre_error_mm"]) < 0.5
    assert abs(float(results["dye_error_percent"])) < 10
    assert float(results["chi_squared_per_reading"]) < 1.5
    assert (tmp_path / results["picture"]).read_bytes().startswith(b"\x89PNG")
    x, z, dye = np.loadtxt(tmp_path / "dye.csv", delimiter=",", skiprows=1).T
    assert np.hypot(x[dye.argmax()] - 13, z[dye.argmax()] - 9) < 1.5


@pytest.mark.parametrize("option", ["colour=red", "z=99"])
def test_a_wrong_option_gets_one_line(option):
    done = run("tomography.py", option)
    assert done.returncode != 0 and len(done.stderr.splitlines()) == 1


def test_the_code_of_the_manual_runs():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert blocks[0] in (ROOT / "examples/python/first.py").read_text()
    names = {}
    for block in blocks:
        exec(block, names)
    assert names["fit"].x == pytest.approx(np.ravel(names["true"]), abs=0.01)


def names_after(page):
    text, names = (ROOT / page).read_text(encoding="utf-8"), {}
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    return names


def test_the_body_of_the_manual_keeps_the_light_of_its_fibre():
    names = names_after("docs/boundaries.md")
    absorbed = names["state"].read(names["pnbc"].Detector("absorption"))
    assert names["light"].integral() + absorbed == pytest.approx(1 - (0.37 / 2.37) ** 2, rel=1e-3)


def test_the_modulated_light_of_the_manual_lags_as_in_diffusion_theory():
    """A slab's transmitted light falls with the wave number k over its extrapolated thickness."""
    k = np.sqrt(3 * 1.01 * (0.01 + 2j * np.pi * 1e-4 * 1.4 / 0.2998 * np.array([0, 1])))
    steady, wave = np.sinh(k * 1.7) * np.cosh(k * 0.7) / np.sinh(k * 21.4)
    lag = names_after("docs/gradients.md")["lag_in_degrees"]
    assert lag == pytest.approx(-np.angle(wave / steady, deg=True), rel=0.05)

"""The programs of the README and the guides, against outside references and their shown output."""

import re

import matplotlib
import numpy as np
import pytest
from scipy import special
from support import ROOT, reference, table

matplotlib.use("agg")


def readings(text):
    """The values and the errors in a text."""
    return np.array(re.findall(r"(\S+) \+- ([\d.e-]+)", text), float).T


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the code of a page, and returns its names and the values and errors that it printed."""

    def run_page(page):
        text, names = (ROOT / page).read_text(encoding="utf-8"), {}
        monkeypatch.chdir(tmp_path)
        code = "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
        exec(code, names)
        for picture in re.findall(r'savefig\("(.*)"\)', code):
            assert (tmp_path / picture).read_bytes().startswith(b"\x89PNG")
            assert f"(../figures/{picture})" in text
            names["plt"].close()
        values, errors = readings(capsys.readouterr().out)
        shown, bars = readings("".join(re.findall(r"```text\n(.*?)```", text, re.DOTALL)))
        assert (abs(shown - values) <= errors).all() and (abs(np.log(bars / errors)) < 1).all()
        return names, values, errors

    return run_page


def test_readme(run):
    _, (value,), (error,) = run("README.md")
    assert abs(value - 0.4780245) <= error <= 0.001 * value  # from halfspace_albedo.csv
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    assert code[1] in (ROOT / "examples/python/reflectance.py").read_text()


def test_tissue(run):
    _, values, errors = run("docs/guides/tissue.md")
    rows = [row for row in reference("skin_reflectance") if row["r_low"] in (1, 2, 4)]
    rows += [row for row in reference("skin_frequencies") if row["fx"] == 0.1]
    right, noise = np.array([(row["R"], row["se"]) for row in rows]).T
    assert (abs(values - right) <= errors + 2 * noise).all() and (errors <= 0.02 * values).all()


def test_microanalysis(run):
    pytest.importorskip("pnbc.epma")
    names, _, _ = run("docs/guides/microanalysis.md")
    for row in table("examples/data/kratios_k412.csv"):
        found = 100 * names["glass"].fractions[row["element"]]
        assert found == pytest.approx(row["nominal_wt_percent"], rel=0.02)
    assert names["film"].thickness == pytest.approx(122, rel=0.03)


def test_reactors(run):
    _, (k,), (error,) = run("docs/guides/reactors.md")
    assert abs(k - 0.9624) <= error <= 0.003  # from takeda1.csv


def test_clouds_and_heat(run):
    _, values, errors = run("docs/guides/clouds.md")
    albedo = np.mean([row["exp2_R"] for row in reference("step_cloud")])
    # A cylinder's emissivity is its optical diameter times its escape probability.
    i0, i1, k0, k1 = special.i0(1), special.i1(1), special.k0(1), special.k1(1)
    escape = 2 / 3 * (2 * (k1 * i1 + k0 * i0 - 1) + k1 * i1 - k0 * i1 + k1 * i0)
    right = [albedo, 2 * escape * 5.670e-11 * 1500**4]
    assert (abs(values - right) <= errors).all() and (errors <= [0.01, 0.003] * values).all()

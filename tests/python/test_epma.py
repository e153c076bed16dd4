"""pnbc.epma against measurements, a Monte Carlo, and the general solver."""

import pickle
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROOT, reference, table

import pnbc

epma = pytest.importorskip("pnbc.epma", reason="xraylib is not installed")
Measurement, Probe, Sample = epma.Measurement, epma.Probe, epma.Sample
DOUBTS = pytest.mark.filterwarnings("ignore::pnbc.epma.DataWarning")


def test_every_exported_function_is_there():
    library = Path(pnbc.__file__).with_name("libpnbc_epma.so")
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True)
    exported = set(re.findall(r" T (\w+)", symbols))
    assert exported == {name for name in vars(epma.capi) if name.startswith("pnbc_")}


def test_without_its_library_the_import_names_xraylib(tmp_path):
    without = shutil.ignore_patterns("libpnbc_epma.so")
    shutil.copytree(Path(pnbc.__file__).parent, tmp_path / "pnbc", ignore=without)
    code = "import pnbc; pnbc.Axis(0, 1, 8); print('works'); import pnbc.epma"
    command = sys.executable, "-c", code
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "works\n" and "needs the C library xraylib" in done.stderr


def test_the_data_are_within_reach():
    copper, line = epma.Compound("Cu"), epma.Line("Cu-Kα")
    assert (line.element, round(line.energy), round(line.edge)) == ("Cu", 8048, 8979)
    row = table("examples/data/elastic_Cu.csv")[-1]
    found = copper.cross_sections([[row["energy_eV"]]])
    assert found.scattering.shape == (1, 1)
    assert_allclose(found.transport, 84.91 * row["sigma_total_nm2"] * row["G_1"], rtol=2e-3)
    assert line.absorption(copper) == pytest.approx(50, rel=0.03)  # NIST: 52.6 with scattering
    assert line.ionisation(8000) == 0
    # Published yields of the K shell are 0.44 to 0.46, and 88% of its photons are Ka.
    assert line.emission(20000) / line.ionisation(20000) == pytest.approx(0.45 * 0.88, rel=0.025)
    assert epma.Compound("Mg2SiO4").fractions["Si"] == pytest.approx(28.085 / 140.69, rel=1e-3)
    energies = [epma.Line(name).energy for name in ("La Ma", "Ca La", "Fe Ll", "Mg Kb")]
    assert energies == pytest.approx([833, 341, 615, 1302], abs=1)


@DOUBTS
def test_the_glass_comes_out_within_two_percent():
    rows = table("examples/data/kratios_k412.csv")
    standards = [Sample(row["standard"], coat=row["standard_coat_nm"]) for row in rows]
    lines = [f"{row['element']} {row['line']}" for row in rows]
    probe = Probe(Measurement(line, 20000, 35, each) for line, each in zip(lines, standards))
    glass = probe.quantify([row["k"] for row in rows], coat=30, oxygen="stoichiometry")
    for row in rows:
        nominal = row["nominal_wt_percent"] / 100
        assert glass.fractions[row["element"]] == pytest.approx(nominal, rel=0.02)


@pytest.mark.parametrize("thickness, substrate", [(2, "SiO5"), (3000, "Si3O")])
def test_the_film_on_silica_is_found_from_any_start(thickness, substrate):
    standards = {"Al": None, "Si": None, "O": "Y3Fe5O12"}
    points = [(row, z) for row in reference("kratios_film_on_silica") for z in standards]
    probe = Probe(Measurement(f"{z} Ka", 1e3 * r["beam_keV"], 40, standards[z]) for r, z in points)
    measured = [row[f"k_{z}"] for row, z in points]
    start = Sample(substrate, layers=[("Al", thickness)])
    (film,), below, fitted = probe.fit(start, measured, thicknesses=[0], compositions=[-1])
    assert film.thickness == pytest.approx(122, rel=0.03) and 0 < film.thickness_error < 2
    ratio = below.fractions["O"] / 15.999 / (below.fractions["Si"] / 28.085)
    assert ratio == pytest.approx(2, rel=0.03)
    assert_allclose(fitted, measured, rtol=0.03)


def test_a_stack_is_found_from_its_own_kratios():
    def stack(gold, alloy, depth):
        return Sample("Si", layers=[("Au", gold), (epma.Compound(alloy, 8.5), depth)], coat=5)

    lines = "Au Ma", "Ni Ka", "Cr Ka", "Si Ka"
    probe = Probe(Measurement(line, energy) for line in lines for energy in (12e3, 20e3))
    measured = probe.kratios(stack(8, {"Ni": 0.8, "Cr": 0.2}, 60))
    start = stack(30, "NiCr", 10)
    gold, alloy = probe.fit(start, measured, thicknesses=[0, 1], compositions=[1]).layers
    assert [gold.thickness, alloy.thickness] == pytest.approx([8, 60], rel=1e-3)
    assert alloy.fractions == pytest.approx({"Cr": 0.2, "Ni": 0.8}, rel=1e-3)


@pytest.mark.parametrize(
    "formula, lines, rules",
    [
        ("CaCO3", ["Ca Ka"], {"oxygen": "stoichiometry", "difference": "C"}),
        ("Ca5(PO4)3F", ["Ca Ka", "P Ka", "F Ka"], {"oxygen": "stoichiometry"}),
        ("Fe2O3", ["Fe K"], {"oxygen": "stoichiometry", "valences": {"Fe": 3}}),
        ("PbTe", ["Pb M"], {"difference": "Te"}),
    ],
)
def test_the_rules_complete_a_composition(formula, lines, rules):
    probe = Probe(Measurement(line, 15000, tilt=20) for line in lines)
    found = probe.quantify(probe.kratios(Sample(formula, coat=20)), coat=20, **rules)
    assert found.fractions == pytest.approx(epma.Compound(formula).fractions, abs=2e-4)


def test_the_errors_are_the_scatter_of_repeated_counts():
    probe = Probe([Measurement("Mg Ka", 20000), Measurement("Fe Ka", 20000)], degree=3, cells=10)
    true, counts = probe.kratios("MgFeO2"), np.array([2500, 10000])
    errors = probe.quantify(true, counts=counts, oxygen="stoichiometry").errors
    # Four points with the covariance of the counts give that of a linear result exactly.
    shifts = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]) / np.sqrt(counts)
    results = [probe.quantify(true * (1 + shift), oxygen="stoichiometry") for shift in shifts]
    for symbol, error in errors.items():
        assert np.std([r.fractions[symbol] for r in results]) == pytest.approx(error, rel=0.03)


def test_a_trace_may_come_out_below_zero():
    probe = Probe([Measurement("Cu Ka", 20000), Measurement("Zn Ka", 20000)])
    zinc = [probe.quantify([1, k], errors=[1e-3, 1e-4]) for k in (-1e-4, 0, 1e-4)]
    assert [z.fractions["Zn"] for z in zinc] == pytest.approx([-1e-4, 0, 1e-4], abs=1e-5)
    assert zinc[1].errors["Zn"] == pytest.approx(1e-4, rel=0.1)


def test_what_the_measurements_cannot_tell_is_refused_or_doubted():
    probe = Probe([Measurement("Al Ka", 5000)])
    with pytest.raises(pnbc.NumericalError, match="more measurements"):
        probe.fit(Sample("Si", layers=[("C", 5), ("Al", 50)]), [0.3], thicknesses=[0, 1])
    with pytest.raises(pnbc.NumericalError, match="thickness in layer 1"):
        probe.fit(Sample("Si", layers=[("Al", 1e6), ("C", 5)]), [1], thicknesses=[1])
    with pytest.warns(epma.DataWarning, match="hardly determine"):
        probe.fit(Sample("Si", layers=[("Al", 50)]), [0.995], thicknesses=[0])
    twice = Probe([Measurement("Al Ka", 5000), Measurement("Al Ka", 20000)])
    with pytest.warns(epma.DataWarning, match="the fit gives Al Ka"):
        twice.fit(Sample("Si", layers=[("Al", 50)]), [0.1, 0.1], thicknesses=[0])
    with pytest.warns(epma.DataWarning, match="too steep"):
        Probe([Measurement("Al Ka", 5000, tilt=70)], degree=15).kratios("AlSi")


@DOUBTS
def test_a_family_lies_among_its_lines_and_a_line_ignores_its_company():
    names = "Au La", "Au Lb", "Au Lb3", "Au Lg", "Au Ll", "Au L", "Si Ka"
    *single, family, silicon = Probe(Measurement(n, 20000) for n in names).kratios("AuSi9")
    assert min(single) < family < max(single) and family != single[0]
    assert silicon == epma.kratio("AuSi9", "Si Ka", 20000)


def monte_carlo(layers, line, energy, tilt, count=60000):
    """The line's photons per electron, without fluorescence. Collisions are single, by a screened
    Rutherford law with each element's total and transport cross section. Energy is lost at a
    reduced rate and in jumps that give Moller's variance; a jump keeps a share u^0.1."""
    random, grid = np.random.default_rng(3), np.geomspace(line.edge * 0.999, energy, 60)
    tables = []
    for symbol, z, weight, _ in layers:
        compound = epma.Compound(symbol)
        stopping, total, transport = compound.cross_sections(grid)
        eta = np.geomspace(1e-5, 1, 400)
        screening = np.interp(transport / total, 2 * eta * ((1 + eta) * np.log1p(1 / eta) - 1), eta)
        atoms = 602.2 * compound.density / weight
        rate = 0.4206 * 6.514 * z * atoms * 1.1 * 1.2 / (0.02 * grid**2)
        emitters = atoms * (symbol == line.element) + 0 * grid
        loss = 1e-7 * compound.density * line.absorption(compound) / np.sin(np.radians(40))
        stopping = stopping - rate * grid / 11
        tables.append([stopping, total, screening, rate, emitters, loss + 0 * grid])
    tables, face, emission = np.array(tables), layers[0][3], line.emission(grid)
    e, z, mu = (np.full(count, float(x)) for x in (energy, 0, np.cos(np.radians(tilt))))
    photons = 0
    while e.size:
        below = (z > face) | ((z == face) & (mu > 0))
        row = np.rint(59 * np.log(e / grid[0]) / np.log(energy / grid[0])).astype(int)
        stopping, total, screening, rate, atoms, loss = tables[below.astype(int), :, row].T
        free = random.exponential(1 / (total + rate))
        wall = np.where(below, np.where(mu < 0, face - z, np.inf), np.where(mu > 0, face, 0) - z)
        path = np.minimum(free, np.abs(wall / mu))
        middle = z + mu * path / 2
        above = np.where(below, (tables[0, 5, 0] - loss) * face, 0)
        made = atoms * np.interp(e - stopping * path / 2, grid, emission)
        photons += np.sum(path * made * np.exp(-loss * middle - above))
        hit, jumps = path == free, random.random(e.size) * (total + rate) < rate
        z, e = np.where(hit, z + mu * path, np.round(z + wall, 9)), e - stopping * path
        e *= np.where(hit & jumps, random.random(e.size) ** 0.1, 1)
        u, turn = random.random((2, e.size))
        cosine = np.where(hit & ~jumps, 1 - 2 * screening * u / (1 + screening - u), 1)
        sines = np.sqrt(np.maximum(0, (1 - mu**2) * (1 - cosine**2)))
        mu = mu * cosine + sines * np.cos(2 * np.pi * turn)
        alive = (e > line.edge) & (z > 0)
        e, z, mu = e[alive], z[alive], mu[alive]
    return photons / count


def photons_of_phi(probe, sample, tilt, limits, optical_depth):
    """Those from between two depths in micrograms/cm^2, in units of what the beam makes in 1."""
    top, bottom = limits
    depths = top + (bottom - top) * (np.arange(2000) + 0.5) / 2000
    phi = probe.depth_distribution(sample, depths) / np.cos(np.radians(tilt))
    return (bottom - top) * np.mean(phi * np.exp(-optical_depth(depths)))


@pytest.mark.parametrize(
    "name, energy, tilt, thickness", [("Ti", 6e3, 0, 90), ("Ti", 6e3, 50, 90), ("Al", 3e3, 50, 15)]
)
def test_straggling_and_tilt_agree_with_a_monte_carlo(name, energy, tilt, thickness):
    line, face = epma.Line(f"{name} Ka"), 0.2699 * thickness
    layers = {"Al": ("Al", 13, 26.98, thickness), "Ti": ("Ti", 22, 47.87, np.inf)}
    above, below = (1e-6 * line.absorption(z) / np.sin(np.radians(40)) for z in layers)
    photons = photons_of_phi(
        Probe([Measurement(line, energy, tilt=tilt)]),
        Sample("Ti", layers=[("Al", thickness)]),
        tilt,
        (0, face) if name == "Al" else (face, 200),
        lambda depth: above * np.minimum(depth, face) + below * np.maximum(depth - face, 0),
    )
    photons *= 6022 / layers[name][2] * line.emission(energy)
    assert photons == pytest.approx(monte_carlo([*layers.values()], line, energy, tilt), rel=0.03)


def electron_problem(axes, compound, energy, degree=7, **beam):
    reach = compound.range(energy)
    sides = {
        "r": {"x": pnbc.Axis(0, reach, 16, radial=True)},
        "z": {},
        "x": {"x": pnbc.Axis(-reach, reach, 25, order=2)},
        "xy": {name: pnbc.Axis(0, reach, 12, order=2, mirror="low") for name in "xy"},
    }
    depth = pnbc.Axis(0, reach, 24, order=2)
    moments = "averaged" if axes == "z" else "symmetric"
    problem = pnbc.Problem(degree, z=depth, moments=moments, **sides[axes])
    problem.add_material(compound.material())
    problem.add_inflow("z_low", epma.beam(problem, energy, **beam))
    return problem


def read(problem, energy, detectors, lowest):
    stepper = pnbc.Stepper(detectors=detectors)
    stepper.advance(pnbc.State(problem, t=energy), lowest)
    return stepper.readings


@pytest.mark.parametrize(
    "axes, beam",
    [("z", {"tilt": 30}), ("r", {}), ("r", {"width": 20}), ("x", {"tilt": 30, "x": 9}), ("xy", {})],
)
def test_any_box_gives_the_photons_of_the_flat_sample(axes, beam):
    oxide, line, energy = epma.Compound("Al2O3", 3.95), epma.Line("O Ka"), 8000
    problem = pickle.loads(pickle.dumps(electron_problem(axes, oxide, energy, **beam)))
    detectors = [pnbc.Detector.entering("z_low"), line.detector(problem)]
    if axes != "xy":
        detectors.append(line.detector(problem, takeoff=40))
    readings = read(problem, energy, detectors, line.edge) * (4 if axes == "xy" else 1)

    tilt, mu = beam.get("tilt", 0), 1e-6 * line.absorption(oxide) / np.sin(np.radians(40))
    flat = Probe([Measurement(line, energy, tilt=tilt)], straggling=False)
    unit = 6022 * oxide.fractions["O"] / 16 * line.emission(energy)
    made = unit * photons_of_phi(flat, oxide, tilt, (0, 400), lambda depth: 0)
    out = unit * photons_of_phi(flat, oxide, tilt, (0, 400), lambda depth: mu * depth)
    assert readings[0] == pytest.approx(1, rel=1e-9)
    assert_allclose(readings[1:], [made, out][: readings.size - 1], rtol=0.02)


def test_the_map_of_a_narrow_beam_comes_with_a_warning():
    copper = epma.Compound("Cu")

    def backscatter(problem):
        stepper = pnbc.Stepper(maps=[pnbc.Detector.leaving("z_low")])
        stepper.advance(pnbc.State(problem, t=15000), 500)
        return stepper.maps[0]

    with pytest.warns(pnbc.ResolutionWarning, match="P7 needs"):
        point = backscatter(electron_problem("r", copper, 15000))
    wide = backscatter(electron_problem("r", copper, 15000, width=100))
    assert wide.values.argmax() == 0
    assert [point.integral(), wide.integral()] == pytest.approx([0.304] * 2, abs=0.02)

    carbon = epma.Compound("C")
    plain = electron_problem("r", carbon, 15000)
    plain.clear_sources()
    spot = pnbc.Field(boxes=[pnbc.Box(1, x=(0, 1))])
    down = pnbc.Distribution.damped([0, 0, 1])
    plain.add_inflow("z_low", pnbc.Source(down, profile=spot, flash=15000))
    with pytest.warns(pnbc.ResolutionWarning, match="map falls to -"):
        backscatter(plain)


def test_a_detector_needs_one_material_of_its_element():
    problem = electron_problem("z", epma.Compound("Si"), 5000)
    with pytest.raises(pnbc.ArgumentError, match="O is in the materials"):
        epma.Line("O Ka").detector(problem)
    problem.add_material(epma.Compound("SiO2", 2.2).material(), 0)
    with pytest.raises(pnbc.ArgumentError, match="material="):
        epma.Line("Si Ka").detector(problem)
    with pytest.raises(pnbc.UnsupportedError, match="radial"):
        electron_problem("r", epma.Compound("Si"), 5000, tilt=10)


def test_threads_and_copies_share_a_probe():
    line = epma.Line("O Ka", absorption={"V": 35000})
    probe = Probe([Measurement(line, 5000, standard=Sample("MgO", coat=10))], degree=3, cells=10)
    samples = [f"VO{n}" for n in range(1, 9)]
    expected = [pickle.loads(pickle.dumps(probe)).kratios(s) for s in samples]
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(probe.kratios, samples)) == expected


def test_the_code_of_the_manual_runs():
    text, names = (ROOT / "docs/microanalysis.md").read_text(), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    assert names["photons"].integral() > 0

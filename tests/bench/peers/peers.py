"""The time to an answer, beside that of Monte Carlo on the same core.

Usage: peers.py WALKS_LIBRARY [HEAD.npz] [CASE ...]

Each case has a tolerance. The library's time is that of a whole run, set-up included, on a grid
that was chosen to meet it, and its error is measured. Monte Carlo's time is scaled from a short
run, by its variance, to where two standard errors equal the tolerance. Times are the best of two
turns in CPU time. It fails if either side misses the reference.
"""

import ctypes
import math
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

import pnbc
from pnbc import Axis, Box, Detector, Field, Material, Source

sys.path.append(str(Path(__file__).parents[2] / "python"))
from support import reference  # noqa: E402

WALKS = ctypes.CDLL(sys.argv[1])
SPEED = 0.299792458 / 1.4  # mm per ps


def call(function, *arguments):
    """Returns the CPU time. A Python int is an int64_t."""
    kinds = {float: ctypes.c_double, int: ctypes.c_int64, np.int32: ctypes.c_int32}
    given = [
        a.ctypes if isinstance(a, np.ndarray) else kinds.get(type(a), lambda same: same)(a)
        for a in arguments
    ]
    start = time.process_time()
    function(*given)
    return time.process_time() - start


def photons(count, edges, labels, materials, index, start=(0, 0, 0), spot=0.0, level=None):
    """The seconds for each photon, and (x, y, z, weight, path) of where they leave."""
    exits = np.empty((count, 5))
    grid = np.array([len(along) - 1 for along in edges], np.int32), np.hstack(edges).astype(float)
    medium = np.ascontiguousarray(labels, np.uint8), np.array(materials, float), level, index
    seconds = call(WALKS.walk_photons, *grid, *medium, np.array(start, float), spot, count, exits)
    return seconds / count, exits.T


def in_layers(count, depths, materials):
    wide = [-1e9, 1e9]
    return photons(count, [wide, wide, depths], range(len(materials)), materials, 1.4)


def electrons(count, compounds, line, energy, radius, depth, x, width):
    """The seconds for each electron, and the X-rays that each makes in the first compound."""
    energies = np.linspace(line.edge, energy, 1000)
    table = np.zeros((len(compounds), energies.size, 4))
    for rows, compound in zip(table, compounds):
        sections = compound.cross_sections(energies)
        screenings = np.geomspace(1e-5, 1, 2000)
        losses = 2 * screenings * ((1 + screenings) * np.log1p(1 / screenings) - 1)  # of the cosine
        screening = np.interp(sections.transport / sections.scattering, losses, screenings)
        rows[:, :3] = np.c_[sections.scattering, screening, sections.stopping]
    table[0, :, 3] = line.emission(energies) * compounds[0].density * 602.214 / 63.546  # copper
    xrays, ends = np.empty(count), (np.int32(energies.size), line.edge, energy)
    shape = radius, depth, float(x), width
    return call(WALKS.walk_electrons, table, *ends, *shape, count, xrays) / count, xrays


def scored(seconds, scores):
    """The means of scores [reading, particle], their standard errors, and the seconds times the
    variance of each."""
    variances = scores.var(axis=1)
    return scores.mean(axis=1), np.sqrt(variances / scores.shape[1]), seconds * variances


def on_rings(degree, radius, depth, depths, materials, rings, frequency=None):
    """What leaves z = 0 in each ring, of a unit power that has entered."""
    tissue = pnbc.Problem(degree, x=radius, z=depth, speed=SPEED)
    for z, (absorption, scattering, g) in zip(zip(depths, depths[1:]), materials):
        layer = Field(boxes=[Box(1, z=z)])
        tissue.add_material(Material(absorption, scattering, g=g, delta_m=True), layer)
    for face in "z_low", "z_high":
        tissue.set_wall(face, "fresnel", 1.4)
    tissue.add_beam("z_low", Source.fibre([0, 0, 0], power=36 / 35))
    detectors = [Detector.leaving("z_low", profile=Field(boxes=[Box(1, x=r)])) for r in rings]
    solver = pnbc.SteadySolver(tolerance=1e-7)
    return pnbc.Response(tissue, detectors, solver=solver, frequency=frequency).readings()[0]


class Skin:
    title, tolerance = "skin, 9 rings from 0.5 to 10 mm", 0.02
    depths, materials = [0, 0.1, 2, 10], [(0.5, 20, 0.8), (0.03, 12, 0.85), (0.01, 6, 0.8)]

    def __init__(self):
        rows = [row for row in reference("skin_reflectance") if row["r_low"] >= 0.5]
        self.rings = [(row["r_low"], row["r_high"]) for row in rows]
        areas = np.pi * np.diff(np.square(self.rings))[:, 0]
        self.right = areas * [row["R"] for row in rows]

    def library(self):
        radius = Axis.graded([0, 10, 25], [0.04, 0.5, 4], growth=0.15, radial=True)
        depth = Axis.graded(self.depths, [0.02, 0.02, 0.2, 1], growth=0.15, order=2)
        return on_rings(5, radius, depth, self.depths, self.materials, self.rings)

    def monte_carlo(self):
        seconds, (x, y, z, weight, _) = in_layers(50_000, self.depths, self.materials)
        r = np.hypot(x, y)
        scores = [weight * ((z < 1) & (low <= r) & (r < high)) for low, high in self.rings]
        return scored(seconds, np.array(scores))


class Modulated:
    """The error is a distance in the complex plane: 3% in the amplitude, or 1.7 degrees."""

    title, tolerance = "100 MHz at 30 mm", 0.03
    depths, materials = [0, 60], [(0.01, 10, 0.9)]

    def __init__(self):
        (row,) = [row for row in reference("tissue_100mhz") if row["rho"] == 30]
        lag = np.radians(row["phase_deg"])
        self.right = np.array([120 * np.pi * row["amplitude"] * np.exp(-1j * lag)])

    def library(self):
        radius = Axis.graded([0, 32, 70], [0.2, 0.7, 6], growth=0.1, radial=True)
        depth = Axis.graded(self.depths, [0.05, 6], growth=0.1, order=2)
        return on_rings(3, radius, depth, self.depths, self.materials, [(29, 31)], 1e-4)

    def monte_carlo(self):
        seconds, (x, y, z, weight, path) = in_layers(100_000, self.depths, self.materials)
        counted = weight * ((z < 1) & (abs(np.hypot(x, y) - 30) < 1))
        return scored(seconds, np.array([counted * np.exp(-2j * np.pi * 1e-4 * path / SPEED)]))


class Head:
    title, tolerance = "head, 5 rings from 10 to 30 mm", 0.05
    scalp, index = (0.019, 7.8182, 0.89), 1.37
    materials = [scalp, scalp, scalp, (0.0004, 0.009, 0.89), (0.02, 9, 0.89), (0.08, 40.9, 0.84)]

    def __init__(self, path):
        with np.load(path) as stored:
            self.labels = stored["labels"]
        rows = [row for row in reference("head") if row["quantity"] == "exit" and row["at"] <= 30]
        self.radii, self.right = np.array([(row["at"], row["value"]) for row in rows]).T

    def in_rings(self, x, y):
        return abs(np.hypot(x - 43, y - 39) - self.radii[:, None]) < 2

    def library(self):
        x, y, z = (Axis(0, count, count // 2, order=2) for count in self.labels.shape)
        head = pnbc.Problem(3, x=x, y=y, z=z)
        table = [Material(a, s, g=g, delta_m=True) for a, s, g in self.materials[2:]]
        head.add_labels(self.labels - (self.labels > 1), [None, *table])
        head.set_wall("surface", "fresnel", self.index)
        # The fibre is aimed so that its light runs along -z once it has been refracted.
        patches = head.surface()
        near = np.hypot(patches.x - 43, patches.y - 39) < 1.5
        normal = patches.areas[near] @ patches.normals[near]
        normal /= np.linalg.norm(normal)
        along = self.index * (normal[2] * normal - [0, 0, 1])
        aim = along - normal * math.sqrt(1 - along @ along)
        fibre = Source.fibre([43, 39, patches.z[near].mean()], aim, radius=2 / math.sqrt(3))
        head.add_beam("surface", fibre)
        state = pnbc.SteadySolver(tolerance=1e-5).solve(head)
        light = state.map(Detector.leaving("surface"))
        entered = state.read(Detector.entering("surface"))
        return self.in_rings(light.x, light.y) @ (light.values * light.areas) / entered

    def monte_carlo(self):
        level = gaussian_filter(np.float32(self.labels > 0), 1.5, mode="nearest")
        edges = [np.arange(count + 1) for count in self.labels.shape]
        start = 43, 39, np.flatnonzero(level[43, 39] > 0.5)[-1] + 0.5
        medium = self.labels, self.materials, self.index
        seconds, (x, y, _, weight, _) = photons(100_000, edges, *medium, start, 2.0, level.copy())
        return scored(seconds, weight * self.in_rings(x, y))


class LineScan:
    """Errors are shares of the peak, and the right values those of a far finer run. The library
    gives the gradient by every voxel too, and Monte Carlo does not."""

    tolerance, energy, radius, depth, width = 0.01, 15e3, 100.0, 150.0, 20.0
    points = np.linspace(-500, 500, 64)
    each_on_its_own = True

    def __init__(self, matrix, degree):
        self.title = f"line scan of 64 points over a copper wire in {matrix}"
        self.line, self.degree = pnbc.epma.Line("Cu Ka"), degree
        self.compounds = pnbc.epma.Compound("Cu"), pnbc.epma.Compound(matrix)
        self.right = self.library(finer=True)

    def library(self, finer=False):
        reach = min(0.7 * self.compounds[1].range(self.energy, self.line.edge), 1000)
        cells = (16 if finer else 25) * np.array([3, 1, 1, 3])
        x = Axis.graded([-300 - reach, -150, 150, 300 + reach], cells, growth=0.15)
        z = Axis.graded([0, 270, reach + 50], cells[[1, 2, 3]], growth=0.15)
        sample = pnbc.Problem(self.degree + 10 * finer, x=x, z=z)
        edges = (np.linspace(*axis.ends, round(np.ptp(axis.ends) / 10)) for axis in (x, z))
        across, down = ((along[1:] + along[:-1]) / 2 for along in edges)
        gap = np.hypot(across[:, None], down - self.depth) - self.radius
        wire = np.clip(0.5 - gap / 10, 0, 1)
        for compound, share in zip(self.compounds, (wire, 1 - wire)):
            sample.add_material(compound.material(), share)
        beams = [pnbc.epma.beam(sample, self.energy, width=self.width, x=x) for x in self.points]
        run = {"solver": pnbc.Stepper(), "t": self.energy, "end": self.line.edge}
        inflows = [("z_low", beam) for beam in beams]
        scan = pnbc.Response(sample, [self.line.detector(sample)], inflows=inflows, **run)
        readings = scan.readings()
        if not finer:
            scan.gradients(readings)
        return readings[:, 0]

    def monte_carlo(self):
        shape = self.compounds, self.line, self.energy, self.radius, self.depth
        runs = [electrons(2000, *shape, x, self.width) for x in self.points]
        seconds, xrays = map(np.array, zip(*runs))
        return scored(seconds, xrays)


class Particle:
    """The right value is that of a far finer run. A beam off the centre makes it 3D."""

    title, tolerance = "one run on a particle", 0.02
    energy, radius, x, width = 15e3, 200.0, 60.0, 30.0

    def __init__(self):
        self.line, self.copper = pnbc.epma.Line("Cu Ka"), pnbc.epma.Compound("Cu")
        self.right = self.library(15, 32)

    def library(self, degree=9, cells=16):
        side = Axis(-210, 210, cells, order=2)
        half = Axis(0, 210, cells // 2, order=2, mirror="low")
        sphere = pnbc.Problem(degree, x=side, y=half, z=side)
        x, y, z = (np.indices((42, 21, 42)) + 0.5) * 10
        distance = np.linalg.norm([x - 210, y, z - 210], axis=0)
        sphere.set_body(1.5 - distance / self.radius, smoothing=0)
        sphere.add_material(self.copper.material())
        beam = pnbc.epma.beam(sphere, self.energy, width=self.width, x=self.x)
        sphere.add_inflow("surface", beam)
        stepper = pnbc.Stepper(detectors=[self.line.detector(sphere)])
        stepper.advance(pnbc.State(sphere, t=self.energy), self.line.edge)
        return 2 * stepper.readings

    def monte_carlo(self):
        shape = self.energy, self.radius, 0.0, self.x, self.width
        seconds, xrays = electrons(50_000, [self.copper], self.line, *shape)
        return scored(seconds, xrays[None])


def compare(case, turns=2):
    """Prints a row, and returns whether both sides agree with the reference."""
    alone = getattr(case, "each_on_its_own", False)
    scale = abs(case.right).max() if alone else abs(case.right)
    ours = theirs = math.inf
    for _ in range(turns):
        start = time.process_time()
        error = (abs(case.library() - case.right) / scale).max()
        ours = min(ours, time.process_time() - start)
        means, noise, costs = case.monte_carlo()
        needed = costs / (case.tolerance / 2 * scale) ** 2
        theirs = min(theirs, needed.sum() if alone else needed.max())
    bias = (np.maximum(abs(means - case.right) - 4 * noise, 0) / scale).max()
    cells = case.title, f"{case.tolerance:.0%}", f"{error:.1%}", f"{ours:.3g} s", f"{theirs:.3g} s"
    print("|", " | ".join(cells), f"| {theirs / ours:.3g} |", flush=True)
    if error > case.tolerance or bias > case.tolerance:
        print(f"missed: the library by {error:.1%}, Monte Carlo by {bias:.1%} beyond its noise")
    return max(error, bias) <= case.tolerance


def main():
    warnings.simplefilter("ignore", pnbc.ResolutionWarning)  # the errors are measured instead
    heads = [word for word in sys.argv[2:] if word.endswith(".npz")]
    cases = {
        "skin": Skin,
        "modulated": Modulated,
        "scan": lambda: LineScan("Fe", 11),
        "light_scan": lambda: LineScan("Si", 21),
        "particle": Particle,
    }
    if heads:
        cases = {"head": lambda: Head(heads[0]), **cases}
    names = [word for word in sys.argv[2:] if word not in heads] or list(cases)
    if not set(names) <= set(cases):
        sys.exit(f"the cases are {', '.join(cases)}; the head needs its file")
    print("| Case | Tolerance | Our error | libpnbc | Monte Carlo | Times faster |")
    sys.exit(not all([compare(cases[name]()) for name in names]))


if __name__ == "__main__":
    main()

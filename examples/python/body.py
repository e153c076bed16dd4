"""Bodies with curved surfaces.

case=tissue: a fibre shines down on a volume of labels, by default a phantom of three layers. It
draws slices of the fluence, and the light that leaves the surface. Lengths are in mm.

case=particle: an electron beam hits a free sphere. It draws where the X-rays are made and where the
electrons escape, and compares the X-rays with those of a flat sample. Lengths are in nm.
"""

import math
from argparse import Namespace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from numpy.typing import NDArray
from options import Parser, on_terminal

import pnbc

Array = NDArray[np.float64]
Table = dict[str, Any]
LAYERS = [[1, 0.02, 6, 0.9], [2, 0.012, 7, 0.9], [3, 0.025, 8, 0.9]]  # as in a file of materials

parser = Parser(__doc__)
parser.add_argument("--case", choices=["tissue", "particle"], default="tissue")
parser.add_argument("--degree", type=int, help="by default 3 for tissue and 7 for a particle")
parser.add_argument("--cells", type=int, default=40, help="along the longest side, before grading")
parser.add_argument("--x", type=float, default=0, help="of the beam, from the middle")
parser.add_argument("--picture", default="body.png", help="the file to draw into")
parser.add_argument("--out", help="CSV of what leaves: x,y,z,area,leaving, or z,escaping")
tissue = parser.add_argument_group("tissue")
tissue.add_argument("--y", type=float, default=0, help="of the beam, from the middle")
tissue.add_argument("--labels", help=".npy or .npz with an array [x, y, z]; 0 is air, and z is up")
tissue.add_argument("--materials", help="CSV with a header and label,absorption,scattering,g")
tissue.add_argument("--voxel", type=float, default=1, help="the side of one")
tissue.add_argument("--index", type=float, default=1.37, help="of refraction")
particle = parser.add_argument_group("particle")
particle.add_argument("--line", default="Cu Ka", help="its element is the particle's")
particle.add_argument("--energy", type=float, default=15, help="of the beam, in keV")
particle.add_argument("--radius", type=float, default=200)


def phantom() -> Array:
    """Half an ellipsoid of three shells, on its flat side."""
    x, y, z = np.meshgrid(*(np.arange(n) + 0.5 for n in (48, 40, 22)), indexing="ij")
    radius = np.sqrt(((x - 24) / 22) ** 2 + ((y - 20) / 18) ** 2 + (z / 20) ** 2)
    return np.select([radius < 0.6, radius < 0.85, radius < 1], [3.0, 2.0, 1.0])


def read_labels(path: str) -> Array:
    try:
        stored: Any = np.load(path)
        labels = np.asarray(stored[stored.files[0]] if hasattr(stored, "files") else stored, float)
    except (ValueError, IndexError, EOFError):
        parser.error(f"{path} holds no NumPy array of numbers")
    if labels.ndim != 3:
        parser.error(f"{path} has the shape {labels.shape}; labels need three axes")
    return labels


def read_materials(path: str) -> Array:
    try:
        return np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(4), ndmin=2)
    except (ValueError, IndexError):
        parser.error(f"{path} must have a header, and rows of label,absorption,scattering,g")


def light_tissue(options: Namespace, figure: Figure) -> Table:
    labels = read_labels(options.labels) if options.labels else phantom()
    table = read_materials(options.materials) if options.materials else np.array(LAYERS)
    if labels[:, :, -1].any():  # the fibre needs air to come through
        labels = np.dstack([labels, np.zeros((*labels.shape[:2], 3))])
    materials = {int(n): pnbc.Material(a, s, g=g, delta_m=True) for n, a, s, g in table}
    size = options.voxel * np.array(labels.shape)
    spot = size[:2] / 2 + [options.x, options.y]
    if not ((0 < spot) & (spot < size[:2])).all():
        parser.error(f"the beam misses the volume, which is {size[0]:g} by {size[1]:g} mm")
    column = np.flatnonzero(labels[tuple((spot / options.voxel).astype(int))])
    if not column.size:
        parser.error("there is only air under the beam")
    entry = np.append(spot, options.voxel * (column[-1] + 1))

    # Cells are finer where the light enters, since its first collisions are there.
    widest = size.max() / options.cells
    axes: dict[str, Any] = {}
    for name, side, at, finer in zip("xyz", size, entry, (2, 2, 5)):
        widths = {0: widest, side: widest, at: widest / finer}
        places, sizes = zip(*sorted(widths.items()))
        axes[name] = pnbc.Axis.graded(places, sizes, order=2, largest=widest)
    body = pnbc.Problem(3 if options.degree is None else options.degree, **axes)
    numbers = body.add_labels(labels, materials)
    body.set_wall("surface", "fresnel", options.index)
    body.add_beam("surface", pnbc.Source.fibre(entry, [0, 0, -1], radius=1, aperture=0.22))
    state = pnbc.SteadySolver(tolerance=1e-7).solve(body, progress=on_terminal())

    budget, light = state.particle_budget(), state.map(pnbc.Detector.leaving("surface"))
    print(f"entered {budget.entering['surface']:.4f}")
    print(f"left_through_the_surface {budget.leaving.pop('surface'):.4f}")
    print(f"left_through_cut_faces {sum(budget.leaving.values()):.4f}")
    for label, number in numbers.items():
        absorbed = state.read(pnbc.Detector("absorption", material=number))
        print(f"absorbed_in_{label} {absorbed:.4f}")

    fluence = state.flux()
    scale = LogNorm(1e-5 * fluence.values.max(), fluence.values.max())
    nodes = body.nodes()
    for n, across in enumerate((1, 0)):
        plot, along = figure.add_subplot(1, 3, n + 1), 1 - across
        section = fluence.values.take(abs(nodes[across] - spot[across]).argmin(), across)
        image = draw_slice(plot, nodes[along], nodes[2], section, norm=scale)
        outline = labels.take(int(spot[across] / options.voxel), across)
        centres = [options.voxel * (np.arange(outline.shape[a]) + 0.5) for a in (0, 1)]
        plot.contour(*centres, outline.T, np.unique(labels)[1:] - 0.5, colors="w", linewidths=0.4)
        plot.set(xlabel=f"{'xy'[along]} (mm)", ylabel="z (mm)")
    figure.colorbar(image, ax=figure.axes, label="fluence (1/mm²)", location="bottom", shrink=0.5)

    x, y, z, leaving = np.array([light.x, light.y, light.z, light.values])
    plot, order = figure.add_subplot(1, 3, 3), z.argsort()  # as seen from above
    shown = leaving[order].clip(1e-6 * fluence.values.max())
    dots = plot.scatter(x[order], y[order], c=shown, s=9, norm=LogNorm(), cmap="inferno", lw=0)
    plot.set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
    figure.colorbar(dots, ax=plot, label="leaving (1/mm²)", location="bottom", shrink=0.7)
    return {"x": x, "y": y, "z": z, "area": body.surface().areas, "leaving": leaving}


def count_xrays(sample: pnbc.Problem, face: str, options: Namespace, *more: pnbc.Detector) -> Any:
    """Follows the electrons until they can no longer excite the line."""
    from pnbc import epma

    line, energy = epma.Line(options.line), 1000 * options.energy
    sample.add_material(epma.Compound(line.element).material())
    beam = epma.beam(sample, energy, width=options.radius / 4, x=options.x)
    sample.add_inflow(face, beam)
    made = line.detector(sample)
    stepper = pnbc.Stepper("strang", detectors=[made, *more], maps=[made])
    stepper.advance(pnbc.State(sample, t=energy), line.edge, progress=on_terminal())
    return stepper.readings, stepper.maps[0]


def hit_particle(options: Namespace, figure: Figure) -> Table:
    from pnbc import epma  # it needs xraylib, which the tissue does not

    radius, line = options.radius, epma.Line(options.line)
    degree = 7 if options.degree is None else options.degree
    if not 1000 * options.energy > line.edge or not abs(options.x) < radius < np.inf:
        parser.error(f"energy must exceed {line.edge / 1000:.3f} keV, and radius must exceed |x|")
    side = pnbc.Axis(-1.05 * radius, 1.05 * radius, options.cells, order=2)
    half = pnbc.Axis(0, 1.05 * radius, options.cells // 2, order=2, mirror="low")
    sphere = pnbc.Problem(degree, x=side, y=half, z=side)
    sphere.set_body(lambda x, y, z: 1.5 - math.hypot(x, y, z) / radius)
    depths = np.linspace(-radius, radius, 9)  # zones of equal height have equal areas
    bands = (pnbc.Field(boxes=[pnbc.Box(1, z=ends)]) for ends in zip(depths, depths[1:]))
    zones = [pnbc.Detector.leaving("surface", profile=band) for band in bands]
    readings, made = count_xrays(sphere, "surface", options, *zones)
    xrays, escaped = 2 * readings[0], 2 * readings[1:]  # the mirror halves the box

    reach = epma.Compound(line.element).range(1000 * options.energy, line.edge)
    flat, _ = count_xrays(pnbc.Problem(degree, z=pnbc.Axis(0, reach, 100)), "z_low", options)
    print(f"escaped_above_the_edge {escaped.sum():.4f}")
    print(f"xrays_over_flat_sample {xrays / flat[0]:.4f}")

    plot = figure.add_subplot(1, 2, 1)
    image = draw_slice(plot, side.nodes(), side.nodes(), made.values[:, 0])
    plot.set(xlabel="x (nm)", ylabel="z (nm)", ylim=side.ends[::-1])
    figure.colorbar(image, ax=plot, label="X-rays made (1/nm³)", shrink=0.8)
    middles = (depths[:-1] + depths[1:]) / 2
    plot = figure.add_subplot(1, 2, 2, sharey=plot)
    plot.barh(middles, escaped, radius / 5)
    plot.set(xlabel="share of the electrons that escape at this depth")
    return {"z": middles, "escaping": escaped}


def draw_slice(plot: Axes, across: Array, up: Array, values: Array, **style: Any) -> Any:
    plot.set_aspect("equal")
    return plot.pcolormesh(across, up, np.where(values > 0, values, np.nan).T, **style)


def main() -> None:
    options = parser.read()
    if not (options.cells >= 8 and options.voxel > 0):
        parser.error("cells must be at least 8, and voxel above 0")
    figure = Figure(figsize=(11, 4), layout="constrained")
    table = (light_tissue if options.case == "tissue" else hit_particle)(options, figure)
    figure.savefig(options.picture)
    print(f"picture {options.picture}")
    if options.out:
        rows = np.array(list(table.values())).T
        np.savetxt(options.out, rows, "%.6g", ",", header=",".join(table), comments="")


if __name__ == "__main__":
    parser.run(main)

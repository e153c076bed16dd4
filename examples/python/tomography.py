"""Optical tomography: finds what is hidden in tissue from the light at its surface.

case=slab: fibres light a slab one at a time, and detectors on both sides read what comes out. A fit
with gradients finds an absorber.

case=body: 16 fibres around a body in 3D read amplitude and phase at 100 MHz. Gauss-Newton steps
with Jacobians tell an absorber from a scatterer that lies opposite it.

The data come from a finer grid and a higher degree than the fit uses, and have noise. Lengths are
in mm.
"""

import warnings
from argparse import Namespace

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from options import Parser, show
from scipy.optimize import Bounds, minimize

import pnbc

Array = NDArray[np.float64]
Values = NDArray[np.complex128]
WIDTH, DEPTH = 40, 16
SIDES = "z_low", "z_high"
FIBRES, DETECTORS = np.linspace(5, 35, 6), np.linspace(2, 38, 13)
TISSUE = pnbc.Material(absorption=0.01, scattering=10, g=0.9)
DYE = pnbc.Material(absorption=0.01)  # at a density of 1, it doubles the absorption


def spot(x: float) -> pnbc.Field:
    return pnbc.Field(boxes=[pnbc.Box(1, x=(x - 1, x + 1))])


def experiment(dye: Array, degree: int, cells_per_mm: int) -> pnbc.Response:
    """The readings [fibre, detector] of the slab with these voxels of dye, which is material 1."""
    x, z = pnbc.Axis(0, WIDTH, WIDTH * cells_per_mm), pnbc.Axis(0, DEPTH, DEPTH * cells_per_mm)
    slab = pnbc.Problem(degree, x=x, z=z)
    slab.add_material(TISSUE)
    slab.add_material(DYE, density=dye)
    for side in SIDES:
        slab.set_wall(side, "fresnel", 1.4)
    fibres = [(side, pnbc.Source(profile=spot(x))) for side in SIDES for x in FIBRES]
    detectors = [pnbc.Detector.leaving(side, profile=spot(x)) for side in SIDES for x in DETECTORS]
    return pnbc.Response(slab, detectors, inflows=fibres)


def measure(dye: Array, noise: float, seed: int) -> Array:
    """As in a laboratory, each reading is divided by that of a slab without the absorber."""
    with_dye, without = (experiment(d, 5, cells_per_mm=2).readings() for d in (dye, 0 * dye))
    return with_dye / without * np.random.default_rng(seed).normal(1, noise, without.shape)


def reconstruct(ratios: Array, noise: float, iterations: int) -> tuple[Array, float]:
    """Starts from no dye. Returns its voxels, and the mean squared residual in units of noise."""
    empty = np.zeros((WIDTH, DEPTH))
    model = experiment(empty, degree=3, cells_per_mm=1)
    measured = ratios * model.readings()
    misfit = pnbc.Misfit(model, measured, sigma=noise * measured, material=1)
    fit = minimize(
        misfit,
        empty.ravel(),
        jac=True,
        bounds=Bounds(0, np.inf),
        options={"maxiter": iterations},  # stopping early keeps it from fitting the noise
        callback=lambda _: show("."),
    )
    show("\n")
    return fit.x.reshape(empty.shape), 2 * fit.fun / measured.size


def centres(dye: Array) -> tuple[Array, Array]:
    """The x and z of each voxel."""
    i, k = np.indices(dye.shape) + 0.5
    return i * WIDTH / dye.shape[0], k * DEPTH / dye.shape[1]


def draw(true: Array, found: Array, path: str) -> None:
    figure = Figure(figsize=(9, 2.5), layout="constrained")
    plots = figure.subplots(1, 2, sharey=True)
    for plot, dye, title in zip(plots, (true, found), ("True", "Recovered")):
        image = plot.imshow(0.01 * (1 + dye.T), extent=(0, WIDTH, DEPTH, 0), vmin=0.01, vmax=0.04)
        for z in 0, DEPTH:
            plot.plot(DETECTORS, np.full_like(DETECTORS, z), "ws", ms=7, mec="k", clip_on=False)
            plot.plot(FIBRES, np.full_like(FIBRES, z), "ro", ms=4, clip_on=False)
        plot.set(title=title, xlabel="x (mm)")
    plots[0].set_ylabel("z (mm)")
    figure.colorbar(image, ax=plots, label="absorption (1/mm)", shrink=0.8)
    figure.savefig(path)


def save(options: Namespace, **columns: Array) -> None:
    print(f"picture {options.picture}")
    if options.out:
        rows = np.array([column.ravel() for column in columns.values()]).T
        np.savetxt(options.out, rows, "%.6g", ",", header=",".join(columns), comments="")


def centre_of(change: Array, points: Array) -> Array:
    """That of the voxels above half the peak. `points` is [axis, voxels...]."""
    core = change * (change >= change.max() / 2)
    return np.array([np.average(along, weights=core) for along in points])


def image_slab(options: Namespace) -> None:
    if not (0 < options.x < WIDTH and 0 < options.z < DEPTH):
        parser.error(f"x and z must be inside the slab, which is {WIDTH} by {DEPTH} mm")
    x, z = centres(np.empty((4 * WIDTH, 4 * DEPTH)))
    true = 3.0 * (np.hypot(x - options.x, z - options.z) < 2.5)
    ratios = measure(true, options.noise, options.seed)
    found, residual = reconstruct(ratios, options.noise, options.iterations)

    x, z = centres(found)
    centre = centre_of(found, np.array([x, z]))
    print(f"centre_x {centre[0]:.2f}\ncentre_z {centre[1]:.2f}")
    print(f"centre_error_mm {np.hypot(centre[0] - options.x, centre[1] - options.z):.2f}")
    print(f"dye_error_percent {100 * (found.mean() / true.mean() - 1):.1f}")
    print(f"chi_squared_per_reading {residual:.2f}")
    draw(true, found, options.picture)
    save(options, x=x, z=z, dye=found)


# ---- A body in 3D ----

SIDE, SEMI_AXES, VOXELS = 36, np.array([17, 15, 17]), 12
PAIRS = ~np.eye(16, dtype=bool)  # a fibre does not read its own light


def voxel_centres(count: int) -> Array:
    return (np.indices((count,) * 3) + 0.5) * SIDE / count - SIDE / 2


def radius_in_body(points: Array) -> Array:
    """It is 1 on the surface."""
    return np.asarray(np.linalg.norm(points.T / SEMI_AXES, axis=-1).T)


def ring_of_fibres(degree: int, cells: int) -> pnbc.Response:
    """Two rings of eight around an ellipsoid. Material 0 absorbs, and material 1 scatters."""
    side = pnbc.Axis(-SIDE / 2, SIDE / 2, cells, order=2)
    body = pnbc.Problem(degree, x=side, y=side, z=side, speed=0.2998 / 1.4)  # mm per ps
    body.set_body(1.5 - radius_in_body(voxel_centres(SIDE)), smoothing=0)
    body.set_wall("surface", "fresnel", 1.4)
    body.add_material(pnbc.Material(absorption=0.01))
    body.add_material(pnbc.Material(scattering=10, g=0.9, delta_m=True))
    angles = np.arange(16) * np.pi / 8
    places = SEMI_AXES * np.c_[np.cos(angles), np.sin(angles), np.tile([-0.3, 0.3], 8)]
    beams = [("surface", pnbc.Source.fibre(at, aperture=0.22)) for at in places]
    detectors = [pnbc.Detector.fibre("surface", at, aperture=0.5, radius=1) for at in places]
    solver = pnbc.SteadySolver(tolerance=1e-7)
    return pnbc.Response(body, detectors, beams=beams, solver=solver, frequency=100e6 * 1e-12)


def log_readings(model: pnbc.Response, densities: Array) -> Values:
    """The real part is the log amplitude, and the imaginary part the phase."""
    for material, density in enumerate(densities):
        model.problem.set_density(material, density)
    show(".")
    return np.asarray(np.log(model.readings()[PAIRS]))


def gauss_newton(changes: Values, noise: float, iterations: int) -> tuple[Array, float]:
    """Fits the logarithms of both densities, whose prior is smooth and has a spread of 0.3."""
    model, logs = ring_of_fibres(degree=1, cells=18), np.zeros((2,) + (VOXELS,) * 3)
    latest = log_readings(model, np.exp(logs))
    measured = latest + changes
    gaps = np.subtract.outer(np.arange(VOXELS), np.arange(VOXELS))
    blur = np.exp(-(gaps**2) / 2)
    for _ in range(iterations):
        by_density = np.stack([np.asarray(j)[PAIRS] for j in model.jacobians()], axis=1)
        by_log = (by_density.T / np.exp(latest)).T * np.exp(logs)
        jacobian = np.concatenate([by_log.real, by_log.imag])
        misfit = np.concatenate([(measured - latest).real, (measured - latest).imag])
        # There are fewer readings than unknowns, so the normal equations are solved for those.
        prior = 0.3**2 * np.einsum("rmabc,ai,bj,ck->rmijk", jacobian, *[blur] * 3, optimize=True)
        rows = jacobian.reshape(len(jacobian), -1)
        matrix = rows @ prior.reshape(rows.shape).T + noise**2 * np.eye(len(rows))
        weights = np.linalg.solve(matrix, misfit + rows @ logs.ravel())
        before, logs = logs, np.tensordot(weights, prior, 1)
        latest = log_readings(model, np.exp(logs))
        if abs(logs - before).max() < 0.05:
            break
    show("\n")
    return np.exp(logs), float(np.mean(abs(measured - latest) ** 2) / (2 * noise**2))


def draw_body(true: Array, found: Array, z: float, path: str) -> None:
    figure = Figure(figsize=(11, 2.8), layout="constrained")
    plots = figure.subplots(1, 4, sharey=True).reshape(2, 2)
    for material, name in enumerate(["absorption", "scattering"]):
        for plot, both, title in zip(plots[material], (true, found), ("True", "Recovered")):
            count = both.shape[-1]
            shown = np.where(radius_in_body(voxel_centres(count)) < 1, both[material], np.nan)
            section = shown[:, :, int((z / SIDE + 0.5) * count)].T
            image = plot.imshow(section, origin="lower", extent=[-SIDE / 2, SIDE / 2] * 2)
            image.set_clim(0.8, true[material].max())
            plot.set(title=f"{title} {name}", xlabel="x (mm)")
        figure.colorbar(image, ax=plots[material], label="over the background", shrink=0.8)
    plots[0, 0].set_ylabel("y (mm)")
    figure.savefig(path)


def image_body(options: Namespace) -> None:
    place = np.array([options.x, options.y, options.z])
    if not (radius_in_body(place) < 0.8 and np.linalg.norm(place) >= 4):
        parser.error("x, y and z must be 4 to 12 mm from the middle of the body")
    # The cells are too wide where the fibres touch, but that cancels in the ratios.
    warnings.simplefilter("ignore", pnbc.ResolutionWarning)
    places = place, -place * [1, 1, -1]
    spheres = [np.linalg.norm(voxel_centres(SIDE).T - at, axis=-1).T < 4 for at in places]
    true: Array = np.array([1.0 + 2 * spheres[0], 1.0 + spheres[1]])
    laboratory = ring_of_fibres(degree=3, cells=21)
    changes = log_readings(laboratory, true) - log_readings(laboratory, np.ones_like(true))
    noise = np.random.default_rng(options.seed).normal(0, options.noise, (changes.size, 2))
    found, residual = gauss_newton(changes + noise @ [1, 1j], options.noise, options.iterations)

    points = voxel_centres(VOXELS)
    inside = radius_in_body(points) < 1
    for name, density, at in zip(("absorber", "scatterer"), found, places):
        centre = centre_of((density - 1) * inside, points)
        print(f"{name}_error_mm {np.linalg.norm(centre - at):.2f}")
        print(f"{name}_peak {density[inside].max():.2f}")
    print(f"chi_squared_per_reading {residual:.2f}")
    draw_body(true, found, options.z, options.picture)
    x, y, z = points[:, inside]
    absorption, scattering = found[:, inside] * [[0.01], [10]]
    save(options, x=x, y=y, z=z, absorption=absorption, scattering=scattering)


parser = Parser(__doc__)
parser.add_argument("--case", choices=["slab", "body"], default="slab")
parser.add_argument("--x", type=float, help="the absorber's centre, in mm: 25, or 7 in the body")
parser.add_argument("--y", type=float, default=3, help="only in the body, whose middle is at 0")
parser.add_argument("--z", type=float, help="its depth: 6, or 1 in the body")
parser.add_argument("--noise", type=float, help="relative, and in radians: 0.01, or 0.002")
parser.add_argument("--seed", type=int, default=1, help="of the noise")
parser.add_argument("--iterations", type=int, help="the most of the fit: 20, or 3")
parser.add_argument("--picture", default="tomography.png", help="the file to draw into")
parser.add_argument("--out", help="CSV with the columns x,z,dye, or x,y,z,absorption,scattering")


def main() -> None:
    in_body = parser.read().case == "body"
    parser.set_defaults(x=25, z=6, noise=0.01, iterations=20)
    if in_body:
        parser.set_defaults(x=7, z=1, noise=0.002, iterations=3)
    options = parser.read()
    if not 0 < options.noise <= 0.1 or options.seed < 0 or options.iterations < 1:
        parser.error("noise must be above 0 and at most 0.1, seed from 0, and iterations from 1")
    (image_body if in_body else image_slab)(options)


if __name__ == "__main__":
    parser.run(main)

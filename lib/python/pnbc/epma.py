"""Electron probe microanalysis: k-ratios, compositions and thicknesses, by libpnbc_epma.

Energies are in eV, lengths in nm, densities in g/cm^3 and angles in degrees. Fractions are by mass.
The sample fills z > 0. A formula will do for a `Compound` or a bare `Sample`, and a name such as
"Fe Ka" for a `Line`. `epma.capi` has every function of the C library.
"""

from __future__ import annotations

import math
import re
import warnings
from typing import Any, Iterable, Mapping, NamedTuple, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _epma_capi as capi
from . import capi as _core
from ._arguments import Array, kept, reals, require
from ._library import Exclusive, Handle, query
from ._warnings import _callers_level
from .detectors import Detector
from .errors import ArgumentError
from .medium import Material
from .problem import Problem
from .sources import Source

__all__ = [
    "Compound",
    "CrossSections",
    "DataWarning",
    "Fit",
    "Layer",
    "Line",
    "Measurement",
    "Probe",
    "Sample",
    "beam",
    "capi",
    "kratio",
]

CompoundLike = Union["Compound", str, Mapping[str, float]]
LineLike = Union["Line", str]
SampleLike = Union["Sample", CompoundLike]

_ELEMENTS = {capi.pnbc_epma_element_symbol(z): z for z in range(1, 93)}
_OXYGEN = 8


class DataWarning(UserWarning):
    """An absorption coefficient is unreliable, or the measurements do not fit the sample."""


def _text(name: str, text: str) -> bytes:
    if not isinstance(text, str) or "\0" in text:
        raise TypeError(f"{name} must be a text without a zero byte, not {text!r}")
    return text.encode()


def _number(symbol: str) -> int:
    return int(query(capi.pnbc_epma_element_number, _text("an element", symbol)))


def _each(function: Any, *inputs: Any, over: ArrayLike, results: int) -> Array:
    """Calls a query for each of the energies `over`. The first axis counts its results."""
    energies = reals("energy", over)
    values = [query(function, *inputs, energy) for energy in energies.ravel()]
    return np.array(values).T.reshape(results, *energies.shape)


class CrossSections(NamedTuple):
    """Per nm: the energy lost, the elastic collisions, and those times 1 - cos(deflection)."""

    stopping: Array
    scattering: Array
    transport: Array


class _CompoundMaterial(Material):
    """A material that remembers its compound, for the detectors."""

    compound: Compound
    _slows = True


class Compound(Handle):
    """A formula such as "Ca5(PO4)3F", or fractions such as {"Fe": 0.7, "Ni": 0.3}.

    An element has its own `density` by default, and a gas that of water. Several elements have
    none, which suits only a substrate or a standard.
    """

    def __init__(
        self, formula: Union[str, Mapping[str, float]], density: Optional[float] = None
    ) -> None:
        if isinstance(formula, Mapping):
            elements = np.array([_number(symbol) for symbol in formula], np.intc)
            fractions = kept("the fractions", list(formula.values()), elements.shape)
            create = capi.pnbc_epma_compound_create_fractions
            super().__init__(create, elements, fractions, elements.size, density or 0.0)
        else:
            text = _text("a formula", formula)
            super().__init__(capi.pnbc_epma_compound_create, text, density or 0.0)

    @property
    def fractions(self) -> dict[str, float]:
        """Those of its elements, by their symbols. They add up to 1."""
        every = {s: query(capi.pnbc_epma_compound_fraction, self, z) for s, z in _ELEMENTS.items()}
        return {symbol: fraction for symbol, fraction in every.items() if fraction > 0}

    @property
    def density(self) -> Optional[float]:
        """None if it is unknown."""
        return query(capi.pnbc_epma_compound_density, self) or None

    def cross_sections(self, energy: ArrayLike) -> CrossSections:
        """What electrons of these energies meet."""
        function = capi.pnbc_epma_compound_cross_sections
        return CrossSections(*_each(function, self, over=energy, results=3))

    def range(self, energy: float, lowest: float = capi.PNBC_EPMA_LOWEST_ENERGY) -> float:
        """The path on which an electron slows from `energy` to `lowest` at the mean rate."""
        return float(query(capi.pnbc_epma_compound_range, self, energy, lowest))

    def material(self) -> Material:
        """For `Problem.add_material`, whose density is then the compound's share of the volume."""
        material = _CompoundMaterial._create(capi.pnbc_epma_material_create, self)
        material.compound = self
        return material


def _as_compound(compound: CompoundLike) -> Compound:
    return compound if isinstance(compound, Compound) else Compound(compound)


class Line(Handle):
    """An X-ray line such as "Fe Ka", "Au Ma" or "Fe Ll", or a family such as "Fe L".

    Args:
        absorption: Your own mass absorption coefficients in cm^2/g, such as {"U": 8200}.
    """

    def __init__(self, name: str, *, absorption: Optional[Mapping[str, float]] = None) -> None:
        symbol, *rest = re.split("[-_ ]+", _text("a line", name).decode().strip(), maxsplit=1)
        if not rest:
            raise ArgumentError(f"the line is {name!r}; write its element too, as in 'Fe Ka'")
        self._z = _number(symbol)
        super().__init__(capi.pnbc_epma_line_create, self._z, rest[0].encode())
        for absorber, coefficient in (absorption or {}).items():
            z = _number(absorber)
            self._set(capi.pnbc_epma_line_set_absorption, z, coefficient, key=("absorption", z))

    @property
    def element(self) -> str:
        """Its symbol."""
        return capi.pnbc_epma_element_symbol(self._z)

    @property
    def energy(self) -> float:
        """That of its photons."""
        return float(query(capi.pnbc_epma_line_energy, self)[0])

    @property
    def edge(self) -> float:
        """The least energy that excites it."""
        return float(query(capi.pnbc_epma_line_energy, self)[1])

    def ionisation(self, energy: ArrayLike) -> Array:
        """The cross section of an atom, in nm^2, for electrons to ionise the line's shell."""
        return np.asarray(self._cross_sections(energy)[0])

    def emission(self, energy: ArrayLike) -> Array:
        """That for them to make a photon of the line."""
        return np.asarray(self._cross_sections(energy)[1])

    def _cross_sections(self, energy: ArrayLike) -> Array:
        return _each(capi.pnbc_epma_line_cross_sections, self, over=energy, results=2)

    def absorption(self, compound: CompoundLike) -> float:
        """The mass absorption coefficient of a compound for this line, in cm^2/g."""
        return float(query(capi.pnbc_epma_line_absorption, self, _as_compound(compound)))

    def detector(
        self,
        problem: Problem,
        *,
        takeoff: Optional[float] = None,
        azimuth: float = 90.0,
        material: Optional[int] = None,
    ) -> Detector:
        """Counts the line's photons, in a problem that has all its materials from compounds.

        Args:
            takeoff: The spectrometer's angle above the surface. Each photon then counts by its
                chance to get out that way. Without it, all that are made count.
            azimuth: Of the spectrometer, from x toward y. With a radial axis there is none, and the
                absorption is that of flat layers as they lie above each point.
            material: The one whose photons count, if several hold the element.
        """
        compounds = _compounds_of(problem)
        holders = [n for n, each in enumerate(compounds) if self.element in each.fractions]
        if material is None and len(holders) > 1:
            message = f"the materials {holders} hold {self.element}; make a detector for each"
            raise ArgumentError(f"{message}, with material=, and add their readings")
        if not holders or material not in (None, *holders):
            raise ArgumentError(f"{self.element} is in the materials {holders}, and no others")
        index = holders[0] if material is None else material
        detector = Detector._create(capi.pnbc_epma_detector_create, self, compounds[index])
        detector._normal = None
        detector._set(_core.pnbc_detector_set_material, index)
        if takeoff is not None:
            direction, stretch = _way_out(problem, takeoff, azimuth)
            per_nm = [1e-7 * (c.density or 0) * self.absorption(c) * stretch for c in compounds]
            inputs = kept("direction", direction), kept("absorption", per_nm), len(per_nm)
            detector._set(_core.pnbc_detector_set_attenuation, *inputs)
        return detector


def _compounds_of(problem: Problem) -> list[Compound]:
    require("problem", problem, Problem)
    compounds = [getattr(material, "compound", None) for material, _ in problem._mixture]
    if not compounds or None in compounds:
        raise ArgumentError("first add the problem's materials, each from Compound.material()")
    return [compound for compound in compounds if compound]


def _way_out(problem: Problem, takeoff: float, azimuth: float) -> tuple[list[float], float]:
    """A direction, and the true path over that along it."""
    if not 1 <= takeoff <= 90:
        raise ArgumentError(f"takeoff is {takeoff}; it must be from 1 to 90")
    up, turn = math.radians(takeoff), math.radians(azimuth)
    if any(axis.radial for axis in problem._axes.values()):
        return [0, 0, -1], 1 / math.sin(up)
    level = [round(math.cos(up) * part, 15) for part in (math.cos(turn), math.sin(turn))]
    return [*level, -math.sin(up)], 1


def _as_line(line: LineLike) -> Line:
    return line if isinstance(line, Line) else Line(line)


def beam(
    problem: Problem,
    energy: float,
    *,
    width: float = 0.0,
    tilt: float = 0.0,
    x: float = 0.0,
    y: float = 0.0,
) -> Source:
    """One electron, for `problem.add_inflow("z_low", ...)`. Start the state at `t=energy`.

    Args:
        width: The standard deviation of its Gaussian section; 0 is a point.
        tilt: From the normal toward +x. Without an x axis it needs `moments="averaged"`.
        x, y: Where it lands. A mirror through that point leaves half of it in the box.
    """
    require("problem", problem, Problem)
    # The source's recipe keeps what it was made from, and must not keep the problem that holds it.
    axes: dict[str, Any] = {"xyz"[d]: axis for d, axis in problem._axes.items()}
    inputs = Problem(1, **axes), energy, tilt, width, kept("x and y", [x, y], (2,))
    return Source._create(capi.pnbc_epma_beam_create, *inputs)


class Sample:
    """A flat sample: a substrate under any layers. It cannot be changed.

    Args:
        layers: Pairs (compound, thickness), from the surface down.
        coat: The thickness of a coat of carbon, at 1.9 g/cm^3, on top of them.
    """

    def __init__(
        self,
        substrate: CompoundLike,
        *,
        layers: Iterable[tuple[CompoundLike, float]] = (),
        coat: float = 0.0,
    ) -> None:
        films = [(_as_compound(compound), thickness) for compound, thickness in layers]
        self._stack, self._coat = [*films, (_as_compound(substrate), math.inf)], coat
        self._handle = _stack_up(self._stack, coat)


def _stack_up(stack: Sequence[tuple[Optional[Compound], float]], coat: float) -> Handle:
    """In C a coat is one more layer, before those of the stack."""
    handle = Handle(capi.pnbc_epma_sample_create)
    for number, layer in enumerate([(Compound("C", 1.9), coat)] * (coat != 0) + list(stack)):
        handle._set(capi.pnbc_epma_sample_add_layer, *layer, key=("layer", number))
    return handle


def _as_sample(sample: SampleLike) -> Sample:
    return sample if isinstance(sample, Sample) else Sample(sample)


class Measurement(NamedTuple):
    """A line under a beam of this energy, against a standard that is by default the pure element.

    `takeoff` is the X-rays' angle above the surface, and `tilt` the beam's from the normal. The
    sample and the standard share both.
    """

    line: LineLike
    energy: float
    takeoff: float = 40.0
    standard: Optional[SampleLike] = None
    tilt: float = 0.0


class Layer(NamedTuple):
    """A layer or substrate as a fit found it, with standard errors."""

    fractions: dict[str, float]
    errors: dict[str, float]
    thickness: float
    thickness_error: float

    @property
    def total(self) -> float:
        """The sum of the fractions."""
        return sum(self.fractions.values())


class Fit(NamedTuple):
    """The layers from the surface down, the substrate, and the k-ratios that these give."""

    layers: list[Layer]
    substrate: Layer
    kratios: Array


class Probe:
    """A list of measurements. It keeps the intensities of their standards from call to call.

    Args:
        straggling: Whether electrons lose energy in random jumps, or all at the mean rate.
        degree: The N of P_N; by default 15, or more for a tilt.
        cells: How finely depth and energy are divided.
    """

    def __init__(
        self,
        measurements: Iterable[Measurement],
        *,
        straggling: bool = True,
        degree: Optional[int] = None,
        cells: int = 40,
    ) -> None:
        self._handle = _ProbeHandle(capi.pnbc_epma_probe_create)
        self._handle._set(capi.pnbc_epma_probe_set_resolution, degree or 0, cells)
        self._handle._set(capi.pnbc_epma_probe_set_straggling, int(straggling))
        self._lines: list[Line] = []
        for number, each in enumerate(measurements):
            if not isinstance(each, Measurement):
                raise TypeError(f"each measurement must be a Measurement, not {each!r}")
            self._lines.append(_as_line(each.line))
            standard = None if each.standard is None else _as_sample(each.standard)._handle
            inputs = self._lines[-1], each.energy, each.takeoff, each.tilt, standard
            add = capi.pnbc_epma_probe_add_measurement
            self._handle._set(add, *inputs, key=("measurement", number))

    def _run(self, function: Any, *inputs: Any) -> None:
        with self._handle._lock:
            function(self._handle, *inputs)
            causes = capi.pnbc_epma_probe_warnings(self._handle).splitlines()
        for cause in causes:
            warnings.warn(cause, DataWarning, stacklevel=_callers_level())

    def kratios(self, sample: SampleLike) -> Array:
        """The k-ratio of each measurement."""
        values = np.empty(len(self._lines))
        self._run(capi.pnbc_epma_probe_kratios, _as_sample(sample)._handle, values, values.size)
        return values

    def depth_distribution(self, sample: SampleLike, depths: ArrayLike, index: int = 0) -> Array:
        """phi(rho z) of one measurement, at masses per area in micrograms/cm^2."""
        at = reals("depths", depths)
        values = np.empty(at.shape)
        inputs = self._handle, index, _as_sample(sample)._handle, at, at.size
        capi.pnbc_epma_probe_depth_distribution(*inputs, values, values.size)
        return values

    def quantify(
        self,
        kratios: ArrayLike,
        *,
        errors: Optional[ArrayLike] = None,
        counts: Optional[ArrayLike] = None,
        coat: float = 0.0,
        oxygen: str = "measured",
        difference: Optional[str] = None,
        valences: Optional[Mapping[str, float]] = None,
    ) -> Layer:
        """The composition of a thick sample. It is not scaled, so its total checks the analysis.

        Args:
            errors: The standard errors of the k-ratios.
            counts: In place of those, the counts of each line from the sample.
            coat: As in `Sample`.
            oxygen: "measured", or "stoichiometry" for what the other elements bind.
            difference: An element that makes up the rest of 1.
            valences: Those that differ from the usual oxide's, such as {"Fe": 3}.
        """
        handle = _stack_up([(None, math.inf)], coat)
        bulk = int(coat != 0)
        fitted = {line.element for line in self._lines}
        _set_rules(handle, bulk, fitted, oxygen, difference, valences)
        self._fit(handle, kratios, errors, counts)
        return _read_layer(handle, bulk, fitted)

    def fit(
        self,
        start: Sample,
        kratios: ArrayLike,
        *,
        thicknesses: Iterable[int] = (),
        compositions: Iterable[int] = (),
        errors: Optional[ArrayLike] = None,
        counts: Optional[ArrayLike] = None,
        oxygen: Optional[Mapping[int, str]] = None,
        valences: Optional[Mapping[str, float]] = None,
    ) -> Fit:
        """Fits layers to k-ratios, best from several energies. The densities stay as in `start`.

        Args:
            thicknesses: The layers whose thickness is unknown, counted from 0 below any coat.
            compositions: Those whose elements have unknown fractions; -1 is the substrate.
            oxygen: {layer: "stoichiometry"} for those of them that are oxides.
            errors, counts, valences: As in `quantify`. Without errors or counts, the errors of the
                result follow from the residuals.
        """
        if not isinstance(start, Sample):
            raise TypeError(f"start must be a Sample, not {type(start).__name__}")
        handle, first = _stack_up(start._stack, start._coat), int(start._coat != 0)
        count = len(start._stack)

        def place(layer: int) -> int:
            if not -count <= layer < count:
                raise ArgumentError(f"there is no layer {layer}; the substrate is {count - 1}")
            return layer % count

        rules = {place(layer): rule for layer, rule in (oxygen or {}).items()}
        for layer in map(place, thicknesses):
            capi.pnbc_epma_sample_set_thickness_fitted(handle, first + layer, 1)
        for layer in {*map(place, compositions), *rules}:
            elements, rule = start._stack[layer][0].fractions, rules.get(layer, "measured")
            _set_rules(handle, first + layer, elements, rule, None, valences)
        self._fit(handle, kratios, errors, counts)
        *layers, substrate = (_read_layer(handle, first + layer, ()) for layer in range(count))
        fitted = np.empty(len(self._lines))
        capi.pnbc_epma_probe_kratios(self._handle, handle, fitted, fitted.size)
        return Fit(layers, substrate, fitted)

    def _fit(
        self,
        sample: Handle,
        kratios: ArrayLike,
        errors: Optional[ArrayLike],
        counts: Optional[ArrayLike],
    ) -> None:
        shape = (len(self._lines),)
        measured = reals("kratios", kratios, shape)
        if counts is not None:
            if errors is not None:
                raise ArgumentError("give errors or counts, not both")
            if not (reals("counts", counts, shape) > 0).all():
                raise ArgumentError("counts must be above 0; for a line without any, give errors")
            errors = abs(measured) / np.sqrt(reals("counts", counts))
        spread = None if errors is None else reals("errors", errors, shape)
        self._run(capi.pnbc_epma_probe_fit, sample, measured, spread, measured.size)


class _ProbeHandle(Exclusive):
    """Threads take turns with it."""


def _set_rules(
    sample: Handle,
    layer: int,
    fitted: Iterable[str],
    oxygen: str,
    difference: Optional[str],
    valences: Optional[Mapping[str, float]],
) -> None:
    if oxygen not in ("measured", "stoichiometry"):
        raise ArgumentError(f"oxygen is {oxygen!r}; it must be 'measured' or 'stoichiometry'")
    rules = dict.fromkeys(map(_number, fitted), capi.PNBC_EPMA_RULE_FITTED)
    if oxygen == "stoichiometry":
        rules[_OXYGEN] = capi.PNBC_EPMA_RULE_STOICHIOMETRY
    if difference is not None:
        if _number(difference) == _OXYGEN and oxygen == "stoichiometry":
            raise ArgumentError("oxygen follows by stoichiometry or by difference, not both")
        rules[_number(difference)] = capi.PNBC_EPMA_RULE_DIFFERENCE
    for z, rule in rules.items():
        capi.pnbc_epma_sample_set_rule(sample, layer, z, rule)
    for symbol, valence in (valences or {}).items():
        capi.pnbc_epma_sample_set_valence(sample, _number(symbol), valence)


def _read_layer(sample: Handle, layer: int, measured: Iterable[str]) -> Layer:
    read = capi.pnbc_epma_sample_fraction
    every = {symbol: query(read, sample, layer, z) for symbol, z in _ELEMENTS.items()}
    found = {symbol: pair for symbol, pair in every.items() if pair[0] or symbol in measured}
    fractions, errors = ({symbol: pair[n] for symbol, pair in found.items()} for n in (0, 1))
    return Layer(fractions, errors, *query(capi.pnbc_epma_sample_thickness, sample, layer))


def kratio(
    sample: SampleLike,
    line: LineLike,
    energy: float,
    *,
    takeoff: float = 40.0,
    standard: Optional[SampleLike] = None,
    tilt: float = 0.0,
) -> float:
    """One k-ratio. The arguments are those of a `Measurement`."""
    return float(Probe([Measurement(line, energy, takeoff, standard, tilt)]).kratios(sample)[0])

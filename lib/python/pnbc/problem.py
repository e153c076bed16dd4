"""The discrete problem, which the C library calls the evaluator."""

from __future__ import annotations

import dataclasses
import functools
import warnings
from typing import Any, Callable, Hashable, NamedTuple, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import capi
from ._arguments import AXES, Array, constant, filled, names, reals, require, x_fastest
from ._library import Exclusive, Function, Handle, ffi, lib, query
from ._warnings import Record, _callers_level, record_of
from .body import MaterialTable, SurfaceValues, label_densities, number_labels, on_surface
from .detectors import Detector, Plane
from .errors import ArgumentError, UnsupportedError
from .grid import Axis, CylinderValues, NodeValues
from .medium import Field, FieldLike, Material, as_field
from .sources import SourceLike, as_source

Moment = Union[int, tuple[int, int]]
Density = Union[FieldLike, ArrayLike]


class Resolution(NamedTuple):
    """The worst cell: its width in attenuation lengths times the size of the jump, and where.

    `point` is (x, y, z), with 0 along an absent axis. The cell is too wide along `axis`.
    """

    coarseness: float
    point: tuple[float, ...]
    axis: str


class _SourceKey:
    """Marks a source in the recipe of a problem."""


class Problem(Exclusive):
    """The P_N equations of `degree` N on a box. It starts empty, with vacuum outside.

    Faces are named "x_low", "x_high", "y_low" and so on, and that of a body is "surface". `t` is
    the time or, if the materials have stopping powers, the falling energy. States stay valid when
    the problem is changed, unless its body is.

    Args:
        degree: Leave it out for `converge`, which chooses its own. All other solvers need it.
        x, y, z: The axes of the box. Nothing depends on one that is left out.
        moments: What is stored on one or two axes. "symmetric" refuses data that are not even along
            the absent axes, "averaged" averages them, and "all" keeps every moment.
        speed: Of the particles, in length per time.
        threads: The most to use; 0 follows OpenMP. Results have the same bits on any number.
    """

    _rank = 2
    _changes = 0  # counts them, for the warnings
    _has_degree = True

    def __init__(
        self,
        degree: Optional[int] = None,
        *,
        x: Optional[Axis] = None,
        y: Optional[Axis] = None,
        z: Optional[Axis] = None,
        moments: str = "symmetric",
        speed: float = 1.0,
        threads: int = 0,
    ) -> None:
        self._axes = {d: axis for d, axis in enumerate((x, y, z)) if axis is not None}
        for d, axis in self._axes.items():
            require(AXES[d], axis, Axis)
        if degree is None:
            degree, self._has_degree = 1, False
        self._basis = Handle(capi.pnbc_basis_create, degree)
        super().__init__(capi.pnbc_rhs_create, self._basis, constant("moments", moments), x, y, z)
        self._size: int = query(capi.pnbc_rhs_size, self)
        self._has_nodal_source = False
        if speed != 1:
            self.set_speed(speed)
        if threads:
            self.set_threads(threads)

    def _change(self, record: Callable[[], None], function: Function, *arguments: Any) -> None:
        with self._lock:
            self._changes += 1
            super()._change(record, function, *arguments)

    def _change_nodal_source(self, present: bool, function: Function, *arguments: Any) -> None:
        """It is in no recipe, and has no bearing on the resolution."""
        super()._change(lambda: setattr(self, "_has_nodal_source", present), function, *arguments)

    def __getstate__(self) -> dict[str, Any]:
        if self._has_nodal_source:
            raise UnsupportedError("a problem cannot be copied while it has a nodal source")
        return super().__getstate__()

    # The medium

    def add_material(self, material: Material, density: Density = 1.0) -> int:
        """Adds a material to the mixture, and returns its number.

        `density` multiplies its cross sections and stopping power. It is a field, or an array of
        equal voxels [x, y, z] that fill the box, or `NodeValues` such as a flux.
        """
        require("material", material, Material)
        field = self._density_field(density)
        with self._lock:
            index = len(self._mixture)
            self._mix(index, material, field, capi.pnbc_rhs_add_material, material, field)
        return index

    def set_material(self, index: int, material: Material) -> None:
        """Replaces the cross sections of material `index`, and keeps its density."""
        require("material", material, Material)
        with self._lock:
            _, field = self._constituent(index)
            self._mix(index, material, field, capi.pnbc_rhs_set_material, index, material)

    def set_density(self, index: int, density: Density) -> None:
        """Replaces the density of material `index`, given as in `add_material`."""
        field = self._density_field(density)
        with self._lock:
            material, _ = self._constituent(index)
            self._mix(index, material, field, capi.pnbc_rhs_set_density, index, field)

    def density(self, index: int) -> Field:
        """The density of material `index`."""
        return self._constituent(index)[1]

    @property
    def _mixture(self) -> list[tuple[Material, Field]]:
        steps = list(self._recipe.values())
        return [(step[0], step[1]) for call, step in steps if call is capi.pnbc_rhs_add_material]

    def _constituent(self, index: int) -> tuple[Material, Field]:
        mixture = self._mixture
        if not 0 <= index < len(mixture):
            raise ArgumentError(f"there is no material {index}, as {len(mixture)} were added")
        return mixture[index]

    def _mix(self, index: int, material: Material, field: Field, *call: Any) -> None:
        """Makes a call on the mixture. The recipe adds each material as it is now, in its place."""

        def record() -> None:
            self._recipe["material", index] = capi.pnbc_rhs_add_material, (material, field)

        self._change(record, *call)

    def _density_field(self, density: Any) -> Field:
        if isinstance(density, Field) or callable(density) or not np.ndim(density):
            return as_field("density", density)
        axes: dict[str, Any] = {AXES[d]: axis for d, axis in self._axes.items()}
        if isinstance(density, NodeValues):
            return Field.from_nodes(density, **axes)
        if np.shape(density) == self._shape(0) and not all(map(_has_equal_volumes, axes.values())):
            warnings.warn(
                "this array has the shape of the nodes, but is taken as equal voxels, which lie "
                "elsewhere; say which it is by Field.from_nodes or Field.from_voxels",
                stacklevel=_callers_level(),
            )
        block: dict[str, Any] = {name: axis.ends for name, axis in axes.items()}
        return Field.from_voxels(density, **block)

    def set_body(
        self, field: Optional[Density], *, smoothing: float = capi.PNBC_DEFAULT_SMOOTHING
    ) -> None:
        """Solves only in the body where `field` exceeds 1/2. What leaves it does not return.

        `field` is given like a density, such as a function or a mask of voxels; None removes the
        body. Voxels are blurred by a Gaussian of `smoothing` voxels, so that their steps become a
        smooth surface. That surface starts as vacuum.
        """
        shape = None if field is None else self._density_field(field)
        record = functools.partial(self._record_body, shape, smoothing)
        self._change(record, capi.pnbc_rhs_set_body, shape, smoothing)

    def _record_body(self, shape: Optional[Field], smoothing: float) -> None:
        """The body comes first in the recipe, since walls and sources name its surface."""
        dropped = ("body",) if shape else ("body", ("wall", "surface"))
        steps = [(key, step) for key, step in self._recipe.items() if key not in dropped]
        if shape:
            steps.insert(1, ("body", (capi.pnbc_rhs_set_body, (shape, smoothing))))
        self._recipe = dict(steps)

    def add_labels(
        self,
        labels: Union[Field, ArrayLike],
        materials: MaterialTable,
        *,
        smoothing: float = capi.PNBC_DEFAULT_SMOOTHING,
    ) -> dict[int, int]:
        """Makes a body and its materials from a volume of labels, such as a segmented scan.

        `labels` is an array [x, y, z] of whole numbers that fills the box, or a field of such
        voxels. The body is where they are not 0, as in `set_body`. `materials[label]` fills the
        voxels of each label. Returns the number that each label's material has in the mixture.
        """
        given = self._density_field(labels)
        values, table = number_labels(given.values, materials)
        numbered = given.with_values(values)
        handles = [material._box[0] for material in table.values()]
        with self._lock:
            first = len(self._mixture)

            def record() -> None:
                self._record_body(numbered, smoothing)
                densities = label_densities(numbered, len(table), smoothing)
                for index, pair in enumerate(zip(table.values(), densities), first):
                    self._recipe["material", index] = capi.pnbc_rhs_add_material, pair

            inputs = numbered, smoothing, handles, len(handles)
            self._change(record, capi.pnbc_rhs_add_labels, *inputs)
        return {label: index for index, label in enumerate(table, first)}

    @property
    def _has_body(self) -> bool:
        return "body" in self._recipe

    def surface(self) -> SurfaceValues:
        """Ones on the patches of the body's surface, with their positions, normals and areas."""
        with self._lock:
            return on_surface(self, list(self._axes))

    def set_speed(self, speed: float) -> None:
        """Sets the speed of the particles. Slowing down does not use it."""
        self._set(capi.pnbc_rhs_set_speed, speed)

    def set_filter(self, kind: str, *, order: int = 4, strength: Optional[float] = None) -> None:
        """Damps high degrees, degree N at the rate `strength`: "exponential", "spline", "none"."""
        number = constant("filter", kind)
        if strength is None and kind != "none":
            raise ArgumentError(f"the {kind} filter needs its strength")
        self._set(capi.pnbc_rhs_set_filter, number, order, strength or 0.0)

    def set_void_damping(self, strength: float) -> None:
        """Sets how strongly linear solves on two or three axes damp a void; 0 turns that off."""
        self._set(capi.pnbc_rhs_set_void_damping, strength)

    def set_wall(self, face: str, wall: str, parameter: Optional[float] = None) -> None:
        """Sets what a face does with the particles that reach it.

        `wall` is "vacuum", "specular" (`parameter` is the reflectivity), "lambert" (the albedo),
        "fresnel" (the refractive index inside over that outside) or "marshak".
        """
        kinds = constant("face", face), constant("wall", wall)
        if parameter is None and wall not in ("vacuum", "marshak"):
            raise ArgumentError(f"a {wall} wall needs its parameter")
        self._set(capi.pnbc_rhs_set_wall, *kinds, parameter or 0.0, key=("wall", face))

    def set_alpha(self, alpha: float) -> None:
        """Sets the parameter of the penalty on the faces, from 0 to 1."""
        self._set(capi.pnbc_rhs_set_alpha, alpha)

    # Sources

    def add_source(self, source: SourceLike) -> None:
        """Adds a source in the volume, in intensity per length."""
        self._add(capi.pnbc_rhs_add_source, as_source(source))

    def add_inflow(self, face: str, source: SourceLike) -> None:
        """Adds an intensity that arrives on a face from outside."""
        self._add(capi.pnbc_rhs_add_inflow, constant("face", face), as_source(source))

    def add_beam(self, face: str, source: SourceLike) -> None:
        """Adds a collimated source on a face, whose uncollided part is followed exactly."""
        self._add(capi.pnbc_rhs_add_beam, constant("face", face), as_source(source))

    def _add(self, function: Function, *arguments: Any) -> None:
        self._set(function, *arguments, key=_SourceKey())

    def add_nodal_source(
        self, values: ArrayLike, *, moment: Moment = 0, field: Optional[FieldLike] = None
    ) -> None:
        """Adds `field` times values on the nodes of one moment, as a constant volume source.

        Moment 0 of an isotropic source is the particles per volume and time, over sqrt(4 pi).
        """
        index = self._index(moment)
        flat = x_fastest(reals("values", values, self._shape(index)))
        weight = None if field is None else as_field("field", field)
        inputs = index, flat, flat.size, weight
        self._change_nodal_source(True, capi.pnbc_rhs_add_nodal_source, *inputs)

    def clear_nodal_source(self) -> None:
        """Removes what `add_nodal_source` and `State.scatter_into` have added."""
        self._change_nodal_source(False, capi.pnbc_rhs_clear_nodal_source)

    def clear_sources(self) -> None:
        """Removes every source, inflow and beam."""

        def record() -> None:
            self._recipe, self._has_nodal_source = self._recipe_without_sources(), False

        self._change(record, capi.pnbc_rhs_clear_sources)

    def _recipe_without_sources(self) -> dict[Hashable, Any]:
        return {key: step for key, step in self._recipe.items() if not isinstance(key, _SourceKey)}

    # The machine

    def set_threads(self, threads: int) -> None:
        """Sets the most threads to use; 0 follows OpenMP."""
        self._set(capi.pnbc_rhs_set_threads, threads)

    @property
    def threads(self) -> int:
        """The threads that a call would use now."""
        return int(query(capi.pnbc_rhs_threads, self))

    # The grid

    @property
    def size(self) -> int:
        """The number of unknowns in a state."""
        return self._size

    @property
    def stored_moments(self) -> list[int]:
        """The indices l*l + l + k of the moments that are stored."""
        indices = np.empty(query(capi.pnbc_rhs_moment_count, self), np.int64)
        capi.pnbc_rhs_moments(self, indices, indices.size)
        return [int(index) for index in indices]

    def nodes(self, moment: Moment = 0) -> tuple[Array, ...]:
        """The coordinates of a moment's nodes, along each axis that is present."""
        return tuple(axis.nodes(odd) for axis, odd in self._parities(self._index(moment)).values())

    def resolution(self, t: float = 0.0) -> Resolution:
        """Finds the cell that resolves the medium worst. Above 0.3, a run warns about it."""
        coarseness, point, axis = np.zeros(1), np.zeros(3), np.zeros(1, np.intc)
        capi.pnbc_rhs_resolution(self, t, coarseness, point, axis)
        return Resolution(float(coarseness[0]), tuple(point.tolist()), AXES[axis[0]])

    def _require_resolution(self) -> None:
        """What stands in for a missing degree or missing cells must never give a result."""
        lacking = [] if self._has_degree else ["degree"]
        lacking += [f"cells along {AXES[d]}" for d, a in self._axes.items() if not a._has_cells]
        if lacking:
            raise ArgumentError(
                f"the problem has no {' and no '.join(lacking)}; give what is missing, or solve it "
                "by pnbc.converge, which chooses the degree and the cells"
            )

    def _warn_if_coarse(self, t: float) -> None:
        self._require_resolution()
        record = record_of(self)
        if self._is_new_to(record, t):
            changes = self._changes
            record.sound = record.check(capi.pnbc_warnings_check_problem, self, t)
            record.judged = changes, t

    def _is_new_to(self, record: Record, t: Optional[float] = None) -> bool:
        """Whether it has changed since the latest check, or is another problem at `t`."""
        if record.judged is None or record.judged[0] != self._changes:
            return True
        return t is not None and t != record.judged[1] and self._varies_in_time()

    def _varies_in_time(self) -> bool:
        """Not in energy: almost no grid resolves the last, short part of the particles' range."""
        return any(material._varies and not material._slows for material, _ in self._mixture)

    def _index(self, moment: Moment) -> int:
        if isinstance(moment, tuple):
            degree, order = moment
            return int(query(capi.pnbc_basis_index, self._basis, degree, order))
        return moment

    def _parities(self, index: int, without: Optional[int] = None) -> dict[int, tuple[Axis, bool]]:
        family = query(capi.pnbc_basis_family, self._basis, index)
        return {d: (axis, bool(family >> d & 1)) for d, axis in self._axes.items() if d != without}

    def _shape(self, index: int) -> tuple[int, ...]:
        return tuple(nodes.size for nodes in self.nodes(index))

    def _on_nodes(
        self, function: Function, *inputs: Any, index: int = 0, plane: Optional[Plane] = None
    ) -> NodeValues:
        """Calls a function that writes values on the nodes of a moment, a plane or the surface."""
        without = None if plane is None else plane[0] // 2
        if without == capi.PNBC_FACE_SURFACE // 2:
            patches = self.surface()
            on_patches = filled(function, *inputs, shape=patches.values.shape)
            return dataclasses.replace(patches, values=on_patches)
        parities = self._parities(index, without)
        nodes = {d: axis.nodes(odd) for d, (axis, odd) in parities.items()}
        values = filled(function, *inputs, shape=tuple(along.size for along in nodes.values()))
        weights = tuple(axis.weights(odd) for axis, odd in parities.values())
        parts = values, nodes.get(0), nodes.get(1), nodes.get(2), weights
        if plane is None or without != 0 or not self._axes[0].radial:
            return NodeValues(*parts)
        face, position = plane
        return CylinderValues(*parts, self._axes[0].ends[face] if position is None else position)

    def _points(self, coordinates: dict[str, Optional[ArrayLike]]) -> Array:
        """An array [..., 3] from coordinates that broadcast. Each axis of the box needs one."""
        missing = [AXES[d] for d in self._axes if coordinates[AXES[d]] is None]
        if missing:
            raise ArgumentError(f"the box has the axis {missing[0]}, so give {missing[0]}=")
        given = [reals(name, 0.0 if c is None else c) for name, c in coordinates.items()]
        return reals("points", np.stack(np.broadcast_arrays(*given), axis=-1))

    # du/dt = J u + sources

    def _zeros(self) -> Array:
        """The memory of a state, which the library allocates and the last view of it releases."""
        pointer = ffi.gc(query(capi.pnbc_rhs_create_state, self), lib.pnbc_state_destroy)
        return np.frombuffer(ffi.buffer(pointer, 8 * self.size))

    def _vector(self, name: str, values: ArrayLike) -> Array:
        """The array of a state, which may be that of another problem with the same unknowns."""
        owner = getattr(values, "_problem", self)
        if owner is not self and owner._unknowns() != self._unknowns():
            raise ArgumentError(f"{name} is the state of a problem with other nodes or moments")
        return reals(name, values, (self.size,))

    def _unknowns(self) -> tuple[list[int], dict[int, list[float]]]:
        return self.stored_moments, {d: axis.nodes().tolist() for d, axis in self._axes.items()}

    def evaluate(
        self, t: float, u: ArrayLike, *, terms: str = "all", out: Optional[ArrayLike] = None
    ) -> Array:
        """Returns du/dt for a state or its array, as `scipy.integrate.solve_ivp` needs it.

        Args:
            terms: "transport", "relaxation", "operator" (both), "sources" or "all".
            out: A state, or a contiguous array of float64, to write into.
        """
        parts = {name: bits for name, bits in names("terms").items() if not name.endswith("only")}
        if terms not in parts:
            raise ArgumentError(f"terms is {terms!r}; it must be one of {list(parts)}")
        result = self._zeros() if out is None else self._vector("out", out)
        if out is not None and not (result.flags.writeable and np.may_share_memory(result, out)):
            raise ArgumentError("out must be a contiguous array of float64 that can be written")
        if self._is_new_to(record_of(self)):  # a look at each stage would cost too much
            self._warn_if_coarse(t)
        capi.pnbc_rhs_accumulate(self, parts[terms], t, self._vector("u", u), 0, 1, result)
        return result

    def safe_step(self, t: float = 0.0) -> float:
        """A size of step that is stable for the classical Runge-Kutta method."""
        return float(query(capi.pnbc_rhs_safe_step, self, t))

    def dot(self, u: ArrayLike, v: ArrayLike, t: float = 0.0) -> float:
        """The product <u, v> of two states: the integral of m u.v over the box."""
        return float(query(capi.pnbc_rhs_dot, self, t, self._vector("u", u), self._vector("v", v)))

    def solve_relaxation(self, t: float, gamma: float, b: ArrayLike) -> Array:
        """Solves x - gamma R x = b for the relaxation R: the implicit part of an IMEX step."""
        x = self._zeros()
        capi.pnbc_rhs_solve_relaxation(self, t, gamma, self._vector("b", b), x)
        return x

    def adjoint_source(self, detector: Detector, t: float = 0.0) -> Array:
        """The d for which the reading of a state u is `dot(d, u)` plus that of zeros."""
        require("detector", detector, Detector)
        d = self._zeros()
        capi.pnbc_detector_adjoint_source(detector, self, t, d)
        return d

    def matrix(self, t: float = 0.0) -> Any:
        """J at `t` as a `scipy.sparse.csr_matrix`, which acts on the arrays of states."""
        from scipy.sparse import csr_matrix

        self._warn_if_coarse(t)
        with self._lock:
            entries = query(capi.pnbc_rhs_csr_size, self)
            starts, columns = np.empty(self.size + 1, np.int64), np.empty(entries, np.int64)
            values = np.empty(entries)
            capi.pnbc_rhs_csr(self, t, starts, starts.size, columns, values, entries)
        return csr_matrix((values, columns, starts), shape=(self.size, self.size))

    def operator(self, t: float = 0.0) -> Any:
        """J at `t` as a `scipy.sparse.linalg.LinearOperator`, with its transpose `.T`.

        It follows later changes of the problem, and takes complex vectors too. It stores no matrix,
        but with slowing down or a Marshak face each product with the transpose builds one.
        """
        from scipy.sparse.linalg import LinearOperator

        self._warn_if_coarse(t)
        norm = functools.lru_cache(maxsize=None)(self._norm)
        return LinearOperator(
            (self.size, self.size),
            matvec=lambda u: _linear(lambda part: self.evaluate(t, part, terms="operator"), u),
            rmatvec=lambda v: _linear(lambda part: self._transpose(t, norm(), part), v),
            dtype=np.float64,
        )

    def _norm(self) -> Array:
        """The quadrature weight of each unknown."""
        norm = self._zeros()
        for index in self.stored_moments:
            along = [axis.weights(odd) for axis, odd in self._parities(index).values()]
            flat = x_fastest(functools.reduce(np.multiply.outer, along))
            capi.pnbc_rhs_set_moment(self, index, flat, flat.size, norm)
        return norm

    def _transpose(self, t: float, norm: Array, v: Array) -> Array:
        """The adjoint is J* = W^-1 J^T W with W = m `norm`. Without slowing down, m cancels."""
        if not (self._has_body or any(material._slows for material, _ in self._mixture)):
            try:
                y = self._zeros()
                capi.pnbc_rhs_apply_adjoint(self, t, self._vector("v", v) / norm, y)
                return np.multiply(y, norm, out=y)
            except UnsupportedError:
                pass
        return np.asarray(self.matrix(t).T @ v)


def _has_equal_volumes(axis: Axis) -> bool:
    """Whether its nodes are the centres of equal voxels."""
    nodes, (low, high) = axis.nodes(), axis.ends
    return np.allclose((nodes - low) / (high - low), (np.arange(nodes.size) + 0.5) / nodes.size)


def _linear(apply: Any, vector: Any) -> Any:
    """Applies a real linear map to what SciPy passes: a row or a column, real or complex."""
    flat = np.asarray(vector).reshape(-1)
    return apply(flat.real) + 1j * apply(flat.imag) if np.iscomplexobj(flat) else apply(flat)

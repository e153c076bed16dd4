"""The surface of a body, and volumes of labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import capi
from ._arguments import Array, reals, require
from ._library import Handle, query
from .errors import ArgumentError
from .grid import NodeValues
from .medium import Field, Material

MaterialTable = Union[Mapping[int, Material], Sequence[Optional[Material]]]


@dataclass(frozen=True, eq=False)
class SurfaceValues(NodeValues):
    """An array on the patches of a body's surface, the small flat pieces that the grid cuts.

    `values` has an entry for each patch, and so have `x`, `y` and `z`, which are None along an
    absent axis. `normals` holds the outward unit normals, as [patch, axis].
    """

    normals: Array

    @property
    def areas(self) -> Array:
        """Those of the patches, per unit length of an absent axis."""
        return self.weights[0]


def on_surface(problem: Handle, axes: Sequence[int]) -> SurfaceValues:
    """Ones on the patches of a problem that has these axes."""
    count = query(capi.pnbc_rhs_surface_size, problem)
    points, normals, areas = np.empty((count, 3)), np.empty((count, 3)), np.empty(count)
    capi.pnbc_rhs_surface(problem, points, normals, areas, count)
    x, y, z = (points[:, d].copy() if d in axes else None for d in range(3))
    return SurfaceValues(np.ones(count), x, y, z, (areas,), normals)


class _Label(Field):
    """The density of one label. It shares the voxels of all, and has its own only if asked."""

    _labels: Field
    _label: int

    @classmethod
    def of(cls, labels: Field, label: int) -> Field:
        field = cls._create(capi.pnbc_field_create_label, labels, label)
        field._finish((), labels._values, labels._block)
        field._labels, field._label = labels, label
        return field

    @property
    def values(self) -> Array:
        return np.asarray(self._labels.values == self._label, float)


def _spread(labels: Array, smoothing: float) -> Array:
    """As pnbc_rhs_add_labels does: a voxel of 0 takes the highest label beside it, in passes."""
    for _ in range(3 + int(2.7 * smoothing)):
        highest = labels.copy()
        for axis in range(labels.ndim):
            ours, theirs = np.moveaxis(highest, axis, 0), np.moveaxis(labels, axis, 0)
            np.maximum(ours[1:], theirs[:-1], out=ours[1:])
            np.maximum(ours[:-1], theirs[1:], out=ours[:-1])
        labels = np.where(labels == 0, highest, labels)
    return labels


def label_densities(numbered: Field, count: int, smoothing: float) -> list[Field]:
    """Those that pnbc_rhs_add_labels gives its materials."""
    spread = numbered.with_values(_spread(numbered.values, smoothing))
    return [_Label.of(spread, label) for label in range(1, count + 1)]


def number_labels(labels: ArrayLike, materials: MaterialTable) -> tuple[Array, dict[int, Material]]:
    """The labels as 1, 2, ... in the order of the table, and the table in that order."""
    pairs: Any = materials.items() if isinstance(materials, Mapping) else enumerate(materials)
    table = {label: material for label, material in pairs if material is not None}
    for label, material in table.items():
        require(f"materials[{label}]", material, Material)
    given = reals("labels", labels)
    found, place = np.unique(given, return_inverse=True)
    lacking = [label for label in found.tolist() if label != 0 and label not in table]
    if lacking:
        raise ArgumentError(f"labels has {lacking[0]:g}, for which there is no material")
    if 0 in table:
        raise ArgumentError("label 0 is outside the body, and takes no material")
    numbers = {label: number for number, label in enumerate(table, 1)}
    numbered = np.array([numbers.get(label, 0) for label in found.tolist()], float)
    return numbered[place].reshape(given.shape), table

"""The axes of a box, and values on their nodes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import capi
from ._arguments import Array, filled, kept, reals
from ._library import Callback, Handle, Pointer, query, real
from .errors import ArgumentError

Stretching = Callable[[float], tuple[float, float]]
_CELLS_FOR_ANY_ORDER = 10
_MIRRORS = {
    None: (),
    "low": (capi.PNBC_END_LOW,),
    "high": (capi.PNBC_END_HIGH,),
    "both": (capi.PNBC_END_LOW, capi.PNBC_END_HIGH),
}


def _stretch(function: Stretching, xi: float, x: Pointer, slope: Pointer) -> None:
    x[0], slope[0] = (real("the result of stretching", part) for part in function(xi))


def _order(order: Optional[int], radial: bool) -> int:
    return (2 if radial else 4) if order is None else order


class Axis(Handle):
    """The cells along one axis of a box, from `low` to `high`. It cannot be changed.

    Args:
        cells: Their number. Leave it out for `converge`, which chooses its own.
        order: Of the differences: 2, 4 or 6. These need at least 4, 8 or 10 cells. The default is
            4, and 2 for a radius, which can have no other.
        periodic: Joins the ends.
        mirror: "low", "high" or "both" makes ends planes of symmetry, which are no faces.
        refinement: How many times finer than the coarsest cell those at each end are.
        stretching: A smooth, rising map of [0, 1] onto itself, which returns x and its slope.
        radial: Makes it the distance from the z axis, to be given as `x`, alone or with `z`. From
            `low` = 0 it has no low face. Readings are then those of the whole revolution.
    """

    _radial = False
    _has_cells = True

    def __init__(
        self,
        low: float,
        high: float,
        cells: Optional[int] = None,
        *,
        order: Optional[int] = None,
        periodic: bool = False,
        mirror: Optional[str] = None,
        refinement: Optional[tuple[float, float]] = None,
        stretching: Optional[Stretching] = None,
        radial: bool = False,
    ) -> None:
        if refinement is not None and stretching is not None:
            raise ArgumentError("give refinement or stretching, not both")
        create = capi.pnbc_sbp_create_periodic if periodic else capi.pnbc_sbp_create
        if cells is None:
            cells, self._has_cells = _CELLS_FOR_ANY_ORDER, False
            order = order or 2  # which a body takes too
        super().__init__(create, _order(order, radial), cells, low, high)
        self._finish(low, high, mirror, radial)
        if refinement is not None:
            self._set(capi.pnbc_sbp_set_refinement, *reals("refinement", refinement, (2,)))
        if stretching is not None:
            callback = Callback(_stretch, stretching)
            self._set(capi.pnbc_sbp_set_map, callback, callback)

    @classmethod
    def graded(
        cls,
        positions: ArrayLike,
        sizes: ArrayLike,
        *,
        order: Optional[int] = None,
        growth: float = 0.3,
        largest: float = math.inf,
        mirror: Optional[str] = None,
        radial: bool = False,
    ) -> Axis:
        """An axis for layers, whose cells grow smoothly away from the interfaces.

        Args:
            positions: The low end, the interfaces in rising order, and the high end.
            sizes: The width of the cells at each position, or one width for all. 0.01 mean free
                paths suits a jump or a lit face, and `math.inf` asks for nothing.
            growth: The share by which neighbouring cells differ, from 0.01 to 0.5.
            largest: No cell is wider.
        """
        at = kept("positions", positions, (None,))
        widths = kept("sizes", sizes if np.ndim(sizes) else np.full(at.shape, sizes), at.shape)
        order = _order(order, radial)
        axis = cls._create(capi.pnbc_sbp_create_graded, order, at, widths, at.size, growth, largest)
        axis._finish(at[0], at[-1], mirror, radial)
        return axis

    def _finish(self, low: float, high: float, mirror: Optional[str], radial: bool) -> None:
        if mirror not in _MIRRORS:
            raise ArgumentError(f"mirror is {mirror!r}; it must be 'low', 'high', 'both' or None")
        self._ends = float(real("low", low)), float(real("high", high))
        for end in _MIRRORS[mirror]:
            self._set(capi.pnbc_sbp_set_mirror, end, key=("mirror", end))
        if radial:
            self._set(capi.pnbc_sbp_set_radial)
            self._radial = True

    @property
    def radial(self) -> bool:
        """Whether it is a radius."""
        return self._radial

    @property
    def ends(self) -> tuple[float, float]:
        """The low and the high end."""
        return self._ends

    def nodes(self, odd: bool = False) -> Array:
        """The cell centres and the ends, which carry the flux; if `odd`, the cell edges."""
        return filled(capi.pnbc_sbp_nodes, self, int(odd), shape=self._shape(odd))

    def weights(self, odd: bool = False) -> Array:
        """The weights of the quadrature on those nodes. They add up to the length of the axis.

        On a radius they add up to the area of the disc or ring.
        """
        return filled(capi.pnbc_sbp_norm, self, int(odd), shape=self._shape(odd))

    def _shape(self, odd: bool) -> tuple[int]:
        return (query(capi.pnbc_sbp_size, self, int(odd)),)


@dataclass(frozen=True, eq=False)
class NodeValues:
    """An array on the nodes of a box or a face, with its coordinates.

    `values` is indexed [x, y, z], without the axes whose coordinates are None. `weights` holds the
    quadrature weights along each of its axes. NumPy takes the whole object for `values`.
    """

    values: Array
    x: Optional[Array]
    y: Optional[Array]
    z: Optional[Array]
    weights: tuple[Array, ...]

    def __array__(self, dtype: DTypeLike = None, copy: Optional[bool] = None) -> Array:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def integral(self) -> float:
        """The integral over the box or the face, per unit length of each absent axis."""
        total = self.values
        for weights in reversed(self.weights):
            total = total @ weights
        return np.asarray(total).item()  # complex for a map of modulated light


@dataclass(frozen=True, eq=False)
class CylinderValues(NodeValues):
    """Values on a face or a plane across a radial axis, which is a cylinder of this radius."""

    radius: float

    def integral(self) -> float:
        """The integral over the whole revolution."""
        return 2 * math.pi * self.radius * super().integral()

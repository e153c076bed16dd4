"""Materials, and the functions of position that place them. Neither can be changed."""

from __future__ import annotations

import math
from typing import Any, Callable, Iterable, NamedTuple, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import capi
from ._arguments import AXES, Array, kept, reals, require, x_fastest
from ._library import Callback, Handle, Pointer, ffi, real
from .errors import ArgumentError
from .grid import Axis, NodeValues

Interval = tuple[float, float]
Stopping = Union[float, tuple[ArrayLike, ArrayLike], Callable[[float], tuple[float, float]]]
OfThree = Callable[[float, float, float], float]
FieldLike = Union["Field", float, OfThree]
EVERYWHERE = -math.inf, math.inf


def write_moments(name: str, values: ArrayLike, moments: Pointer, length: int) -> None:
    """Gives the library the `length` moments that it asks a callback for; missing ones are 0."""
    given = reals(name, values, (None,))[:length]
    target = np.frombuffer(ffi.buffer(moments, 8 * length))
    target[: given.size] = given
    target[given.size:] = 0


def value_at(function: OfThree, vector: Pointer, value: Pointer) -> None:
    value[0] = real("the result of function", function(vector[0], vector[1], vector[2]))


def _cross_sections(
    function: Callable[[float], tuple[Any, ...]],
    t: float,
    absorption: Pointer,
    scattering: Pointer,
    moments: Pointer,
    length: int,
) -> None:
    absorbs, scatters, *kernel = function(t)
    absorption[0], scattering[0] = real("absorption", absorbs), real("scattering", scatters)
    if kernel:
        (legendre,) = kernel
        write_moments("the Legendre moments", legendre, moments, length)


def _stopping(function: Callable[[float], Any], t: float, value: Pointer, slope: Pointer) -> None:
    value[0], slope[0] = (real("the result of stopping", part) for part in function(t))


class Material(Handle):
    """Cross sections per unit density, a scattering kernel, and maybe a stopping power.

    Args:
        g: The mean cosine of a Henyey-Greenstein kernel. Without a kernel, scattering is isotropic.
        legendre: Any other kernel, as its moments <P_0> = 1, <P_1>, ..., without factors 2l + 1.
        delta_m: Counts a forward peak that is too sharp for the degree as no collision.
        stopping: The stopping power, which makes `t` the falling energy. It is a number, a pair of
            arrays (energies, values), or a function of the energy that returns value and slope.
    """

    _varies = True  # whether the cross sections can depend on t

    def __init__(
        self,
        absorption: float = 0.0,
        scattering: float = 0.0,
        *,
        g: Optional[float] = None,
        legendre: Optional[ArrayLike] = None,
        delta_m: bool = False,
        stopping: Optional[Stopping] = None,
    ) -> None:
        super().__init__(capi.pnbc_material_create, absorption, scattering)
        self._varies = False
        self._finish(g, legendre, delta_m, stopping)

    @classmethod
    def from_table(
        cls,
        points: ArrayLike,
        absorption: Optional[ArrayLike] = None,
        scattering: Optional[ArrayLike] = None,
        *,
        g: Optional[float] = None,
        legendre: Optional[ArrayLike] = None,
        delta_m: bool = False,
        stopping: Optional[Stopping] = None,
    ) -> Material:
        """Cross sections at the times or energies `points`, and power laws between them.

        `legendre` is one kernel for all points, or has a row of N + 1 moments for each.
        """
        at = kept("points", points, (None,))
        columns = [
            None if column is None else kept(name, column, at.shape)
            for name, column in (("absorption", absorption), ("scattering", scattering))
        ]
        rows, width = None, 0
        if legendre is not None and np.ndim(legendre) > 1 and g is None:
            rows, legendre = kept("legendre", legendre, (at.size, None)), None
            width = rows.shape[1]
        material = cls._create(capi.pnbc_material_create_table, at, *columns, at.size, rows, width)
        material._finish(g, legendre, delta_m, stopping)
        return material

    @classmethod
    def from_function(
        cls,
        function: Callable[[float], tuple[Any, ...]],
        *,
        g: Optional[float] = None,
        legendre: Optional[ArrayLike] = None,
        delta_m: bool = False,
        stopping: Optional[Stopping] = None,
    ) -> Material:
        """`function(t)` returns (absorption, scattering) or (absorption, scattering, legendre)."""
        callback = Callback(_cross_sections, function)
        material = cls._create(capi.pnbc_material_create_function, callback, callback)
        material._finish(g, legendre, delta_m, stopping)
        return material

    def _finish(
        self,
        g: Optional[float],
        legendre: Optional[ArrayLike],
        delta_m: bool,
        stopping: Optional[Stopping],
    ) -> None:
        if g is not None and legendre is not None:
            raise ArgumentError("give g or legendre, not both")
        if g is not None:
            self._set(capi.pnbc_material_set_henyey_greenstein, g)
        if legendre is not None:
            moments = kept("legendre", legendre, (None,))
            self._set(capi.pnbc_material_set_legendre, moments, moments.size)
        self._set(capi.pnbc_material_set_delta_m, int(delta_m))
        self._slows = stopping is not None
        if stopping is not None:
            self._set_stopping(stopping)

    def _set_stopping(self, stopping: Stopping) -> None:
        if callable(stopping):
            callback = Callback(_stopping, stopping)
            self._set(capi.pnbc_material_set_stopping_function, callback, callback)
        elif isinstance(stopping, (tuple, list)) or np.ndim(stopping):
            energies, values = _stopping_table(stopping)
            self._set(capi.pnbc_material_set_stopping_table, energies, values, energies.size)
        else:
            self._set(capi.pnbc_material_set_stopping_power, stopping)


def _stopping_table(pair: Any) -> tuple[Array, Array]:
    if len(pair) != 2:
        raise ArgumentError(f"stopping has {len(pair)} parts; a table is (energies, values)")
    energies = kept("the energies of stopping", pair[0], (None,))
    return energies, kept("the values of stopping", pair[1], energies.shape)


class Box(NamedTuple):
    """A value to paint over a field, between limits along each axis. A missing limit is none."""

    value: float
    x: Interval = EVERYWHERE
    y: Interval = EVERYWHERE
    z: Interval = EVERYWHERE


def _interval(name: str, pair: Interval) -> Interval:
    """A copy, since the caller may change a list or an array later."""
    low, high = reals(name, pair, (2,)).tolist()
    return low, high


def _corners(intervals: Iterable[Interval]) -> tuple[Array, Array]:
    pairs = np.array(list(map(_interval, AXES, intervals)))
    return pairs[:, 0].copy(), pairs[:, 1].copy()


class Field(Handle):
    """A function of position: the density of a material, or the profile of a source or detector.

    It is `value` everywhere, with `boxes` painted over that in their order. The grid need not align
    with its jumps. Wherever a field is asked for, a number or a function of (x, y, z) will do.
    """

    _axes: dict[str, Axis] = {}  # of values on nodes

    def __init__(self, value: float = 0.0, *, boxes: Iterable[Box] = ()) -> None:
        super().__init__(capi.pnbc_field_create, value)
        self._finish(boxes, kept("value", value, ()), {})

    @classmethod
    def from_voxels(
        cls,
        values: ArrayLike,
        *,
        x: Optional[Interval] = None,
        y: Optional[Interval] = None,
        z: Optional[Interval] = None,
        boxes: Iterable[Box] = (),
    ) -> Field:
        """Equal voxels that fill the block given by `x`, `y` and `z`, and 0 outside it.

        `values` is indexed [x, y, z]. It lacks the axes that are not given, and the field is
        constant along those.
        """
        if isinstance(values, NodeValues):
            raise TypeError("these are values on nodes, not equal voxels; use Field.from_nodes")
        limits = zip(AXES, (x, y, z))
        block = {name: _interval(name, pair) for name, pair in limits if pair is not None}
        voxels = kept(f"values[{', '.join(block)}]", values, (None,) * len(block))
        along = dict(zip(block, voxels.shape))
        counts = np.array([along.get(name, 1) for name in AXES], np.int64)
        low, high = _corners(block.get(name, EVERYWHERE) for name in AXES)
        flat = x_fastest(voxels)
        field = cls._create(capi.pnbc_field_create_voxels, low, high, counts, flat, flat.size)
        field._finish(boxes, flat.reshape(voxels.shape, order="F"), block)
        return field

    @classmethod
    def from_nodes(
        cls,
        values: ArrayLike,
        *,
        x: Optional[Axis] = None,
        y: Optional[Axis] = None,
        z: Optional[Axis] = None,
        boxes: Iterable[Box] = (),
    ) -> Field:
        """Values [x, y, z] on the nodes of the flux of these axes, such as `State.flux()`.

        Each holds in the volume of its node, and the field is constant along an axis not given.
        """
        axes = {name: axis for name, axis in zip(AXES, (x, y, z)) if axis is not None}
        for name, axis in axes.items():
            require(name, axis, Axis)
            if isinstance(values, NodeValues) and not _same(getattr(values, name), axis.nodes()):
                raise ArgumentError(f"values are on other nodes along {name} than the flux is")
        given = kept("values", values, tuple(axis.nodes().size for axis in axes.values()))
        flat = x_fastest(given)
        field = cls._create(capi.pnbc_field_create_nodes, x, y, z, flat, flat.size)
        field._finish(boxes, given, {name: axis.ends for name, axis in axes.items()})
        field._axes = axes
        return field

    @classmethod
    def from_function(
        cls, function: OfThree, *, jumps: bool = False, boxes: Iterable[Box] = ()
    ) -> Field:
        """`function(x, y, z)`, which is called with numbers; 0 stands for an absent axis.

        A node takes its value there or, if the function `jumps`, its mean over the node's volume.
        """
        callback = Callback(value_at, function)
        sampling = capi.PNBC_SAMPLING_AVERAGED if jumps else capi.PNBC_SAMPLING_SMOOTH
        field = cls._create(capi.pnbc_field_create_function, callback, callback, sampling)
        field._finish(boxes, None, {})
        return field

    def _finish(
        self, boxes: Iterable[Box], values: Optional[Array], block: dict[str, Interval]
    ) -> None:
        self._values, self._block = values, block
        self._boxes: list[Box] = []
        for number, box in enumerate(boxes):
            require("each of boxes", box, Box)
            self._boxes.append(Box(box.value, *map(_interval, AXES, box[1:])))
            self._set(capi.pnbc_field_set_box, *_corners(box[1:]), box.value, key=("box", number))

    @property
    def values(self) -> Array:
        """A copy of the voxels, or the constant as an array without axes."""
        if self._values is None:
            raise ArgumentError("a field made from a function has no values; make it of voxels")
        return self._values.copy()

    def with_values(self, values: ArrayLike) -> Field:
        """The field with the same block and boxes, and these `values`."""
        new = reals("values", values, self.values.shape)
        if self._axes:
            return Field.from_nodes(new, boxes=self._boxes, **self._axes)
        if not self._block:
            return Field(float(new), boxes=self._boxes)
        return Field.from_voxels(new, boxes=self._boxes, **self._block)


def _same(nodes: Optional[Array], wanted: Array) -> bool:
    return nodes is not None and nodes.shape == wanted.shape and np.allclose(nodes, wanted, atol=0)


def as_field(name: str, field: FieldLike) -> Field:
    if isinstance(field, Field):
        return field
    if callable(field):
        return Field.from_function(field)
    if np.ndim(field):
        raise TypeError(f"{name} is an array; place it by pnbc.Field.from_voxels or from_nodes")
    return Field(field)

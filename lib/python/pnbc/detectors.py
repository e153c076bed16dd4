"""What an instrument measures."""

from __future__ import annotations

import copy
from typing import Optional

from numpy.typing import ArrayLike

from . import capi
from ._arguments import constant, kept
from ._library import Callback, Function, Handle
from .medium import FieldLike, Interval, as_field
from .sources import Amplitude, amplitude_at, fibre_arguments

Plane = tuple[int, Optional[float]]


class Detector(Handle):
    """A count of particles, weighted in space and in time or energy. It cannot be changed.

    Its reading is amplitude(t) times the integral of profile(x) times what it counts.
    This constructor counts in the volume; `leaving`, `entering` and `crossing` count on a plane.

    Args:
        quantity: "scalar_flux", "absorption" or "particles".
        material: Counts for the material of this number alone.
        gate: It counts only between these two times or energies.
        attenuation: (direction, coefficients). What is counted gives off a second radiation, which
            must get out of the box in that direction. It has a cross section in each material.
    """

    def __init__(
        self,
        quantity: str = "scalar_flux",
        *,
        material: Optional[int] = None,
        profile: Optional[FieldLike] = None,
        amplitude: Optional[Amplitude] = None,
        gate: Optional[Interval] = None,
        attenuation: Optional[tuple[ArrayLike, ArrayLike]] = None,
    ) -> None:
        super().__init__(capi.pnbc_detector_create, constant("quantity", quantity))
        self._normal: Optional[int] = None
        self._with_weights(profile, amplitude, gate)
        if material is not None:
            self._set(capi.pnbc_detector_set_material, material)
        if attenuation is not None:
            direction, coefficients = attenuation
            vector = kept("the direction of attenuation", direction, (3,))
            values = kept("the coefficients of attenuation", coefficients, (None,))
            self._set(capi.pnbc_detector_set_attenuation, vector, values, values.size)

    @classmethod
    def leaving(
        cls,
        face: str,
        *,
        profile: Optional[FieldLike] = None,
        amplitude: Optional[Amplitude] = None,
        gate: Optional[Interval] = None,
    ) -> Detector:
        """Counts the current that leaves through a face, such as "z_low"."""
        detector = cls._on_plane(capi.pnbc_detector_create_leaving, face)
        return detector._with_weights(profile, amplitude, gate)

    @classmethod
    def entering(
        cls,
        face: str,
        *,
        profile: Optional[FieldLike] = None,
        amplitude: Optional[Amplitude] = None,
        gate: Optional[Interval] = None,
    ) -> Detector:
        """Counts the current that enters through a face."""
        detector = cls._on_plane(capi.pnbc_detector_create_entering, face)
        return detector._with_weights(profile, amplitude, gate)

    @classmethod
    def crossing(
        cls,
        position: float,
        *,
        toward: str,
        profile: Optional[FieldLike] = None,
        amplitude: Optional[Amplitude] = None,
        gate: Optional[Interval] = None,
    ) -> Detector:
        """Counts what moves `toward` a face through the plane parallel to it at `position`."""
        detector = cls._on_plane(capi.pnbc_detector_create_plane, toward, position)
        return detector._with_weights(profile, amplitude, gate)

    def with_spectrum(self, weights: ArrayLike) -> Detector:
        """This detector with a weight for each energy group, in place of 1."""
        factors, twin = kept("weights", weights, (None,)), copy.copy(self)
        twin._set(capi.pnbc_detector_set_spectrum, factors, factors.size)
        return twin

    @classmethod
    def fibre(
        cls,
        face: str,
        position: ArrayLike,
        direction: Optional[ArrayLike] = None,
        *,
        aperture: float,
        radius: float = 0.0,
        width: float = 0.0,
        amplitude: Optional[Amplitude] = None,
        gate: Optional[Interval] = None,
    ) -> Detector:
        """Counts the power that leaves into a fibre's cone, per area of its spot.

        It sits on a face or on the "surface" of a body, and is described like `Source.fibre`.
        """
        shape = fibre_arguments(position, direction, radius, width, aperture)
        detector = cls._create(capi.pnbc_detector_create_fibre, constant("face", face), *shape)
        detector._normal = None
        return detector._with_weights(None, amplitude, gate)

    @classmethod
    def _on_plane(cls, create: Function, face: str, *position: float) -> Detector:
        detector = cls._create(create, constant("face", face), *position)
        detector._normal = constant("face", face) // 2
        return detector

    @property
    def _plane(self) -> Optional[Plane]:
        """The face of its map, and the position of a plane parallel to it; None in the volume."""
        if self._normal is None:
            return None
        face, *position = self._recipe["create"][1]
        return face, float(position[0]) if position else None

    def _with_weights(
        self, profile: Optional[FieldLike], amplitude: Optional[Amplitude], gate: Optional[Interval]
    ) -> Detector:
        if profile is not None:
            self._set(capi.pnbc_detector_set_profile, as_field("profile", profile))
        if amplitude is not None:
            callback = Callback(amplitude_at, amplitude)
            self._set(capi.pnbc_detector_set_amplitude, callback, callback)
        if gate is not None:
            self._set(capi.pnbc_detector_set_gate, *kept("gate", gate, (2,)))
        return self

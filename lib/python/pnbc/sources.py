"""Functions of direction, and the sources made of them. Neither can be changed."""

from __future__ import annotations

from typing import Callable, Optional, Sequence, Union

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from . import capi
from ._arguments import Array, filled, kept, reals
from ._library import Callback, Handle, Pointer, real, shared_callback
from .errors import ArgumentError
from .medium import Field, FieldLike, OfThree, as_field, value_at, write_moments

Amplitude = Callable[[float], float]
OfCosine = Callable[[Array], ArrayLike]
Moments = Callable[[float, float, float, float], ArrayLike]
SourceLike = Union["Source", "Distribution", float]

# Cosines at equal angles, 0.09 degrees apart: finer than the library searches a callback.
_ANGLES = 2048
_HIGHEST_DEGREE = 255


def amplitude_at(function: Amplitude, t: float, value: Pointer) -> None:
    value[0] = real("the amplitude", function(t))


def _moments_at(function: Moments, t: float, x: Pointer, moments: Pointer, length: int) -> None:
    write_moments("the moments", function(t, x[0], x[1], x[2]), moments, length)


def _by_cosine(
    function: OfCosine, axis: Sequence[float], direction: Pointer, value: Pointer
) -> None:
    cosine = axis[0] * direction[0] + axis[1] * direction[1] + axis[2] * direction[2]
    value[0] = np.asarray(function(np.array([min(1.0, max(-1.0, cosine))]))).item()


def _legendre_series(function: OfCosine) -> Optional[Array]:
    """The c_l in function = sum of c_l P_l, or None if no short series meets it to 1e-10."""
    cosines = np.cos(np.pi * np.arange(_ANGLES + 1) / _ANGLES)
    values = reals("the result of function", function(cosines.copy()), cosines.shape)
    if not np.isfinite(values).all() or not values.any():
        return None
    # The Chebyshev series shows the degree, and Clenshaw-Curtis quadrature gives the c_l.
    chebyshev = np.abs(np.fft.rfft(np.r_[values, values[-2:0:-1]]))
    degree = max(1, int(np.flatnonzero(chebyshev > 1e-13 * chebyshev.max())[-1]))
    if degree > _HIGHEST_DEGREE:
        return None
    integrals = np.zeros(_ANGLES + 1)
    integrals[::2] = 2 / (1 - np.arange(0, _ANGLES + 1, 2) ** 2)
    weights = 2 * np.fft.irfft(integrals)[: _ANGLES + 1]
    weights[[0, -1]] /= 2
    polynomials = legendre.legvander(cosines, degree)  # type: ignore[no-untyped-call]
    series: Array = np.einsum("i,il", weights * values, polynomials) * (np.arange(degree + 1) + 0.5)
    return series


class Distribution(Handle):
    """An intensity per steradian, by the direction in which the particles travel.

    This constructor gives the same `intensity` in all directions, so a scalar flux of 4 pi times
    it. Wherever a distribution is asked for, that number will do.
    """

    def __init__(self, intensity: float) -> None:
        super().__init__(capi.pnbc_distribution_create_isotropic, intensity)

    @classmethod
    def collimated(cls, direction: ArrayLike, strength: float = 1.0) -> Distribution:
        """A parallel beam along the vector `direction`, with the scalar flux `strength`."""
        vector = kept("direction", direction, (3,))
        return cls._create(capi.pnbc_distribution_create_collimated, vector, strength)

    @classmethod
    def damped(cls, direction: ArrayLike, strength: float = 1.0) -> Distribution:
        """The same with its high degrees damped: parallel inflow that does not ring."""
        vector = kept("direction", direction, (3,))
        return cls._create(capi.pnbc_distribution_create_damped, vector, strength)

    @classmethod
    def around(cls, direction: ArrayLike, function: OfCosine) -> Distribution:
        """An intensity that depends only on the angle to the vector `direction`.

        `function` takes an array of the cosines of that angle, and returns the intensities.
        A smooth one is called once. One that jumps or is very narrow is as slow as `from_function`.
        """
        vector = reals("direction", direction, (3,))
        cls.collimated(vector)  # refuses what is no direction
        series = _legendre_series(function)
        if series is None:
            axis = tuple((vector / np.linalg.norm(vector)).tolist())
            callback = shared_callback(_by_cosine, function, axis)
            return cls._create(capi.pnbc_distribution_create_function, callback, callback)
        # The addition theorem: P_l(a . b) is 4 pi / (2l + 1) times the sum of Y_l^k(a) Y_l^k(b).
        basis = Handle(capi.pnbc_basis_create, series.size - 1)
        harmonics = filled(capi.pnbc_basis_eval, basis, vector, shape=(series.size**2,))
        counts = 2 * np.arange(series.size) + 1
        return cls.from_moments(np.repeat(4 * np.pi * series / counts, counts) * harmonics)

    @classmethod
    def from_function(cls, function: OfThree) -> Distribution:
        """`function(x, y, z)` of a unit vector. Each use calls it over a million times."""
        callback = shared_callback(value_at, function)
        return cls._create(capi.pnbc_distribution_create_function, callback, callback)

    @classmethod
    def from_moments(cls, moments: ArrayLike) -> Distribution:
        """The sum of `moments[l*l + l + k]` times the real spherical harmonic Y_l^k."""
        values = kept("moments", moments, (None,))
        return cls._create(capi.pnbc_distribution_create_moments, values, values.size)


class Source(Handle):
    """amplitude(t) profile(x) distribution(direction): a volume source, inflow, beam or state.

    Wherever a source is asked for, a distribution or an isotropic intensity will do.

    Args:
        amplitude: A function of the time or the energy, or a table as the pair (times, values).
            A table is linear between its points and 0 beyond them, and is integrated exactly.
        flash: In place of that, a delta function at this instant or energy.
    """

    def __init__(
        self,
        distribution: Union[Distribution, float] = 1.0,
        *,
        profile: Optional[FieldLike] = None,
        amplitude: Union[Amplitude, Sequence[ArrayLike], None] = None,
        flash: Optional[float] = None,
    ) -> None:
        if isinstance(distribution, Field) or callable(distribution):
            raise TypeError("give a field as Source(profile=...), and a function of t as amplitude")
        if not isinstance(distribution, Distribution):
            distribution = Distribution(distribution)
        super().__init__(capi.pnbc_source_create, distribution)
        if profile is not None:
            self._set(capi.pnbc_source_set_profile, as_field("profile", profile))
        self._set_course(amplitude, flash)

    def _set_course(
        self, amplitude: Union[Amplitude, Sequence[ArrayLike], None], flash: Optional[float]
    ) -> None:
        if amplitude is not None and flash is not None:
            raise ArgumentError("give amplitude or flash, not both")
        if callable(amplitude):
            callback = shared_callback(amplitude_at, amplitude)
            self._set(capi.pnbc_source_set_amplitude, callback, callback)
        elif amplitude is not None:
            if not hasattr(amplitude, "__len__") or len(amplitude) != 2:
                raise TypeError("amplitude must be a function of t, or the pair (times, values)")
            times = kept("the times of amplitude", amplitude[0], (None,))
            values = kept("the values of amplitude", amplitude[1], times.shape)
            self._set(capi.pnbc_source_set_amplitude_table, times, values, times.size)
        if flash is not None:
            self._set(capi.pnbc_source_set_flash, flash)

    @classmethod
    def fibre(
        cls,
        position: ArrayLike,
        direction: Optional[ArrayLike] = None,
        *,
        radius: float = 0.0,
        width: float = 0.0,
        aperture: float = 0.0,
        power: float = 1.0,
        amplitude: Union[Amplitude, Sequence[ArrayLike], None] = None,
        flash: Optional[float] = None,
    ) -> Source:
        """An optical fibre, to be added as a beam on a face or on the "surface" of a body.

        Args:
            position: x, y and z. On a surface, the fibre is moved until it touches.
            direction: Toward the medium; by default along the normal.
            radius: Of an even spot.
            width: In place of that, the standard deviation of a Gaussian spot.
            aperture: The numerical aperture: the sine of the half angle of its cone, outside.
        """
        shape = fibre_arguments(position, direction, radius, width, aperture)
        source = cls._create(capi.pnbc_source_create_fibre, *shape, power)
        source._set_course(amplitude, flash)
        return source

    @classmethod
    def from_function(cls, function: Moments) -> Source:
        """A source that is no product: `function(t, x, y, z)` returns its moments.

        Every evaluation calls it at every node, which is far slower than a sum of products.
        """
        callback = Callback(_moments_at, function)
        return cls._create(capi.pnbc_source_create_function, callback, callback)


def fibre_arguments(
    position: ArrayLike, direction: Optional[ArrayLike], *sizes: float
) -> tuple[object, ...]:
    along = (0, 0, 0) if direction is None else direction
    return kept("position", position, (3,)), kept("direction", along, (3,)), *sizes


def as_source(source: SourceLike) -> Source:
    return source if isinstance(source, Source) else Source(source)

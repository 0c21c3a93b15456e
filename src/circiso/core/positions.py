"""Where to put the sliding short so that its phase covers a turn at every frequency."""

import random
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from circiso.core.arrays import Complex, Real, real

LIGHT_SPEED_MM_S = 299_792_458_000.0
# Below this the fit multiplies the noise by more than about three.
MIN_CONDITIONING = 0.15
# The share of a turn that positions must span at the lowest frequency.
MIN_TURNS = 0.9
_GOOD_CONDITIONING = 0.75
_RESOLUTION_DIGITS = 3


def cutoff_frequency_hz(broad_wall_mm: float) -> float:
    """Of the TE10 mode."""
    return LIGHT_SPEED_MM_S / (2.0 * broad_wall_mm)


def guide_wavelength_mm(frequency_hz: ArrayLike, cutoff_hz: float) -> Real:
    """A coaxial air line has a cut-off of zero."""
    return real(LIGHT_SPEED_MM_S / np.sqrt(real(frequency_hz) ** 2 - cutoff_hz**2))


def load_phase_rad(position_mm: ArrayLike, frequency_hz: ArrayLike, cutoff_hz: float) -> Real:
    """φ = 4π·x/λ_guide, as positions × frequencies."""
    wavelength_mm = guide_wavelength_mm(frequency_hz, cutoff_hz)
    return real(4.0 * np.pi * real(position_mm)[..., None] / wavelength_mm)


def lagging(phase_rad: Real) -> Complex:
    """e^(−jφ), from the half angle's tangent: as exact as a sine and a cosine, and faster."""
    tangent = np.tan(-0.5 * phase_rad)
    scale = 2.0 / (1.0 + tangent**2)
    phasor = np.empty(phase_rad.shape, dtype=np.complex128)
    phasor.real, phasor.imag = scale - 1.0, scale * tangent
    return phasor


def conditioning(phasor: ArrayLike) -> Real:
    """Determinant of the fit's normal matrix: 1 for evenly spread phases, 0 where they alias."""
    z = np.asarray(phasor)
    first, second = z.mean(axis=-2), (z * z).mean(axis=-2)
    cross = (first * first * second.conj()).real
    return real(1.0 - 2.0 * np.abs(first) ** 2 - np.abs(second) ** 2 + 2.0 * cross)


def largest_gap_deg(phase_rad: Real) -> Real:
    """The widest arc with no reading, at each frequency."""
    turns = phase_rad / (2.0 * np.pi)
    ordered = np.sort(turns - np.floor(turns), axis=0)
    return real(360.0 * np.diff(ordered, axis=0, append=ordered[:1] + 1.0).max(axis=0))


def turns_spanned(phase_rad: Real) -> Real:
    """N even positions stand for a whole turn although they span only (N − 1)/N of it."""
    count = len(phase_rad)
    return real(np.ptp(phase_rad, axis=0) / (2.0 * np.pi) * count / max(count - 1, 1))


def stepped_offsets_mm(count: int, lowest_hz: float, cutoff_hz: float) -> Real:
    """Even steps through one turn at the lowest frequency, which is more at any other."""
    turn_mm = float(guide_wavelength_mm(lowest_hz, cutoff_hz)) / 2.0
    return real(np.round(np.arange(count) * turn_mm / count, _RESOLUTION_DIGITS))


@lru_cache(maxsize=32)
def fitted_offsets_mm(
    count: int, frequency_hz: tuple[float, ...], cutoff_hz: float, travel_mm: float
) -> tuple[float, ...]:
    """The shortest even spacing that is well conditioned; uneven spacing for a wide band."""
    sample_hz = real(frequency_hz)[np.unique(np.linspace(0, len(frequency_hz) - 1, 401, dtype=int))]
    turn_mm = float(guide_wavelength_mm(sample_hz[0], cutoff_hz)) / 2.0
    shortest_mm = min(turn_mm * (count - 1) / count, travel_mm)
    longest_mm = min(travel_mm, 3.0 * turn_mm)

    def score(offsets_mm: Real) -> Real:
        phasor = np.exp(1j * load_phase_rad(offsets_mm, sample_hz, cutoff_hz))
        # Rounded, so that every machine breaks ties alike and a replay plans the same moves.
        return real(np.round(conditioning(phasor).min(axis=-1), 6))

    even_mm = np.outer(np.linspace(shortest_mm, longest_mm, 40), np.linspace(0.0, 1.0, count))
    scores = score(even_mm)
    good = np.flatnonzero(scores >= _GOOD_CONDITIONING)
    best_mm = even_mm[good[0] if good.size else scores.argmax()]
    if not good.size:
        chance = random.Random(0)  # its sequence, unlike numpy's, is fixed across versions
        candidates = [best_mm]
        for _ in range(6):
            span_mm = shortest_mm + chance.random() * (longest_mm - shortest_mm)
            trial_mm = real([0.0, *(chance.random() * span_mm for _ in range(count - 2)), span_mm])
            for inner in list(range(1, count - 1)) * max(1, 24 // count):
                moved_mm = np.tile(trial_mm, (25, 1))
                moved_mm[1:, inner] = [chance.random() * span_mm for _ in range(24)]
                trial_mm = moved_mm[score(moved_mm).argmax()]
            candidates.append(np.sort(trial_mm))
        best_mm = candidates[int(score(real(candidates)).argmax())]
    # Rounded down, so that the last position stays inside the travel.
    return tuple(float(x) for x in np.floor(best_mm * 10**_RESOLUTION_DIGITS) / 1000.0)

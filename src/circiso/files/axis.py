"""A file's frequencies."""

from collections.abc import Sequence

import numpy as np

from circiso.core.arrays import Real, real
from circiso.core.text import Text, msg
from circiso.files.lines import problem_at
from circiso.specs.units import HERTZ

HIGHEST_HZ = 1e13
_SCALES = {name.lower(): float(scale) for name, scale in HERTZ.scales.items()}
UNIT_PATTERN = "|".join(_SCALES)


def unit_scale(name: str) -> float | None:
    """Hertz in this unit of frequency, or None if the word is not one."""
    return _SCALES.get(name.strip().lower())


def unit_text(scale: float) -> Text:
    return {1.0: msg("Hz"), 1e3: msg("kHz"), 1e6: msg("MHz"), 1e9: msg("GHz")}[scale]


def in_hertz(values: Real, scale: float, lines: Sequence[int], file: object) -> Real:
    """`values` must rise; `lines` says where each stands."""
    absurd = ~((values >= 0.0) & (values <= HIGHEST_HZ / scale))
    if absurd.any():
        at = int(absurd.argmax())
        problem = msg(
            "{value:g} {unit} is not a frequency. Check the number and the unit.",
            value=float(values[at]),
            unit=unit_text(scale),
        )
        raise problem_at(file, lines[at], problem)
    # Rounded, so that 4.04 GHz is 4040000000 Hz exactly.
    frequency_hz = real(values.copy() if scale == 1.0 else np.round(values * scale, 3))
    stuck = np.diff(frequency_hz) <= 0.0
    if stuck.any():
        at = int(stuck.argmax()) + 1
        problem = msg(
            "the frequency {value:.10g} is repeated or out of order: it follows {before:.10g}.",
            value=float(values[at]),
            before=float(values[at - 1]),
        )
        raise problem_at(file, lines[at], problem)
    return frequency_hz

"""What a vector analyser's traces must be to count: measured values, and new ones."""

import numpy as np

from circiso.core.arrays import Complex
from circiso.errors import BenchError

# No passive device comes near it; 9.91E37, the mark of missing data, is far beyond.
_LARGEST_WAVE = 10.0
# Far under any receiver's noise: a point that was never measured, not a perfect isolation.
_SMALLEST_WAVE = 1e-14


class TraceGuard:
    """Traces are named by the analyser's own ports. Call `triggered` for each sweep."""

    def __init__(self) -> None:
        self._triggers = 0
        # The last trace that was fetched under each name, and after how many triggers.
        self._fetched: dict[str, tuple[int, Complex]] = {}

    @property
    def has_seen_any(self) -> bool:
        return bool(self._fetched)

    def triggered(self) -> None:
        self._triggers += 1

    def note_old(self, name: str, wave: Complex) -> None:
        """A trace from before the last trigger."""
        self._fetched[name] = self._triggers - 1, wave

    def checked(self, name: str, wave: Complex) -> Complex:
        """Raises BenchError for a trace that is no measurement, or an earlier sweep's."""
        size = np.abs(wave)
        if not ((size > _SMALLEST_WAVE) & (size < _LARGEST_WAVE)).all():
            raise BenchError.of("invalid_data.trace", parameter=name)
        # Noise never repeats, so the same numbers mean that the trigger was lost.
        triggers, earlier = self._fetched.get(name, (self._triggers, wave))
        if triggers != self._triggers and np.array_equal(wave, earlier):
            raise BenchError.of("stale_trace.vector")
        self._fetched[name] = self._triggers, wave
        return wave

"""What a run keeps of its chamber."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Real, real


@dataclass(frozen=True, eq=False)
class TemperatureLog:
    """Readings of a chamber. `time_s` counts from 1970."""

    time_s: Real
    set_point_c: Real
    measured_c: Real


@dataclass(frozen=True, eq=False)
class ChamberRecord:
    """The lowest and highest reading around one pair, and how long it had soaked before.

    `log` has the readings since the pair before.
    """

    lowest_c: float
    highest_c: float
    soak_s: float
    log: TemperatureLog


def joined_logs(logs: Iterable[TemperatureLog | None]) -> TemperatureLog | None:
    """One log, whose time counts from its first reading; None if there is no reading."""
    # The pairs of one connection share their readings.
    parts = {log.time_s.tobytes(): log for log in logs if log is not None and log.time_s.size}
    if not parts:
        return None
    time_s, set_point_c, measured_c = (
        real(np.concatenate([getattr(part, name) for part in parts.values()]))
        for name in ("time_s", "set_point_c", "measured_c")
    )
    # A resumed run may have begun on a clock that was behind.
    steps_s = np.maximum(np.diff(time_s, prepend=time_s[0]), 0.0)
    return TemperatureLog(real(steps_s.cumsum()), set_point_c, measured_c)

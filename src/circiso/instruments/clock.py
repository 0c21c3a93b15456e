"""The time by which a chamber soaks."""

import time


class Clock:
    """Seconds since 1970, which go on evenly when the computer's clock is set."""

    def __init__(self) -> None:
        self._origin_s = time.time() - time.monotonic()

    def now_s(self) -> float:
        return self._origin_s + time.monotonic()

    def skip(self, seconds: float) -> bool:
        """Let this time pass at once, if the clock can."""
        return False


class InstantClock(Clock):
    """The clock of a simulated bench. It stands still, except that a wait passes at once."""

    def __init__(self) -> None:
        self._now_s = float(round(time.time()))

    def now_s(self) -> float:
        return self._now_s

    def skip(self, seconds: float) -> bool:
        self._now_s += seconds
        return True

"""What a study showed of a bench, as the guard band takes it."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from circiso.core.arrays import Real, real
from circiso.core.uncertainty.distributions import student_factor


@dataclass(frozen=True)
class BenchScatter:
    """The standard deviation of single readings of devices whose isolation is `isolation_db`.

    `exceeds` if the study found it larger than the stated error.
    """

    name: str
    day: date
    deviation_db: float
    freedom: float
    isolation_db: float | None = None
    exceeds: bool = False

    def reach_db(self, limit_db: Real, probability: float) -> Real:
        """How far it moves a reading of a device at its limit.

        A joint's stray wave weighs more beside a smaller leakage, so the scatter grows for a
        limit above the study's devices. It is never taken as less than was seen.
        """
        above_db = 0.0 * limit_db if self.isolation_db is None else limit_db - self.isolation_db
        reach_db = student_factor(probability, self.freedom) * self.deviation_db
        return real(reach_db * 10.0 ** (np.maximum(above_db, 0.0) / 20.0))

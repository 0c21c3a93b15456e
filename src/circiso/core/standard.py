"""The tables of GOST R 71433-2024 and its formulas (1) and (2)."""

from typing import Literal

from numpy.typing import ArrayLike

from circiso.core.arrays import Real, real

Method = Literal[1, 2]
Line = Literal["waveguide", "coaxial", "microstrip"]

NAME = "GOST R 71433-2024"
HIGHEST_ISOLATION_DB = 30.0
MAX_ADAPTER_VSWR = 1.3  # 4.2.8
MAX_CIRCULATOR_VSWR = 1.3  # 4.4.2
RANGES_HZ = {"coaxial": (0.01e9, 26e9), "waveguide": (0.85e9, 78.3e9)}  # 4.2.9
LOAD_CLAUSE = {1: "5.2.3", 2: "6.2.2"}
ERROR_CLAUSE = {1: "5.4.1", 2: "6.5.1"}

# (isolation up to, dB; load VSWR at most)
_LOAD_CLASSES = {
    1: ((20.0, 1.07), (25.0, 1.04), (30.0, 1.02)),
    2: ((20.0, 1.18), (25.0, 1.08), (30.0, 1.05)),
}
# (isolation up to, dB; minus and plus error, dB). 6.5.1 lists 20 dB twice: the lower class holds.
_STATED_ERRORS_DB = {
    1: ((20.0, (3.5, 4.5)), (30.0, (4.0, 5.0))),
    2: ((20.0, (1.5, 1.5)), (30.0, (2.0, 2.0))),
}
# A VSWR that went to Γ and back must still meet its own class.
VSWR_ROUNDING = 1e-9


def max_load_vswr(method: int, isolation_db: float) -> float | None:
    """The poorest load allowed at this isolation (5.2.3, 6.2.2); None above 30 dB."""
    return next((vswr for top_db, vswr in _LOAD_CLASSES[method] if isolation_db <= top_db), None)


def load_class_db(method: int, load_vswr: float) -> float | None:
    """The highest isolation that this load may measure; None if it meets no class."""
    met = [top_db for top_db, vswr in _LOAD_CLASSES[method] if load_vswr <= vswr + VSWR_ROUNDING]
    return max(met, default=None)


def stated_error_db(method: int, isolation_db: float) -> tuple[float, float] | None:
    """The (minus, plus) error of 5.4.1 and 6.5.1; None above 30 dB."""
    rows = _STATED_ERRORS_DB[method]
    return next((error_db for top_db, error_db in rows if isolation_db <= top_db), None)


def without_adapter_loss_db(reading_db: ArrayLike, loss_db: float) -> Real:
    """Formula (1)."""
    return real(reading_db) - loss_db


def leakage_and_swing(largest: Real, smallest: Real) -> tuple[Real, Real]:
    """Formula (2) in amplitudes, and the swing around it."""
    return (largest + smallest) / 2.0, (largest - smallest) / 2.0


def allowed_loss_error_db(loss_db: float) -> float:
    """How well a loss must be known before it may be subtracted (4.3.4)."""
    return 0.05 * loss_db + 0.5

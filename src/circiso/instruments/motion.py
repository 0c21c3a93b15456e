"""What all motor controllers share."""

from circiso.core.text import Text, msg
from circiso.errors import BenchError
from circiso.instruments.driver import Context
from circiso.instruments.links.link import Link
from circiso.specs.sections.loads import SlidingLoad

HOMING_TIMEOUT_S = 120.0


def sliding_load_spec(context: Context) -> SlidingLoad:
    spec = context.bench.sliding_load
    if spec is None:
        raise ValueError("a motor's driver is built only for a bench that has one")
    return spec


def move_timeout_s(spec: SlidingLoad, link: Link, speed_mm_s: float) -> float:
    """Long enough to go from home to the far end of the travel, twice over."""
    low_mm, high_mm = spec.travel_mm
    return link.timeout_s + 2.0 * (max(high_mm, 0.0) - min(low_mm, 0.0)) / speed_mm_s


def require_travel_within(spec: SlidingLoad, low_mm: float, high_mm: float) -> None:
    if spec.travel_mm[0] < low_mm or spec.travel_mm[1] > high_mm:
        cause = msg("its limits are {low:g} to {high:g} mm", low=low_mm, high=high_mm)
        raise motor_fault(cause, "travel_beyond_limits")


def motor_fault(cause: Text, name: str = "motor_fault") -> BenchError:
    return BenchError.of(name, cause=cause)


def limit_switch() -> BenchError:
    return motor_fault(msg("limit switch"), "limit_switch.hit")


def refused(command: str, code: str) -> BenchError:
    return motor_fault(msg("it refused {command} with error {code}", command=command, code=code))


def not_ready(state: str) -> BenchError:
    return motor_fault(msg("it is in state {state}, not ready", state=state))


def never_ended() -> BenchError:
    return motor_fault(msg("the move did not end in time"))

"""What all motor controllers share."""

from circiso.core.text import Text, msg
from circiso.errors import BenchError
from circiso.instruments.link import Link
from circiso.instruments.roles import Context
from circiso.specs.loads import SlidingLoad

HOMING_TIMEOUT_S = 120.0


def sliding_load_spec(context: Context) -> SlidingLoad:
    spec = context.bench.sliding_load
    if spec is None:
        raise ValueError("a motor's driver is built only for a bench that has one")
    return spec


def move_timeout_s(spec: SlidingLoad, link: Link) -> float:
    """Long enough for the whole travel, twice over."""
    return link.timeout_s + 2.0 * (spec.travel_mm[1] - spec.travel_mm[0]) / spec.speed_mm_s


def motor_fault(cause: Text, code: str = "motor_fault") -> BenchError:
    text = msg(
        "The sliding short's motor failed: {cause}. Check that the short moves freely and that "
        "sliding_load.travel fits the stage.",
        cause=cause,
    )
    return BenchError(code, text, "6.2.2")

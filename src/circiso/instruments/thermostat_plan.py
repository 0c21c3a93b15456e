"""What can be said of a run over temperature from its specs alone."""

from collections.abc import Sequence

from circiso.core.checks.temperature import celsius_text
from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.core.traces import Pair
from circiso.errors import InputError
from circiso.specs.sections.chamber import Chamber
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.setup import Setup

# The dew point of a laboratory's air is seldom lower.
_DEW_C = 10.0
_USUAL_SOAK_S = 1800.0


def require_chamber(setup: Setup) -> None:
    """Raise InputError unless the bench can take the product through its temperatures."""
    chamber = setup.bench.chamber
    if chamber is None:
        raise InputError(msg("The product has temperatures, so the bench file needs a chamber."))
    for step in setup.product.temperatures:
        if not chamber.allows(step.temperature_c):
            text = msg(
                "The product asks for {temperature}, and the bench allows {low} to {high}: see "
                "chamber.min_temperature and max_temperature.",
                temperature=celsius_text(step.temperature_c),
                low=celsius_text(chamber.min_temperature_c),
                high=celsius_text(chamber.max_temperature_c),
            )
            raise InputError(text)
    if setup.procedure.prove_joints:
        raise InputError(msg("prove_joints needs a hand to put the short on: there is a chamber."))


def setup_warnings(setup: Setup) -> list[Finding]:
    """Of frost, and of a short that is set by hand."""
    chamber, short, findings = _chamber(setup), setup.bench.sliding_load, []
    steps_c = [step.temperature_c for step in setup.product.temperatures]
    if min(steps_c) < _DEW_C and not chamber.dry_air:
        findings.append(Finding.of("frost_risk", temperature=celsius_text(min(steps_c))))
    by_hand = setup.procedure.method == 2 and short is not None and short.driver == MANUAL
    if by_hand and not all(map(chamber.is_touchable, steps_c)):
        findings.append(Finding.of("short_outside"))
    return findings


def touch_soak_s(setup: Setup) -> float:
    """How long a device that was hot or cold stays in mild air before it is touched."""
    stated_s = _chamber(setup).touch_soak_s
    soaks_s = (step.soak_s for step in setup.product.temperatures)
    return max(soaks_s, default=_USUAL_SOAK_S) if stated_s is None else stated_s


def waiting_s(
    setup: Setup, at_c: float, soaked: Pair | None, ahead: Sequence[Pair], rate_c_s: float
) -> float:
    """An estimate of the ramps and soaks for these pairs, and of the way back after them.

    The chamber starts at `at_c`, where the pair `soaked` has had its soak.
    """
    chamber, total_s = _chamber(setup), 0.0
    low_c, high_c = chamber.safe_to_touch_c
    for pair in (*ahead, None):
        moved = pair and soaked and (pair.source, pair.target) != (soaked.source, soaked.target)
        if pair is None or (moved and setup.reconnects_by_hand):
            if not chamber.is_touchable(at_c):
                edge_c = min(max(at_c, low_c), high_c)
                total_s += abs(at_c - edge_c) / rate_c_s + touch_soak_s(setup)
                at_c = chamber.room_temperature_c
            soaked = None
        step = pair and setup.product.temperature(pair.temperature_c)
        if step and (soaked is None or step.temperature_c != at_c):
            total_s += abs(step.temperature_c - at_c) / rate_c_s + step.soak_s
            at_c = step.temperature_c
        soaked = pair
    return total_s


def _chamber(setup: Setup) -> Chamber:
    assert setup.bench.chamber is not None
    return setup.bench.chamber

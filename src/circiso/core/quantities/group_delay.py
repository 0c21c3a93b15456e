"""The slope of a path's phase, between each point's two neighbours."""

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, real
from circiso.core.estimate import Reading
from circiso.core.limits import Limit
from circiso.core.quantities import Quantity, Values, symmetric
from circiso.core.text import msg
from circiso.core.uncertainty.budget import GAIN, NOISE

# How fast the analyser's error of phase turns with frequency. An echo adds the path's round trip.
_RIPPLE_NS = 0.3


def _values(reading: Reading, _: tuple[float, float]) -> Values:
    step_rad_ns = 2.0 * np.pi * np.gradient(reading.frequency_hz) / 1e9
    delay_ns = real(-np.gradient(np.unwrap(np.angle(reading.wave))) / step_rad_ns)
    # A passive path does not lead. One that seems to has turned by more than half a turn a step.
    if np.median(delay_ns) < 0.0:
        delay_ns = delay_ns + 2.0 * np.pi / step_rad_ns
    # A difference has √2 of the noise, over two steps, or over one at either end.
    noise_ns = np.pad(np.full(len(delay_ns) - 2, np.sqrt(0.5)), 1, constant_values=np.sqrt(2.0))
    own_ns = {NOISE: noise_ns / step_rad_ns, GAIN: _RIPPLE_NS}
    echo_ns = 2.0 * np.abs(np.median(delay_ns)) + _RIPPLE_NS
    size = np.maximum(np.abs(reading.wave), SMALLEST_AMPLITUDE)
    sigmas_ns = [
        real(term.sigma / size * own_ns.get(term.source, echo_ns)) for term in reading.terms
    ]
    return symmetric(reading, delay_ns, sigmas_ns)


def _resolves(limit: Limit, phased: bool, step_hz: float) -> bool:
    """A delay of four times the limit must still turn the phase by less than a turn a step."""
    return phased and 4.0 * (limit.max or limit.min or 0.0) * 1e-9 * step_hz <= 1.0


QUANTITY = Quantity(
    "group_delay",
    msg("Group delay"),
    "ns",
    "conducting",
    "max",
    60,
    _values,
    two_sided=True,
    resolves=_resolves,
)

"""Whether a fixture can be taken off."""

from collections.abc import Sequence

import numpy as np

from circiso.core.arrays import to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.estimators.deembedding import holds_its_two_port
from circiso.core.findings import Finding
from circiso.core.limits import within
from circiso.core.text import band_text, frequency_text
from circiso.core.traces import Pair, PairTraces

# A measured arm may show this much gain, as an amplitude, and no arm loses more than this.
_MOST_GAIN = 1.01
_MOST_LOSS_DB = 20.0


def check_fixture(
    conditions: Conditions, band_hz: tuple[float, float], pairs: Sequence[Pair], *, phased: bool
) -> list[Finding]:
    """The refusals. `phased` says whether the readings have their phases at the outer planes."""
    if (fixture := conditions.fixture) is None:
        return []
    findings = [] if phased else [Finding.of("fixture_unusable.phase")]
    count, settings = len(conditions.topology.isolated_pairs()), [pair.setting for pair in pairs]
    derived = (conditions.connections, conditions.method) == ("one", 2)
    if derived or any(settings.count(each) < count for each in settings):
        findings.append(Finding.of("fixture_unusable.pairs"))
    for arm in fixture.arms:
        known_hz = arm.frequency_hz
        if not all(within(edge_hz, known_hz[0], known_hz[-1]) for edge_hz in band_hz):
            covered, band = band_text(known_hz[0], known_hz[-1]), band_text(*band_hz)
            findings.append(
                Finding.of("fixture_unusable.band", file=arm.name, covered=covered, band=band)
            )
            continue
        at_hz = np.array([*band_hz, *known_hz[within(known_hz, *band_hz)]])
        s = arm.on(at_hz)
        gain = np.linalg.norm(s, 2, axis=(1, 2))
        if gain.max() > _MOST_GAIN:
            frequency, gain_db = (
                frequency_text(at_hz[gain.argmax()]),
                -to_attenuation_db(gain.max()),
            )
            found = Finding.of(
                "fixture_unusable.active",
                file=arm.name,
                frequency=frequency,
                gain_db=float(gain_db),
            )
            findings.append(found)
        elif to_attenuation_db(s[:, (0, 1), (1, 0)]).max() > _MOST_LOSS_DB or not s.imag.any():
            findings.append(Finding.of("fixture_unusable.opaque", file=arm.name))
    return findings


def check_saved_fixture(traces: Sequence[PairTraces], conditions: Conditions) -> list[Finding]:
    """The same for traces that are measured already."""
    if conditions.fixture is None or not traces:
        return []
    frequency_hz = traces[0].frequency_hz
    phased = not conditions.sources.adapter_loss_db and all(
        holds_its_two_port(each, conditions) and np.array_equal(each.frequency_hz, frequency_hz)
        for each in traces
    )
    band_hz = conditions.band_hz or (float(frequency_hz[0]), float(frequency_hz[-1]))
    return check_fixture(conditions, band_hz, [each.pair for each in traces], phased=phased)

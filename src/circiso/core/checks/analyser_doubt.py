"""Readings that a fixture left on, or an extrapolated calibration, may have scaled.

Either acts on the forward path as it does on the isolated one. A passive device has no gain, so the
readings are too low by no more than the loss that the forward path shows.
"""

from collections.abc import Iterable

import numpy as np

from circiso.core.checks.joints import path_loss
from circiso.core.conditions import Conditions
from circiso.core.estimate import Part
from circiso.core.findings import Finding
from circiso.core.traces import PairTraces

ANALYSER_IN_DOUBT = "analyser_in_doubt"
FIXTURING_ON = "fixturing_on"
BAND_UNPROVEN = "calibration_band_unproven"


def analyser_doubt(
    traces: PairTraces, conditions: Conditions, known: Iterable[Finding]
) -> Part | None:
    """None if the analyser is not in doubt, or if the traces do not show the path's loss."""
    if not any(finding.code in (FIXTURING_ON, BAND_UNPROVEN) for finding in known):
        return None
    if (loss := path_loss(traces, None, conditions)) is None:
        return None
    # An unexplained loss counts whole already.
    plus_db = np.where(loss.unexplained, 0.0, np.maximum(loss.seen_db, 0.0))
    return Part("analyser_state", np.zeros(len(plus_db)), plus_db, np.ones(1, dtype=bool))

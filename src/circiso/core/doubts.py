"""What could have made a failing device read as a passing one."""

import numpy as np

from circiso.core import evidence
from circiso.core.arrays import Real, to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding, Severity
from circiso.core.fits import Rotation
from circiso.core.text import frequency_text, msg
from circiso.core.traces import PairTraces

_NOTABLE_LOSS_DB = 0.3


def doubts(
    traces: PairTraces, rotation: Rotation | None, isolation_db: Real, conditions: Conditions
) -> list[Finding]:
    """Reasons not to believe a result that would pass."""
    limit_db = conditions.limit_db(traces.frequency_hz)
    margin_db = np.maximum(isolation_db - limit_db, 0.0)
    if conditions.decision == "guarded":
        # Points under the limit are already in doubt, whatever the loss.
        margin_db[isolation_db < limit_db] = np.nan
    lossy = evidence.unexplained_loss_db(traces, rotation, conditions) > margin_db
    if lossy.any():
        text = msg(
            "at {frequency} the path loses more than the product's insertion_loss of "
            "{allowed_db:g} dB, by enough to explain a pass. Tighten the joints, and check the "
            "calibration and the load's stated VSWR.",
            frequency=frequency_text(float(traces.frequency_hz[lossy.argmax()])),
            allowed_db=conditions.insertion_loss_db,
        )
        return [Finding("path_lossy", "4.3", Severity.FAULT, text)]
    if rotation is not None and rotation.scatter is not None:
        # One wild reading can move a fit by about as much as the scatter it leaves.
        least_db = to_attenuation_db(rotation.leakage + 2.0 * rotation.scatter)
        wild = evidence.poor_fit(rotation) & (least_db < limit_db)
        if wild.any():
            text = msg(
                "at {frequency} the readings scatter by enough to explain a pass. Check that "
                "no cable moved, and measure again.",
                frequency=frequency_text(float(traces.frequency_hz[wild.argmax()])),
            )
            return [Finding("not_rotating", "6.2.2", Severity.FAULT, text)]
    return []


def overstated(
    traces: PairTraces, rotation: Rotation | None, conditions: Conditions
) -> list[Finding]:
    """Loss that leaves the verdict standing may still have raised the figure that is printed."""
    excess_db = float(evidence.unexplained_loss_db(traces, rotation, conditions).max())
    if excess_db < _NOTABLE_LOSS_DB:
        return []
    text = msg(
        "the path loses up to {excess_db:.1f} dB more than the product's insertion_loss. If that "
        "is a bad joint, the isolation reads as much too high. Tighten the joints.",
        excess_db=min(excess_db, evidence.DEAD_FORWARD_DB),
    )
    return [Finding("loss_high", "4.3", Severity.WARNING, text)]

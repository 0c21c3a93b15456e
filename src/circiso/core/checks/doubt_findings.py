"""What the account of doubt has to say: why a pass was withheld, and what to do about it."""

from circiso.core.arrays import Real
from circiso.core.checks.analyser_doubt import ANALYSER_IN_DOUBT
from circiso.core.checks.evidence import DEAD_FORWARD_DB
from circiso.core.checks.joints import PathLoss
from circiso.core.conditions import Conditions
from circiso.core.doubt import Account, widest_gap_hz
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.core.standard import ERROR_CLAUSE
from circiso.core.text import Text, band_text, frequency_text, msg
from circiso.core.verdict import Judgement

_NOTABLE_LOSS_DB = 0.3


def doubt_findings(account: Account, judgement: Judgement) -> list[Finding]:
    """Only a loss that was measured directly shows the measurement itself to be unsound."""
    conditions, withheld = account.conditions, dict(judgement.withheld)
    findings = []
    if account.loss is not None:
        explain = _direct_loss if account.loss.direct else _swing_deficit
        findings += explain(account.loss, judgement, conditions)
    for source, frequency_hz in withheld.items():
        if (reason := _reasons(frequency_text(frequency_hz)).get(source)) is not None:
            code, clause, text = reason
            findings.append(Finding(code, clause, Severity.WARNING, text))
    if "frequency_step" in withheld:
        findings += step_findings(account.traces.frequency_hz, conditions)
    if judgement.marginal and not withheld:
        findings.append(Finding.of("marginal", clause=ERROR_CLAUSE[conditions.method]))
    return findings


def _reasons(frequency: Text) -> dict[str, tuple[str, str, Text]]:
    """The code, clause and words for each source that may withhold a pass at this frequency."""
    scattered = msg(
        "at {frequency} the readings scatter by enough to explain a pass. Check that "
        "no cable moved, and measure again.",
        frequency=frequency,
    )
    drifted = msg(
        "at {frequency} the forward loss has grown since room temperature by enough to explain "
        "a pass. Look for frost, and use cables that keep their loss over temperature.",
        frequency=frequency,
    )
    doubted = msg(
        "at {frequency} the analyser's fixturing or unproven calibration is enough to explain "
        "a pass. Act on that warning, and measure again.",
        frequency=frequency,
    )
    studied = msg("the scatter that the bench's study found is enough to explain a pass.")
    return {
        "misfit": ("poor_fit", "6.2.2", scattered),
        "cable_drift": ("cables_drifted", "4.2.5", drifted),
        "analyser_state": (ANALYSER_IN_DOUBT, "4.3.4", doubted),
        "study": ("study_scatter", "", studied),
    }


def step_findings(frequency_hz: Real, conditions: Conditions) -> list[Finding]:
    """Says so if the points are too far apart for any device to pass."""
    if (gap_hz := widest_gap_hz(frequency_hz, conditions)) is None:
        return []
    return [
        Finding.of(
            "sparse_points.gap",
            gap=band_text(*gap_hz),
            step=frequency_text(conditions.max_step_hz or 0.0),
        )
    ]


def _direct_loss(loss: PathLoss, judgement: Judgement, conditions: Conditions) -> list[Finding]:
    if (frequency_hz := dict(judgement.withheld).get("path_loss")) is not None:
        return [
            Finding.of(
                "path_lossy.margin",
                frequency=frequency_text(frequency_hz),
                allowed_db=conditions.insertion_loss_db,
            )
        ]
    excess_db = float(loss.seen_db.max()) - loss.own_db
    if not loss.unexplained.any() or excess_db < _NOTABLE_LOSS_DB:
        return []
    return [Finding.of("loss_high.path", excess_db=min(excess_db, DEAD_FORWARD_DB))]


def _swing_deficit(loss: PathLoss, judgement: Judgement, conditions: Conditions) -> list[Finding]:
    deficit_db = float(loss.seen_db.max())
    in_doubt = judgement.verdict is Verdict.INDETERMINATE and conditions.decision == "guarded"
    if not loss.unexplained.any() and not (in_doubt and deficit_db > loss.own_db):
        return []
    text = msg(
        "the swing is up to {deficit_db:.1f} dB less than a load of VSWR {vswr:.3g} gives, and "
        "that counts against the margin: a lossy joint would do the same. Tighten the joints. If "
        "the load is better than stated, give sliding_load.measured_vswr, or set prove_joints in "
        "the procedure.",
        deficit_db=deficit_db,
        vswr=conditions.load_vswr,
    )
    code = "path_lossy" if "swing_deficit" in dict(judgement.withheld) else "loss_high"
    return [Finding(code, "4.3", Severity.WARNING, text)]

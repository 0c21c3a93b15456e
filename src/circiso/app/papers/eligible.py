"""Which of a lot's devices may be certified."""

from collections.abc import Iterable

from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.engine.lots.reference import unconfirmed_passes
from circiso.record.lot import LotRecord
from circiso.record.run import RunSummary
from circiso.record.standing import standing
from circiso.record.words import verdict_text
from circiso.reports.wording import struck_text
from circiso.store.store import Store


def eligibility(store: Store, lot: LotRecord) -> tuple[dict[str, RunSummary], dict[str, Text]]:
    """By serial: the passes that stand, and for each other device why it has none."""
    histories: dict[str, list[RunSummary]] = {}
    for run in (run for run in lot.runs if run.serial and run.origin != "recomputed"):
        histories.setdefault(run.serial or "", []).append(run)
    finals = {device.serial: device.final for device in lot.devices}
    waiting = {run.id for run in unconfirmed_passes(store, lot)}
    passes, refused = {}, {}
    for serial, runs in histories.items():
        final = finals.get(serial)
        if final is None or standing(final, runs).kind != "current":
            refused[serial] = _why_no_verdict(runs)
        elif final.verdict is not Verdict.PASS:
            refused[serial] = verdict_text(final.verdict)
        elif final.id in waiting:
            refused[serial] = msg("the reference has not confirmed its pass yet")
        else:
            passes[serial] = final
    return passes, refused


def _why_no_verdict(runs: list[RunSummary]) -> Text:
    last = runs[-1]
    if any(run.is_reference for run in runs):
        return msg("reference")
    if mark := struck_text(last) or standing(last, runs).mark:
        return mark
    return verdict_text(last.verdict) if last.finished_at else msg("INTERRUPTED")


def refusals(
    serials: Iterable[str], passes: dict[str, RunSummary], refused: dict[str, Text]
) -> dict[str, Text]:
    """Those of these serials that have no pass that stands, each with its reason."""
    unknown = msg("not measured in this lot")
    return {serial: refused.get(serial, unknown) for serial in serials if serial not in passes}

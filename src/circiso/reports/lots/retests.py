"""The retests of a lot's failed devices."""

from collections.abc import Sequence

from circiso.core.text import Text, msg
from circiso.record.lot import LotRecord
from circiso.record.retests import reason_in, retests
from circiso.record.run import Run
from circiso.reports.layout import Block, Heading, Table, Words
from circiso.reports.wording import ABSENT, Wording


def retests_section(say: Wording, lot: LotRecord, setups: Sequence[Run]) -> list[Block]:
    """Nothing if there are none. One whose failure was voided since is known by its reason."""
    reasons = {run.id: reason_in(run.setup_findings) for run in setups}
    listed = {run.id for run in retests(lot.runs)}
    rows: list[list[Words]] = []
    for run in lot.runs:
        if (reason := reasons.get(run.id)) or run.id in listed:
            why = say(reason) if isinstance(reason, Text) else say.given(reason)
            who = run.operator or ABSENT
            rows.append(
                [run.serial or ABSENT, say.moment(run.started_at), who, why, say.verdict(run)]
            )
    headers = say.all(msg("Serial"), msg("Time"), msg("Operator"), msg("Reason"), msg("Outcome"))
    table = Table(headers, rows, [2.8, 3.2, 3, 6, 3], left=(0, 2, 3))
    return [Heading(say(msg("Retests of failed devices"))), table] if rows else []

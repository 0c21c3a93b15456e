"""One pair again after a bad connection: a retest that takes the other pairs from the first try.

The first try stays in the record as the run that it was, with its verdict.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from circiso.core.findings import Finding, Severity, having
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.core.traces import Pair
from circiso.engine.planning.plan import Plan
from circiso.errors import InputError
from circiso.record.run import Measurement, Run
from circiso.record.words import verdict_text
from circiso.store.store import Store

_REPEATED, _CARRIED = "pair_repeated", "pair_carried"


def repeatable(run: Run, plan: Plan) -> list[Pair]:
    """The connections of a finished run that may be made again; each only once.

    None after a fault of the bench, which may have spoilt any pair.
    """
    by_hand = plan.conditions.connections == "each" and plan.setup.bench.matrix is None
    faults = having(Severity.FAULT, run.closing_findings)
    if not by_hand or faults or plan.setup.product.temperatures or run.is_reference:
        return []
    spent = [f.text.values["pair"] for f in run.setup_findings if f.code == _REPEATED]
    made = dict.fromkeys(_connection(each.pair) for each in run.pairs)
    return [pair for pair in made if pair.label not in spent]


def carried_over(measurements: Iterable[Measurement]) -> list[Measurement]:
    """Those whose exchanges are in an earlier run's transcript."""
    return [each for each in measurements if any(f.code == _CARRIED for f in each.findings)]


@dataclass(frozen=True)
class Repeat:
    """The run that has just ended, and the connection of it to make again."""

    first: Run
    pair: Pair

    def require_allowed(self, serial: str, plan: Plan, store: Store) -> None:
        """The first try may have been voided, renamed or withdrawn since it was shown."""
        stored = store.load(self.first.id)
        stands = stored.serial == serial and not (stored.withdrawn or stored.in_doubt)
        if not stands or self.pair not in repeatable(self.first, plan):
            text = msg(
                "Pair {pair} cannot be repeated by itself. Measure the whole device again.",
                pair=self.pair.label,
            )
            raise InputError(text)

    def findings(self) -> list[Finding]:
        """For the report: this repeat, after those that led up to it."""
        tries = [each for each in self.first.pairs if _connection(each.pair) == self.pair]
        earlier = [each for each in self.first.setup_findings if each.code == _REPEATED]
        return [
            *earlier,
            Finding.of(
                "pair_repeated.asked",
                pair=self.pair.label,
                reading_db=min(each.worst.value for each in tries),
                run=self.first.id,
                verdict=verdict_text(self.first.verdict),
            ),
        ]

    def carried(self) -> list[Measurement]:
        """A pair that failed is carried too: only the one connection gets a new try."""
        return [
            self._marked(measured)
            for measured, result in zip(self.first.measurements, self.first.pairs, strict=True)
            if _connection(result.pair) != self.pair and result.verdict is not Verdict.ERROR
        ]

    def _marked(self, measured: Measurement) -> Measurement:
        findings = [finding for finding in measured.findings if finding.code != "resumed"]
        if not carried_over([measured]):
            findings.append(
                Finding.of("pair_carried", pair=measured.traces.pair.label, run=self.first.id)
            )
        return replace(measured, findings=tuple(findings))


def _connection(pair: Pair) -> Pair:
    """Several states may have been read through the same joints."""
    return Pair(pair.source, pair.target)

"""How each quantity spreads over a lot, and what its devices fail on."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property

from circiso.core.arrays import Real, real
from circiso.core.quantities import quantities
from circiso.core.result import Verdict
from circiso.core.statistics import Capability, capability
from circiso.core.text import Text, msg
from circiso.record.document import Document
from circiso.record.rows import failed_lines, with_unit
from circiso.record.run import RunSummary


@dataclass(frozen=True)
class Spread:
    """One quantity's least margin on each device, by serial and in the quantity's unit."""

    quantity: str
    by_serial: dict[str, float]

    @property
    def margins(self) -> Real:
        return real(list(self.by_serial.values()))

    @cached_property
    def capability(self) -> Capability | None:
        return capability(self.margins)

    @property
    def title(self) -> Text:
        return quantities()[self.quantity].title

    @property
    def axis_title(self) -> Text:
        return with_unit(msg("Margin"), self.quantity)

    def document(self) -> Document:
        found = self.capability
        margin = found and {key.removesuffix("_db"): value for key, value in asdict(found).items()}
        return {"unit": quantities()[self.quantity].unit or None, "margin": margin}


def spreads_of(runs: Iterable[RunSummary]) -> list[Spread]:
    """One for each quantity that has a limit."""
    found: dict[str, dict[str, float]] = {name: {} for name in quantities()}
    for run in runs:
        serial = run.serial or run.id
        for line in run.lines:
            if (margin := line.worst.margin) is not None:
                own = found[line.quantity]
                own[serial] = min(margin, own.get(serial, margin))
    return [Spread(name, own) for name, own in found.items() if own]


def causes_of(runs: Iterable[RunSummary]) -> dict[str, int]:
    """How many runs failed on each quantity, the commonest first. `other` is on none that shows."""
    counts: Counter[str] = Counter()
    for run in (run for run in runs if run.verdict is Verdict.FAIL):
        counts.update(list(dict.fromkeys(each.quantity for each in failed_lines(run))) or ["other"])
    return dict(counts.most_common())


def cause_title(cause: str) -> Text:
    """Of a key of `causes_of`."""
    return quantities()[cause].title if cause in quantities() else msg("Other")

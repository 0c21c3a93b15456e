"""What a lot's report needs of its runs, gathered one run at a time so that no traces are kept."""

from dataclasses import dataclass, field, replace

from circiso.core.conditions import Conditions
from circiso.core.findings import Finding, Severity
from circiso.core.text import Text
from circiso.record.codec import identity
from circiso.record.rows import interval_title
from circiso.record.run import CORRECTED, Run
from circiso.reports.practice import Fact, practice

_GRAVE = (Severity.FAULT, Severity.REFUSAL)


@dataclass
class Remark:
    """Findings of one kind: the first of them, whether the others say the same, and on whom."""

    first: Finding
    alike: bool = True
    serials: dict[str, None] = field(default_factory=dict)


@dataclass
class LotDetails:
    """`setups` are the runs without their traces; `causes`, by run, say why it has no verdict."""

    setups: list[Run] = field(default_factory=list)
    practice: list[Fact] = field(default_factory=list)
    causes: dict[str, list[Finding]] = field(default_factory=dict)
    # By run, what its intervals are.
    intervals: dict[str, Text] = field(default_factory=dict)
    remarks: dict[tuple[str, Severity, str], Remark] = field(default_factory=dict)
    _conditions: dict[bytes, Conditions] = field(default_factory=dict)

    def add(self, run: Run) -> None:
        """A recomputed run was not measured, and has no part in the lot."""
        if run.origin == "recomputed":
            return
        self.setups.append(self._setup(run))
        self.practice += [fact for fact in practice(run) if fact not in self.practice]
        self.intervals[run.id] = interval_title(run, run.pairs)
        findings = findings_of(run)
        self.causes[run.id] = [each for each in findings if each.severity in _GRAVE]
        # A void run says nothing of the lot, and amendments and retests have their sections.
        for each in (
            ()
            if run.voided
            else (f for f in findings if f.code not in (CORRECTED, "retest_reason"))
        ):
            kind = each.code, each.severity, _wording(each.text)
            remark = self.remarks.setdefault(kind, Remark(each))
            remark.alike &= each.text == remark.first.text
            remark.serials[run.serial or run.id] = None

    def _setup(self, run: Run) -> Run:
        """It shares what is equal with the others, or thousands of them would fill the memory."""
        shared = {}
        for name in ("specs", "instruments", "setup_findings"):
            own, latest = getattr(run, name), (getattr(each, name) for each in self.setups[-9:])
            shared[name] = next((each for each in latest if each == own), own)
        conditions = self._conditions.setdefault(identity(run.conditions), run.conditions)
        return replace(run, measurements=(), result=None, conditions=conditions, **shared)


def findings_of(run: Run) -> list[Finding]:
    """With those of an unfinished run's pairs, which no result has gathered."""
    unfinished = [f for each in run.measurements for f in each.findings] * (run.result is None)
    return [*run.findings, *unfinished]


def _wording(text: Text) -> str:
    """The templates without their figures. Those of a pair's finding hold no pair either."""
    inner = (_wording(value) for value in text.values.values() if isinstance(value, Text))
    return text.template + "".join(each for each in inner if not each.startswith("{value"))

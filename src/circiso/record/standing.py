"""What a stored run is worth now, by what was added to it and by its device's other runs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.record.run import IN_DOUBT, RunSummary, disqualifying
from circiso.record.words import verdict_text

Kind = Literal[
    "altered",
    "void",
    "withdrawn",
    "repeated",
    "reference",
    "disputed",
    "superseded",
    "doubted",
    "current",
]


@dataclass(frozen=True)
class Standing:
    """`by` is the run to look at instead, and `findings` say why.

    A repeated run has another's readings. A disputed one came to its device by a correction, and
    would have overturned what that device had shown. A doubted one would be current, but for a
    failed morning check.
    """

    kind: Kind
    findings: tuple[Finding, ...] = ()
    by: str | None = None

    @property
    def struck(self) -> bool:
        """Whether its verdict must not be used, or even shown."""
        return self.kind in ("altered", "void", "withdrawn")

    @property
    def mark(self) -> Text | None:
        """A word for a listing, beside a verdict that is shown."""
        return {
            "repeated": msg("recomputed"),
            "reference": msg("reference"),
            "disputed": msg("disputed"),
            "superseded": msg("superseded"),
            "doubted": msg("in doubt"),
        }.get(self.kind)


def standing(run: RunSummary, history: Sequence[RunSummary] = ()) -> Standing:
    """`history` is the device's runs, oldest first. Without it a run speaks only for itself."""
    now = _among(run, history)
    if now.struck or not run.in_doubt:
        return now
    doubt = next(finding for finding in run.remarks if finding.code == IN_DOUBT)
    kind = "doubted" if now.kind == "current" else now.kind
    return replace(now, kind=kind, findings=(*now.findings, doubt))


def _among(run: RunSummary, history: Sequence[RunSummary]) -> Standing:
    if why := tuple(disqualifying(run.remarks)):
        return Standing("altered" if run.altered else "void" if run.voided else "withdrawn", why)
    if run.origin == "recomputed":
        source = next((each for each in history if each.id == run.parent), None)
        later = source and _among(source, [each for each in history if each.id != run.id])
        if later and later.kind in ("superseded", "disputed", "repeated") and later.findings:
            return Standing("repeated", later.findings, later.by)
        return Standing("repeated", by=run.parent)
    if run.is_reference:
        return Standing("reference")
    device = [each for each in history if run.serial and each.serial == run.serial]
    if any(each.is_reference for each in device):
        found = Finding.of("reference_not_counted", run=run.id, serial=run.serial)
        return Standing("reference", (found,))
    if rival := _rival(run, device):
        found = Finding.of("serial_clash", run=run.id, serial=run.serial, other=rival.id)
        return Standing("disputed", (found,), rival.id)
    own = own_runs(device)
    ids = [each.id for each in own]
    after = own[ids.index(run.id) + 1 :] if run.id in ids else []
    if doubt := overturning([run, *after]):
        return Standing("superseded", (Finding.of("superseded.doubt", run=doubt.id),), doubt.id)
    if last := next((each for each in reversed(after) if each.is_valid), None):
        found = Finding.of("superseded.retest", run=last.id, verdict=verdict_text(last.verdict))
        return Standing("superseded", (found,), last.id)
    return Standing("current")


def standings(runs: Sequence[RunSummary]) -> dict[str, Standing]:
    """Of each run by its id, as far as these runs tell."""
    devices = _by_device(runs)
    return {run.id: standing(run, devices[run.device]) for run in runs}


def own_runs(runs: Sequence[RunSummary]) -> list[RunSummary]:
    """The devices' own tests, whatever came of them, but for the void and the disputed ones."""
    devices = _by_device(runs)
    references = {run.device for run in runs if run.is_reference}
    return [
        run
        for run in runs
        if not (run.device in references or run.origin == "recomputed" or run.voided)
        and _rival(run, devices[run.device]) is None
    ]


def overturning(runs: Sequence[RunSummary]) -> RunSummary | None:
    """Of one device's own runs, a later one that keeps its last verdict from counting.

    That is an altered run, which may have failed, or a retest that was stopped after a failed pair.
    """
    last = max((at for at, run in enumerate(runs) if run.is_valid), default=None)
    if last is None:
        return None
    for run in runs[last + 1 :]:
        failing = run.shows_failure and not run.withdrawn
        if run.altered or (failing and runs[last].verdict is not Verdict.FAIL):
            return run
    return None


def open_clashes(runs: Sequence[RunSummary]) -> list[Finding]:
    """One for each disputed run whose device has not been measured since."""
    found: list[Finding] = []
    devices = _by_device(runs)
    for run in (run for run in runs if run.corrected_at):
        now = _among(run, devices[run.device])
        if now.kind == "disputed" and now.by == _evidence(devices[run.device])[-1].id:
            found += now.findings
    return found


def _by_device(runs: Iterable[RunSummary]) -> dict[object, list[RunSummary]]:
    devices: dict[object, list[RunSummary]] = {}
    for run in runs:
        devices.setdefault(run.device, []).append(run)
    return devices


def _may_be_disputed(run: RunSummary) -> bool:
    return run.corrected_at is not None and run.is_valid and not run.shows_failure


def _evidence(device: Sequence[RunSummary]) -> list[RunSummary]:
    """The runs that say something of a device, and that no correction can have done a favour."""
    return [
        run
        for run in device
        if not (run.voided or run.origin == "recomputed" or _may_be_disputed(run))
        and (run.is_valid or run.altered or (run.shows_failure and not run.withdrawn))
    ]


def _rival(run: RunSummary, device: Sequence[RunSummary]) -> RunSummary | None:
    """The device's last word when a correction gave it this run, unless that was a pass."""
    if run.corrected_at is None or not _may_be_disputed(run):
        return None
    place = {each.id: at for at, each in enumerate(device)}
    known = [
        each
        for each in _evidence(device)
        if place[each.id] < place.get(run.id, 0) or each.started_at <= run.corrected_at
    ]
    return known[-1] if known and known[-1].verdict is not Verdict.PASS else None

"""The sections that a device's report and a lot's share. Each takes all the runs it speaks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from circiso.core.conditions import Conditions
from circiso.core.findings import Finding, Severity
from circiso.core.text import Text, band_text, joined, msg
from circiso.instruments.roles import role_text
from circiso.record.run import Run, now
from circiso.record.words import severity_text
from circiso.reports.layout import (
    Block,
    Facts,
    Heading,
    Note,
    Report,
    Signatures,
    Table,
    Tone,
    Toned,
    Words,
)
from circiso.reports.wording import ABSENT, Wording, each_once
from circiso.specs.base import Spec
from circiso.specs.procedure import Procedure
from circiso.version import __version__

SpecT = TypeVar("SpecT", bound=Spec)

_SEVERITY_TONES: dict[Severity, Tone] = {Severity.NOTE: "plain", Severity.WARNING: "doubt"}


@dataclass
class Rows:
    """Facts in the making. A name that is given again gathers its different values."""

    say: Wording
    _values: dict[str, dict[str, None]] = field(default_factory=dict)

    def add(self, name: Text, value: Text | str | None) -> None:
        if value:
            words = self.say(value) if isinstance(value, Text) else value
            self._values.setdefault(self.say(name), {})[words] = None

    def facts(self) -> Facts:
        return Facts([(name, "\n".join(values)) for name, values in self._values.items()])


def spec_of(run: Run, kind: type[SpecT]) -> SpecT | None:
    """A run from files may have none."""
    try:
        return kind.model_validate(run.specs[kind.__name__.lower()])
    except (KeyError, ValueError):
        return None


def stated(runs: Iterable[Run], spec: str, key: str) -> str:
    """What the runs' spec files say under one key; empty if they say nothing."""
    return each_once(run.specs.get(spec, {}).get(key) for run in runs)


def framed(
    say: Wording, title: Text, subtitle: Text, simulated: bool, blocks: list[Block]
) -> Report:
    made_at = now()
    made = msg("Made by circiso {version} on {day}", version=__version__, day=say.day(made_at))
    return Report(
        say.language,
        say(title),
        say(subtitle),
        say.banner(simulated),
        say(made),
        say(msg("Page {page} of {pages}", page="{page}", pages="{pages}")),
        made_at,
        blocks,
    )


def method_section(say: Wording, runs: Sequence[Run]) -> list[Block]:
    rows = Rows(say)
    for run in runs:
        conditions = run.conditions
        rows.add(msg("Method"), _method_text(conditions))
        rows.add(msg("Band"), _band(run))
        rows.add(msg("Limit"), _limits_text(conditions))
        if conditions.limits:
            rows.add(msg("Decision rule"), _rule_text(conditions))
        if conditions.probability != 0.95:
            rows.add(msg("Probability of the stated error"), say.number(conditions.probability))
        if (procedure := spec_of(run, Procedure)) and not procedure.frequencies_hz:
            rows.add(msg("Sweep"), _sweep_text(procedure))
        rows.add(msg("Load's VSWR"), say.number(conditions.load_vswr, ".4g"))
        if loss_db := conditions.sources.adapter_loss_db:
            rows.add(msg("Adapters' loss subtracted, formula (1), dB"), say.number(loss_db))
        if conditions.known_load is not None:
            rows.add(msg("Load characterised on"), say.day(conditions.known_load.measured_at))
    for name, key in (
        (msg("Air temperature, °C"), "temperature_c"),
        (msg("Humidity, %"), "humidity_percent"),
        (msg("Pressure, kPa"), "pressure_kpa"),
    ):
        rows.add(name, _span(say, [getattr(run.climate, key) for run in runs]))
    return [Heading(say(msg("Method and conditions"))), rows.facts()]


def _span(say: Wording, values: Sequence[float | None]) -> str:
    known = [value for value in values if value is not None]
    if not known:
        return say.given(None)
    span = each_once((say.number(round(end, 1)) for end in (min(known), max(known))), " … ")
    whole = len(known) == len(values)
    return span if whole else say(msg("{span}; not recorded for some runs", span=span))


def _method_text(conditions: Conditions) -> Text:
    if conditions.method == 1:
        return msg("GOST R 71433-2024, method 1 (section 5): fixed load")
    if conditions.search == "step":
        return msg("GOST R 71433-2024, method 2 (section 6): sliding load")
    return msg("GOST R 71433-2024, method 2 (section 6): sliding load, fitted over its phase")


def _band(run: Run) -> Text | None:
    if run.conditions.band_hz is not None:
        return band_text(*run.conditions.band_hz)
    return next((band_text(p.frequency_hz[0], p.frequency_hz[-1]) for p in run.pairs), None)


def _limits_text(conditions: Conditions) -> Text:
    parts = [
        msg(
            "isolation at least {limit:g} dB over {band}",
            limit=limit.isolation_db,
            band=band_text(limit.start_hz, limit.stop_hz),
        )
        for limit in conditions.limits
    ]
    rule = conditions.corrected
    if rule.max_insertion_loss_db is not None:
        parts.append(msg("insertion loss at most {limit:g} dB", limit=rule.max_insertion_loss_db))
    if rule.max_vswr is not None:
        parts.append(msg("VSWR at most {limit:g}", limit=rule.max_vswr))
    return joined(parts) if parts else msg("no limit given")


def _rule_text(conditions: Conditions) -> Text:
    rule = msg(
        "simple acceptance: the worst point is compared with the limit, and its margin must cover "
        "any unexplained loss or scatter"
    )
    if conditions.decision == "guarded":
        rule = msg("guarded: a result inside the zone of doubt is indeterminate")
    if conditions.corrected.decides:
        return msg(
            "{rule}; the load-corrected result decides, at P = {probability:g}",
            rule=rule,
            probability=conditions.corrected.probability,
        )
    return rule


def _sweep_text(procedure: Procedure) -> Text:
    points = msg("frequency points: {count}", count=procedure.points)
    positions = msg("positions of the load: {count}", count=procedure.position_count)
    return joined([points, positions], "; ") if procedure.method == 2 else points


def instruments_section(say: Wording, runs: Sequence[Run]) -> list[Block]:
    heading = Heading(say(msg("Instruments and equipment")))
    rows: dict[tuple[Words, ...], None] = {}
    for run in runs:
        for each in run.instruments:
            until = each.verified_until
            verified = say.day(until) if until else Toned(say.given(None), "doubt")
            if until and each.certificate:
                number = say(msg("certificate {number}", number=each.certificate))
                verified = f"{say.day(until)}\n{number}"
            role = say(role_text(each.role))
            role = role[:1].upper() + role[1:]
            rows[role, each.name or ABSENT, each.serial or ABSENT, verified] = None
    if not rows:
        return [heading, Note(say(msg("The instruments were not recorded.")))]
    headers = say.all(msg("Role"), msg("Type"), msg("Serial"), msg("Verified until"))
    return [heading, Table(headers, list(rows), [4, 6, 3.5, 4.5], left=(0, 1))]


def findings_section(say: Wording, findings: Iterable[Finding]) -> list[Block]:
    gravest_first = sorted(findings, key=lambda each: -list(Severity).index(each.severity))
    rows: dict[tuple[Words, ...], None] = {}
    for each in gravest_first:
        kind = Toned(say(severity_text(each.severity)), _SEVERITY_TONES.get(each.severity, "fail"))
        rows[kind, each.clause or ABSENT, say(each.text)] = None
    heading = Heading(say(msg("Findings")))
    if not rows:
        return [heading, Note(say(msg("There are none.")))]
    headers = say.all(msg("Kind"), msg("Clause"), msg("Finding"))
    return [heading, Table(headers, list(rows), [3.3, 1.5, 13.2], left=(0, 2))]


def signatures(say: Wording, operators: Iterable[str | None]) -> Signatures:
    names = list(dict.fromkeys(filter(None, operators))) or [""]
    rows = [(say(msg("Measured by")), name) for name in names]
    return Signatures(
        [*rows, (say(msg("Checked by")), "")],
        say.all(msg("signature"), msg("name"), msg("date")),
    )

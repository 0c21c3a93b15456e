"""The sections that a device's report and a lot's share. Each takes all the runs it speaks for."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from circiso.core.arrays import to_vswr
from circiso.core.checks.temperature import celsius_text
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding, Severity
from circiso.core.findings.merging import said_once
from circiso.core.limits import ISOLATION, Limit
from circiso.core.result import Point
from circiso.core.text import Text, band_text, joined, msg
from circiso.core.traces import Pair
from circiso.record.rows import limit_words, quantity_title
from circiso.record.run import InstrumentRecord, Run, now
from circiso.record.words import severity_text
from circiso.reports.attestation import end_mark
from circiso.reports.climate import climate_facts
from circiso.reports.layout import (
    Block,
    Facts,
    Heading,
    Note,
    Report,
    Table,
    Tone,
    Toned,
    Words,
)
from circiso.reports.practice import Fact
from circiso.reports.statements import statement
from circiso.reports.wording import ABSENT, Wording, each_once
from circiso.specs.base import Spec
from circiso.specs.sections.equipment import MANUAL, role_text
from circiso.version import __version__

SpecT = TypeVar("SpecT", bound=Spec)

_ENGLISH = re.compile(r" \(X axis\)|-series| [a-z][a-z-]*\b")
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

    def extend(self, facts: Iterable[tuple[Text, Text | str | None]]) -> None:
        for name, value in facts:
            self.add(name, value)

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
    """A whole report, with its title, banner and footer."""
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
        [*blocks, end_mark(say)],
    )


def method_section(say: Wording, runs: Sequence[Run], practice: Iterable[Fact]) -> list[Block]:
    """The method, the limits and the climate."""
    rows = Rows(say)
    rows.extend(practice)
    for run in runs:
        conditions = run.conditions
        rows.add(msg("Band"), _band(run))
        rows.add(msg("Limit"), _limits_text(conditions, say))
        if conditions.limits:
            rows.add(msg("Decision rule"), rule_text(conditions))
        if conditions.probability != 0.95:
            rows.add(msg("Probability of the stated error"), say.number(conditions.probability))
        if conditions.method == 1 and not conditions.topology.is_isolator:
            rows.add(msg("Load's VSWR"), say.number(conditions.load_vswr, ".4g"))
        elif conditions.method == 2:
            rows.add(msg("Load's VSWR, rotating part"), say.number(conditions.load_vswr, ".4g"))
        if conditions.residual_gamma:
            residual_vswr = to_vswr(conditions.residual_gamma)
            rows.add(msg("Load's VSWR, fixed part"), say.number(residual_vswr, ".4g"))
        if loss_db := conditions.sources.adapter_loss_db:
            rows.add(msg("Adapters' loss subtracted, formula (1), dB"), say.number(loss_db))
        if conditions.known_load is not None:
            rows.add(msg("Load characterised on"), say.day(conditions.known_load.measured_at))
        if (study := conditions.study) is not None:
            text = msg(
                "{name} of {day}; standard deviation {deviation_db:.2f} dB",
                name=study.name,
                day=say.day(study.day),
                deviation_db=study.deviation_db,
            )
            rows.add(msg("Study of the bench"), text)
    rows.extend(climate_facts(say, runs))
    return [Heading(say(msg("Method and conditions"))), rows.facts()]


def _band(run: Run) -> Text | None:
    if run.conditions.band_hz is not None:
        return band_text(*run.conditions.band_hz)
    return next((band_text(p.frequency_hz[0], p.frequency_hz[-1]) for p in run.pairs), None)


def _limit_text(limit: Limit, say: Wording) -> Text:
    point = Point(0.0, 0.0, min=limit.min, max=limit.max)
    ports = "" if limit.ports is None else f" {Pair(*limit.ports).label}"
    state = "" if limit.state is None else f" ({limit.state})"
    text = msg(
        "{quantity}{which}: {limit} over {band}",
        quantity=quantity_title(limit.quantity),
        which=ports + state,
        limit=limit_words(point, say.language),
        band=band_text(*limit.band_hz),
    )
    at_c = limit.temperature_c
    return text if at_c is None else joined([celsius_text(at_c), text], ": ")


def _limits_text(conditions: Conditions, say: Wording) -> Text:
    # A product that has temperatures gives each its limit on isolation.
    steps_c = {each.temperature_c for each in conditions.limits if each.quantity == ISOLATION}
    shown = [
        each
        for each in conditions.limits
        if each.temperature_c is not None
        or not any(
            replace(each, temperature_c=at_c) in conditions.limits for at_c in steps_c - {None}
        )
    ]
    parts = [_limit_text(limit, say) for limit in shown]
    return joined(parts) if parts else msg("no limit given")


def rule_text(conditions: Conditions) -> Text:
    """The decision rule in words."""
    rule = msg(
        "simple acceptance: the worst point is compared with the limit, and its margin must cover "
        "any unexplained loss or scatter"
    )
    if conditions.decision == "guarded":
        rule = msg("guarded: a result inside the guard band is indeterminate")
    if conditions.corrected.decides:
        return msg(
            "{rule}; the load-corrected result decides, at P = {probability:g}",
            rule=rule,
            probability=conditions.corrected.probability,
        )
    return rule


def instruments_section(say: Wording, runs: Sequence[Run]) -> list[Block]:
    """The instruments and their verifications."""
    heading = Heading(say(msg("Instruments and equipment")))
    rows: dict[tuple[Words, ...], None] = {}
    for run in runs:
        for each in run.instruments:
            until = each.verified_until
            verified = say.day(until) if until else Toned(say.given(None), "doubt")
            if until and each.certificate:
                number = say(msg("certificate {number}", number=each.certificate))
                verified = f"{say.day(until)}\n{number}"
            is_meter = each.role == "analyser" and each.driver in (MANUAL, "hp8757")
            role = say(msg("swept-frequency meter") if is_meter else role_text(each.role))
            role = role[:1].upper() + role[1:]
            named = _type(say, run, each), say.given(each.serial)
            if each.is_simulator:
                mark = say(msg("SIMULATED"))
                named = named[0].replace("SIMULATED", mark), named[1].replace("SIMULATED", mark)
            rows[role, *named, verified] = None
    if not rows:
        return [heading, Note(say(msg("The instruments were not recorded.")))]
    headers = say.all(msg("Role"), msg("Type"), msg("Serial"), msg("Verified until"))
    return [heading, Table(headers, list(rows), [4, 6, 3.5, 4.5], left=(0, 1))]


def _type(say: Wording, run: Run, instrument: InstrumentRecord) -> str:
    """Where nobody named it, the record has only its driver's name or its profile's title."""
    name, profiles = instrument.name, run.specs.get("profiles", {})
    if name == profiles.get(instrument.role, {}).get("title"):
        if instrument.driver == MANUAL:
            return say(msg("moved by hand"))
        # Makers and models are the same in any language; the words between them are not.
        return name if say.language == "en" else _ENGLISH.sub("", name.replace(" or ", " / "))
    return say.given(None if name == instrument.driver else name)


def findings_section(say: Wording, findings: Iterable[Finding]) -> list[Block]:
    """A run of an earlier release holds a finding for each pair, and these are said once too."""
    return findings_table(say, [(each, statement(each.text, say)) for each in said_once(findings)])


def findings_table(say: Wording, stated: Iterable[tuple[Finding, str]]) -> list[Block]:
    """Each finding with the words for it, the most severe first."""
    most_severe_first = sorted(stated, key=lambda each: -list(Severity).index(each[0].severity))
    rows: dict[tuple[Words, ...], None] = {}
    for each, words in most_severe_first:
        kind = Toned(say(severity_text(each.severity)), _SEVERITY_TONES.get(each.severity, "fail"))
        rows[kind, each.clause or ABSENT, words] = None
    heading = Heading(say(msg("Findings")))
    if not rows:
        return [heading, Note(say(msg("There are none.")))]
    headers = say.all(msg("Kind"), msg("Clause"), msg("Finding"))
    return [heading, Table(headers, list(rows), [3.3, 1.5, 13.2], left=(0, 2))]

"""The report of a study of the bench (протокол исследования измерительного процесса)."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.record.run import Run
from circiso.reports import attestation, sections
from circiso.reports.layout import Block, Heading, Note, Picture, Report
from circiso.reports.practice import practice
from circiso.reports.statements import statement
from circiso.reports.wording import Wording, each_once
from circiso.specs.sections.laboratory import Laboratory
from circiso.specs.sections.papers import read_logo
from circiso.studies.outcome import Outcome
from circiso.studies.reports.charts import study_charts
from circiso.studies.reports.results import (
    anova_table,
    readings_table,
    result_tables,
    study_conclusion,
)
from circiso.studies.statistics.gauge import GaugeRr
from circiso.studies.study import Study, kind_text


def study_report(outcome: Outcome, say: Wording) -> Report:
    """What the report of a study says, in no format yet."""
    study, found = outcome.study, outcome.statistics
    laboratory = (study.bench and study.bench.laboratory) or attestation.laboratory_of(study.runs)
    blocks = [
        *_identity(study, laboratory, say),
        *_practice(study, say),
        Heading(say(msg("Results of the study"))),
        *result_tables(outcome, say),
        *(anova_table(found, study.pool_above, say) if isinstance(found, GaugeRr) else ()),
        *sections.findings_section(say, outcome.findings),
        Heading(say(msg("Conclusion"))),
        study_conclusion(outcome, say),
        *attestation.signatures(say, study.operators, laboratory),
        Heading(say(msg("Annex. Plots")), annex=True),
        Picture(partial(study_charts, outcome, say)),
        Heading(say(msg("Annex. Readings")), annex=True),
        readings_table(study, say),
        *(Note(statement(source, say)) for source in study.sources),
    ]
    title = msg("Study report No. {name}", name=attestation.report_number(laboratory, study.name))
    subtitle = msg(
        "{kind}: measurement of isolation by GOST R 71433-2024", kind=kind_text(study.kind)
    )
    report = sections.framed(say, title, subtitle, study.simulated, blocks)
    # A study may come from a table, with no run that had the store keep its logo.
    with suppress(InputError):
        report = replace(report, logo=read_logo(laboratory.logo) if laboratory.logo else None)
    return report


def _identity(study: Study, laboratory: Laboratory, say: Wording) -> list[Block]:
    rows = sections.Rows(say)
    rows.add(msg("Revision of the report"), str(1 + study.voided + study.corrected))
    rows.extend(attestation.issuer_facts(say, laboratory))
    rows.add(
        msg("Product"), say.given(each_once([study.product, *(r.product for r in study.runs)]))
    )
    benches = [study.bench.name if study.bench else None, *(run.bench for run in study.runs)]
    rows.add(msg("Station"), say.given(each_once(benches)))
    days = [study.runs[0].started_at.date(), study.day] if study.runs else [study.day]
    dated = msg("Date of the study") if study.dated else msg("Date of calculation")
    rows.add(dated, each_once(map(say.day, days), " … "))
    rows.add(msg("Lot"), each_once(run.lot for run in study.runs))
    rows.add(msg("Devices"), each_once(study.devices))
    rows.add(msg("Operators"), say.given(each_once(study.operators)))
    rows.add(msg("Number of readings"), str(len(study.readings)))
    rows.add(msg("Course of the study"), _course(study))
    if not study.runs:
        for method in filter(None, study.methods):
            rows.add(msg("Method"), msg("Method {method}", method=method))
        if study.limit_db is not None:
            rows.add(msg("Limit"), msg("≥ {limit:g} dB", limit=study.limit_db))
    digest = msg("Digest of the record, SHA-256: {digest}", digest=say.given(study.digest))
    return [
        Heading(say(msg("General"))),
        rows.facts(),
        Note(say(digest)),
        *attestation.software_note(say, study.runs),
    ]


def _course(study: Study) -> Text:
    if not study.runs:
        return msg(
            "Readings from a table. Their order, the reconnections, the instruments and the "
            "climate were not recorded."
        )
    return msg(
        "The program set the order at random, asked for a new connection in each trial, and "
        "showed no reading. Each device is read at the pair and frequency of its least mean margin."
    )


def _practice(study: Study, say: Wording) -> list[Block]:
    side_of = {each.run: each.side for each in study.readings}
    blocks: list[Block] = []
    for side in study.sides if study.runs else ():
        runs: list[Run] = [run for run in study.runs if side_of[run.id] == side]
        facts = [fact for run in runs for fact in practice(run)]
        heading, *rest = sections.method_section(say, runs, facts)
        named = Heading(say(msg("Method and conditions of “{side}”", side=side)))
        blocks += [named if side else heading, *rest]
    return blocks + (sections.instruments_section(say, study.runs) if study.runs else [])

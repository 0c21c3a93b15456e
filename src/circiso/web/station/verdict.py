"""Which line of the datasheet gave a run its verdict, and why."""

import math

import numpy as np

from circiso.core.findings import Severity, having
from circiso.core.limits import ISOLATION
from circiso.core.result import GuardPart, Outcome, Verdict
from circiso.core.text import Text, frequency_text, joined, msg
from circiso.i18n import Language
from circiso.record.rows import outcome_row, quantity_title, scope_text
from circiso.record.run import Run
from circiso.record.terms import doubt_text
from circiso.record.words import rounded


def verdict_detail(run: Run, language: Language) -> Text:
    failures = having(Severity.FAILURE, run.findings)
    lines = [line for line in run.lines if line.verdict is run.verdict]
    if failures and len({line.quantity for line in lines}) < 2:
        return joined([failures[0].text, *filter(None, [scope_text(run)])], " — ")
    if not lines:
        return msg("The reason is given below.")
    # Margins compare only within one quantity. A pass tells of its doubt, if it has any.
    doubtful = [line for line in lines if line.marginal and run.verdict is Verdict.PASS]
    first, *others = dict.fromkeys(line.quantity for line in doubtful or lines)
    own = [line for line in doubtful or lines if line.quantity == first]
    line = min(own, key=lambda each: math.inf if each.worst.margin is None else each.worst.margin)
    parts = [_figures(line, language)]
    if line.basis == "corrected" and line.quantity == ISOLATION:
        parts.append(msg("load-corrected"))
    if line.marginal or line.verdict is Verdict.INDETERMINATE:
        parts += _causes(line)
    if others and run.verdict is not Verdict.PASS:
        titles = joined([quantity_title(name) for name in others], "; ")
        parts.append(msg("likewise: {quantities}", quantities=titles))
    if scope := scope_text(run):
        parts.append(scope)
    return joined(parts, "; ")


def _figures(line: Outcome, language: Language) -> Text:
    point = line.worst
    if line.quantity == ISOLATION and point.min is not None:
        return msg(
            "Worst: {value} dB at {frequency}, pair {pair}; limit {limit:g} dB",
            value=rounded(point, language)[0],
            frequency=frequency_text(point.frequency_hz),
            pair=line.pair.label,
            limit=point.min,
        )
    row = outcome_row(line, language)
    ports = msg("path {path}", path=row.ports)
    if line.pair.is_reflection:
        ports = msg("port {port}", port=row.ports)
    return msg(
        "{quantity}: {value} at {frequency}, {ports}; limit {limit}",
        quantity=row.quantity,
        value=row.value,
        frequency=row.frequency,
        ports=ports,
        limit=row.limit,
    )


def _causes(line: Outcome) -> list[Text]:
    """The guard band's first part is the stated error. The others are named by their source."""
    error, band = msg("closer to the limit than the error"), line.guard_band
    if band is None or not band.parts:
        return [error]
    at = line.point(int(np.abs(line.frequency_hz - band.frequency_hz).argmin()))
    limits = [limit for limit in (at.min, at.max) if limit is not None]
    above = at.value - min(limits, key=lambda limit: abs(at.value - limit), default=at.value)

    def size(part: GuardPart) -> float:
        side = part.plus if above >= 0.0 else part.minus
        return math.inf if side is None else side

    stated, *further = band.parts
    further = [part for part in further if size(part) > 0.0]
    counted = [part for part in further if part.counted]
    within = abs(above) <= size(stated) or not further
    named = counted or ([] if within else further)
    causes = [error] if within else []
    if named:
        source = doubt_text(max(named, key=size).source)
        causes.append(msg("in doubt: {source}", source=source))
    return causes

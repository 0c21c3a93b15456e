"""A study's conclusion in plain words, the same in the terminal, on the page and in the report."""

import math

from circiso.core.result import Verdict
from circiso.core.standard import ERROR_CLAUSE
from circiso.core.text import Text, joined, msg, verbatim
from circiso.studies.outcome import (
    Cause,
    Outcome,
    Scatter,
    allowed_at_limit_db,
    stated_within_standard,
)
from circiso.studies.statistics.comparison import Comparison, Error
from circiso.studies.statistics.gauge import Repeatability


def cause_text(cause: Cause) -> Text:
    """The name of a cause of scatter."""
    return {
        "connection": msg("connection"),
        "instrument": msg("instrument"),
        "operator": msg("operator"),
        "connection_or_instrument": msg("connection and instrument together"),
    }[cause]


def error_text(error_db: Error) -> Text:
    """Both bounds of an error, with the unit."""
    minus, plus = (
        verbatim("∞") if math.isinf(side_db) else Text("{value:.2f}", {"value": side_db})
        for side_db in error_db
    )
    return msg("−{minus} / +{plus} dB", minus=minus, plus=plus)


def headline(outcome: Outcome) -> Text:
    """The conclusion in a few words."""
    if outcome.fit is Verdict.INDETERMINATE:
        return msg("NOT PROVEN")
    passed = outcome.fit is Verdict.PASS
    if outcome.scatter is None:
        return msg("THE RESULTS AGREE") if passed else msg("NOT EQUIVALENT")
    return msg("WITHIN THE STATED ERROR") if passed else msg("BEYOND THE STATED ERROR")


def conclusion(outcome: Outcome) -> list[Text]:
    """The reasons for the headline, a sentence or two to each."""
    if isinstance(outcome.statistics, Comparison):
        lines = _of_comparison(outcome, outcome.statistics)
    else:
        assert outcome.scatter is not None
        lines = _of_scatter(outcome, outcome.scatter)
    if outcome.verdict is None:
        lines.append(msg("No method was named, so the tighter error of method 2 was used."))
    return lines


def _yardstick(outcome: Outcome) -> Text:
    error = error_text(outcome.error_db)
    if outcome.own_error:
        return msg("the error stated with these results, {error}", error=error)
    return msg(
        "the standard's error for method {method}, {error} ({clause})",
        method=outcome.method,
        error=error,
        clause=ERROR_CLAUSE[outcome.method],
    )


def _of_scatter(outcome: Outcome, scatter: Scatter) -> list[Text]:
    if scatter.dominant is None:
        return [msg("The readings show no scatter at all, so they prove nothing about it.")]
    lines = [
        msg("The bench scatters by ±{reach_db:.2f} dB at P = 0.95.", reach_db=scatter.reach_db)
    ]
    statistics, error = outcome.statistics, _yardstick(outcome)
    if isinstance(statistics, Repeatability) and (bias := statistics.bias) is not None:
        text = msg("The bias of {bias_db:+.2f} dB is within chance.", bias_db=bias.value)
        if bias.low * bias.high > 0.0:
            text = msg(
                "The bias of {bias_db:+.2f} dB is significant, and counts with the scatter.",
                bias_db=bias.value,
            )
        lines.append(text)
    fits = {
        Verdict.PASS: msg("That fits inside {error}.", error=error),
        Verdict.FAIL: msg("That does not fit inside {error}.", error=error),
    }
    unproven = msg(
        "The study is too small to show that this fits inside {error}. That takes more "
        "operators or trials.",
        error=error,
    )
    lines = [joined([*lines, fits.get(outcome.fit, unproven)], " ")]
    share = (scatter.causes[scatter.dominant] / scatter.deviation.value) ** 2
    if len(scatter.causes) > 1:
        text = msg(
            "The largest cause of scatter: {cause}, with {share:.0f} % of the variance.",
            cause=cause_text(scatter.dominant),
            share=100.0 * share,
        )
        lines.append(text)
    if "connection_or_instrument" in scatter.causes:
        lines.append(msg("These readings cannot tell the connection from the instrument."))
    if (margin_db := outcome.margin_db) is not None:
        text = msg(
            "Scatter alone can change the verdict of a device within {reach_db:.2f} dB of its "
            "limit. The least margin in this study is {margin_db:+.2f} dB.",
            reach_db=scatter.reach_db,
            margin_db=margin_db,
        )
        lines.append(text)
    return lines


def _of_comparison(outcome: Outcome, found: Comparison) -> list[Text]:
    study = outcome.study
    first, second = study.sides
    lines = [
        msg(
            "“{second}” differs from “{first}” by {mean_db:+.2f} dB on average. Devices with "
            "|En| above 1: {beyond} of {count}.",
            first=first,
            second=second,
            mean_db=found.mean.value,
            beyond=found.beyond,
            count=len(found.devices),
        )
    ]
    if any(each.en is None for each in found.devices):
        lines.append(msg("Some errors have no bound, so En cannot be found for those devices."))
    low_db, high_db = found.spread.low, found.spread.high
    spread = msg(
        "At P = 0.95 the differences lie from {low_db:+.2f} to {high_db:+.2f} dB.",
        low_db=low_db,
        high_db=high_db,
    )
    fits = msg("That fits inside {error}.", error=_yardstick(outcome))
    if low_db < -outcome.error_db[0] or high_db > outcome.error_db[1]:
        fits = msg("That does not fit inside {error}.", error=_yardstick(outcome))
    lines.append(joined([spread, fits], " "))
    if study.error_at_limit_db is not None:
        no_larger = stated_within_standard(study, outcome.method)
        text = msg(
            "The error stated for “{second}”, {own}, is {relation} the standard's {allowed}.",
            second=second,
            own=error_text(study.error_at_limit_db),
            relation=msg("no larger than") if no_larger else msg("larger than"),
            allowed=error_text(allowed_at_limit_db(study, outcome.method)),
        )
        lines.append(text)
    if outcome.fit is Verdict.PASS:
        text = msg("The error of “{second}” is no larger than the standard's.", second=second)
    else:
        text = msg(
            "The study does not show that the error of “{second}” is no larger than the "
            "standard's, as clause 1 asks of another method.",
            second=second,
        )
    return [*lines, text]

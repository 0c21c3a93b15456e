"""How every front words a verdict, a severity and a value with its error."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from circiso.core.findings import Severity
from circiso.core.result import Point, Verdict
from circiso.core.text import Text, msg
from circiso.i18n import Language, number


def verdict_text(verdict: Verdict | None) -> Text:
    return {
        Verdict.PASS: msg("PASS"),
        Verdict.FAIL: msg("FAIL"),
        Verdict.INDETERMINATE: msg("INDETERMINATE"),
        Verdict.ERROR: msg("MEASUREMENT FAULT"),
        None: msg("no limit given"),
    }[verdict]


def severity_text(severity: Severity) -> Text:
    return {
        Severity.NOTE: msg("note"),
        Severity.WARNING: msg("warning"),
        Severity.FAILURE: msg("failure"),
        Severity.REFUSAL: msg("refused"),
        Severity.FAULT: msg("fault"),
    }[severity]


def rounded(point: Point, language: Language) -> tuple[str, str]:
    """The isolation and its error: the error up to two digits, the value to the same place.

    A value under its limit is never rounded up to it, so the figure agrees with the verdict.
    """
    errors_db = (point.error_minus_db, point.error_plus_db)
    least_db = min((error_db for error_db in errors_db if error_db), default=1.0)
    places = min(max(1 - math.floor(math.log10(least_db)), 0), 3)
    step = Decimal(1).scaleb(-places)

    def shown(value: float, rounding: str | None = None) -> str:
        exact = Decimal(f"{value:.9f}").quantize(step, rounding)
        return number(float(exact), f".{places}f", language)

    limit_db, value_db = point.limit_db, point.isolation_db
    value = shown(value_db)
    if limit_db is not None and (round(value_db, places) < limit_db) != (value_db < limit_db):
        value = shown(value_db, ROUND_FLOOR if value_db < limit_db else ROUND_CEILING)
    minus, plus = ("—" if e is None else shown(e, ROUND_CEILING) for e in errors_db)
    if minus == plus:
        return value, minus if errors_db[0] is None else f"±{minus}"
    return value, f"−{minus} / {plus if errors_db[1] is None else '+' + plus}"

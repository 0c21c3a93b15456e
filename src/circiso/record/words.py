"""How every front words a verdict, a severity and a value with its error."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from circiso.core.findings import Severity
from circiso.core.result import Point, Verdict
from circiso.core.text import Text, msg
from circiso.i18n import Language


def verdict_text(verdict: Verdict | None) -> Text:
    """The word for a verdict."""
    return {
        Verdict.PASS: msg("PASS"),
        Verdict.FAIL: msg("FAIL"),
        Verdict.INDETERMINATE: msg("INDETERMINATE"),
        Verdict.ERROR: msg("MEASUREMENT FAULT"),
        None: msg("no limit given"),
    }[verdict]


def severity_text(severity: Severity) -> Text:
    """The word for a finding's severity."""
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
    step = _step(point)
    value = _shown(_value(point), language)
    minus, plus = (
        "—" if error is None else _shown(error.quantize(step, ROUND_CEILING), language)
        for error in _errors(point)
    )
    if minus == plus:
        return value, minus if point.error_minus_db is None else f"±{minus}"
    return value, " / ".join(e if e == "—" else s + e for s, e in (("−", minus), ("+", plus)))


def rounded_margin(point: Point, language: Language) -> str:
    """The rounded isolation less the limit: negative exactly when the true margin is."""
    if point.limit_db is None:
        return "—"
    margin = _value(point) - _exact(point.limit_db).normalize()
    return ("−" if margin < 0 else "+" * (margin > 0)) + _shown(abs(margin), language)


def _exact(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def _errors(point: Point) -> list[Decimal | None]:
    # Nine places, so that the noise of binary arithmetic is not rounded up.
    sides_db = (point.error_minus_db, point.error_plus_db)
    return [None if side_db is None else Decimal(f"{side_db:.9f}") for side_db in sides_db]


def _step(point: Point) -> Decimal:
    least = Context(2, ROUND_CEILING).plus(min(filter(None, _errors(point)), default=Decimal(1)))
    return Decimal(1).scaleb(-min(max(1 - least.adjusted(), 0), 3))


def _value(point: Point) -> Decimal:
    exact, step = _exact(point.isolation_db), _step(point)
    value = exact.quantize(step, ROUND_HALF_UP)
    if point.limit_db is None or (value < (limit := _exact(point.limit_db))) == (exact < limit):
        return value
    return exact.quantize(step, ROUND_FLOOR if exact < limit else ROUND_CEILING)


def _shown(value: Decimal, language: Language) -> str:
    digits = f"{value or abs(value):f}"
    return digits.replace(".", ",") if language == "ru" else digits

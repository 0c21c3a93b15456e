"""How every front words a verdict, a severity and a value with its error."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from circiso.core.findings import Severity
from circiso.core.result import Point, Verdict
from circiso.core.text import Text, msg
from circiso.i18n import Language

_MOST_PLACES = 5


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
    """The value and its uncertainty: that up to two digits, and the value to the same place.

    A value beyond its limit is never rounded on to it, so the figure agrees with the verdict.
    """
    step = _step(point)
    minus, plus = (
        _shown(max(error, step).quantize(step, ROUND_CEILING), language) if error else "—"
        for error in _errors(point)
    )
    value = _shown(_value(point), language)
    return value, f"±{minus}" if minus == plus != "—" else signed_sides(minus, plus)


def signed_sides(minus: str, plus: str) -> str:
    """The two sides of an error. One that does not exist is a dash, and gets no sign."""
    if minus == plus == "—":
        return minus
    return " / ".join(e if e == "—" else s + e for s, e in (("−", minus), ("+", plus)))


def two_digits(uncertainty: float, language: Language) -> str:
    """Rounded up, so that only nothing at all prints as 0."""
    if not math.isfinite(uncertainty):
        return "—"
    digits = Context(2, ROUND_CEILING).plus(Decimal(f"{abs(uncertainty):.9f}"))
    places = min(max(1 - digits.adjusted(), 0), _MOST_PLACES) if digits else 0
    return _shown(digits.quantize(Decimal(1).scaleb(-places), ROUND_CEILING), language)


def as_stated(point: Point) -> Point:
    """With the error that its method states in place of its interval."""
    minus, plus = point.error_minus, point.error_plus
    lower = None if plus is None else point.value - plus
    return replace(point, lower=lower, upper=None if minus is None else point.value + minus)


def rounded_interval(point: Point, language: Language) -> str:
    """Its ends are rounded outwards."""
    step = _step(point)
    lower, upper = (
        None if end is None else _shown(Decimal(f"{end:.9f}").quantize(step, way), language)
        for end, way in ((point.lower, ROUND_FLOOR), (point.upper, ROUND_CEILING))
    )
    if lower and upper:
        return f"{lower} … {upper}"
    return f"≥ {lower}" if lower else f"≤ {upper}" if upper else "—"


def rounded_margin(point: Point, language: Language) -> str:
    """That of the rounded value: negative exactly when the true margin is."""
    margins = [sign * (_value(point) - limit.normalize()) for sign, limit in _limits(point)]
    if not margins:
        return "—"
    return ("+" if min(margins) > 0 else "") + _shown(min(margins), language)


def _limits(point: Point) -> list[tuple[int, Decimal]]:
    sides = ((1, point.min), (-1, point.max))
    return [(sign, _exact(limit)) for sign, limit in sides if limit is not None]


def _exact(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def _errors(point: Point) -> list[Decimal | None]:
    # Nine places, so that the noise of binary arithmetic is not rounded up.
    ends = point.upper, point.lower
    return [None if end is None else Decimal(f"{abs(end - point.value):.9f}") for end in ends]


def _step(point: Point) -> Decimal:
    least = Context(2, ROUND_CEILING).plus(min(filter(None, _errors(point)), default=Decimal(1)))
    return Decimal(1).scaleb(-min(max(1 - least.adjusted(), 0), _MOST_PLACES))


def _value(point: Point) -> Decimal:
    exact, step = _exact(point.value), _step(point)
    value = exact.quantize(step, ROUND_HALF_UP)
    for sign, limit in _limits(point):
        if (sign * (value - limit) < 0) != (sign * (exact - limit) < 0):
            return exact.quantize(step, ROUND_FLOOR if exact < value else ROUND_CEILING)
    return value


def _shown(value: Decimal, language: Language) -> str:
    digits = f"{value or abs(value):f}".replace("-", "−")
    return digits.replace(".", ",") if language == "ru" else digits

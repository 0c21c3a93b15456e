"""Numbers that could be readings and are not used: they never end in a silent pass."""

from collections.abc import Sequence

import numpy as np

from circiso.core.arrays import Real, to_attenuation_db
from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.trace import Trace, listing

# A computed column is rounded.
_ROUNDING_DB = 0.051


def require_no_worse(
    unrecognised: Sequence[Trace],
    used: Sequence[Trace],
    band_hz: tuple[float, float] | None,
    top_db: float,
) -> None:
    """Refuse if the result would be worse had these been readings.

    `top_db` is the strictest of several limits: under it, the worst reading need not decide.
    """
    if not unrecognised:
        return
    worst_db = max(top_db, min(_lowest_db(trace, band_hz) for trace in used))
    worse = [
        trace for trace in unrecognised if _lowest_db(trace, band_hz) < worst_db - _ROUNDING_DB
    ]
    if worse:
        text = msg(
            "It is not clear whether these are readings, and they would make the result worse: "
            "{spare}. If they are, head them as isolation. If not, choose the readings with "
            "--trace {numbers}.",
            spare=listing(worse),
            numbers=",".join(map(str, sorted({trace.number for trace in used})[:30])),
        )
        raise InputError(text)


def is_under_formula_2(trace: Trace, extremes: Sequence[Trace]) -> bool:
    """Whether a column beside α_min and α_max is too low to have been computed from them."""
    if not extremes or any(each.wave.shape != trace.wave.shape for each in extremes):
        return bool(extremes)
    computed_db = to_attenuation_db(np.mean([np.abs(each.wave) for each in extremes], axis=0))
    # It may be rounded to whole decibels.
    return bool((to_attenuation_db(trace.wave) < computed_db - 0.5).any())


def unrecognised_findings(unrecognised: Sequence[Trace]) -> list[Finding]:
    """The warning that names them."""
    if not unrecognised:
        return []
    return [Finding.of("numbers_unused", spare=listing(unrecognised))]


def _lowest_db(trace: Trace, band_hz: tuple[float, float] | None) -> float:
    levels_db: Real = (
        to_attenuation_db(trace.wave) if trace.unrecognised_db is None else trace.unrecognised_db
    )
    start_hz, stop_hz = band_hz or (0.0, np.inf)
    # Numbers at unknown frequencies may be in the band.
    outside = (trace.frequency_hz < start_hz) | (trace.frequency_hz > stop_hz)
    return float(np.min(levels_db, where=~outside & np.isfinite(levels_db), initial=np.inf))

"""Results as formats 0001 and 0002 hold them, one for each pair, and the outcomes that they are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from circiso.core import result
from circiso.core.findings import Finding
from circiso.core.limits import INSERTION_LOSS, ISOLATION, VSWR
from circiso.core.result import Basis, GuardBand, GuardPart, Outcome, OutcomeSummary
from circiso.core.text import Text
from circiso.record.stored import Stored, from_stored
from circiso.record.stored_basics import Array, Pair, Verdict


class Point(Stored):
    frequency_hz: float
    isolation_db: float
    error_minus_db: float | None
    error_plus_db: float | None
    limit_db: float | None
    flags: int

    def read(self) -> result.Point:
        value, minus, plus = self.isolation_db, self.error_minus_db, self.error_plus_db
        ends = None if plus is None else value - plus, None if minus is None else value + minus
        return result.Point(
            self.frequency_hz, value, *ends, self.limit_db, None, minus, plus, self.flags
        )


class Doubt(Stored):
    source: str
    minus_db: float | None
    plus_db: float | None
    counted: bool


class Zone(Stored):
    frequency_hz: float
    minus_db: float | None
    plus_db: float | None
    parts: tuple[Doubt, ...]

    def read(self) -> GuardBand:
        parts = tuple(GuardPart(p.source, p.minus_db, p.plus_db, p.counted) for p in self.parts)
        return GuardBand(self.frequency_hz, self.minus_db, self.plus_db, parts)


class _Isolation(Stored, kw_only=True):
    verdict: Verdict | None
    marginal: bool
    worst: Point
    isolation_db: Array
    error_minus_db: Array
    error_plus_db: Array
    insertion_loss_db: Array | None = None
    vswr: Array | None = None


class Corrected(_Isolation, kw_only=True):
    decides: bool
    standard_verdict: Verdict | None


class PairResult(_Isolation, kw_only=True):
    pair: Pair
    frequency_hz: Array
    limit_db: Array
    flags: Array
    corrected: Corrected | None
    zone: Zone | None = None
    min_attenuation_db: Array | None = None
    max_attenuation_db: Array | None = None
    obtained: Literal["direct", "ratio", "three_port"] = "direct"

    def read(self, findings: Sequence[Finding]) -> Iterator[Outcome]:
        """The pair's verdict took in its loss and VSWR, whose limits only the findings show."""
        corrected = self.corrected
        others = list(self._others(corrected or self, findings)) or list(
            self._others(self, findings)
        )
        verdict = self.verdict
        if any(each.verdict for each in others) and self.worst.isolation_db >= (
            self.worst.limit_db or 0.0
        ):
            verdict = verdict if self.marginal else "pass"
        extremes = [e for e in (self.min_attenuation_db, self.max_attenuation_db) if e is not None]
        yield replace(
            self._outcome(self, self.obtained, not (corrected and corrected.decides)),
            verdict=_verdict(corrected.standard_verdict if corrected else verdict),
            flags=self.flags,
            extremes=np.stack(extremes) if extremes else None,
        )
        if corrected is not None:
            outcome = self._outcome(corrected, "corrected", corrected.decides)
            # A fault that only the corrected result showed was kept as the pair's verdict.
            yield replace(outcome, verdict=result.Verdict.ERROR) if verdict == "error" else outcome
        yield from others

    def _outcome(self, own: _Isolation, basis: Basis, decides: bool) -> Outcome:
        value, minus, plus = own.isolation_db, own.error_minus_db, own.error_plus_db
        return Outcome(
            *(ISOLATION, from_stored(self.pair), basis, decides),
            *(_verdict(own.verdict), own.marginal, own.worst.read()),
            *(self.frequency_hz, value, value - plus, value + minus, self.limit_db, value * np.nan),
            guard_band=self.zone.read() if self.zone and decides else None,
            error_minus=minus,
            error_plus=plus,
        )

    def _others(self, own: _Isolation, findings: Sequence[Finding]) -> Iterator[Outcome]:
        pair = from_stored(self.pair)
        forward = pair.target, pair.source
        if self.obtained == "ratio":
            forward = (2, 1) if (pair.target - pair.source) % 3 == 1 else (1, 2)
        for quantity, (source, target), value in (
            (INSERTION_LOSS, forward, own.insertion_loss_db),
            (VSWR, (pair.source, pair.source), own.vswr),
        ):
            if value is not None:
                verdict, most = _told(findings, f"{quantity}_high", pair.label)
                at, none = int(value.argmax()), value * np.nan
                yield Outcome(
                    quantity,
                    replace(pair, source=source, target=target),
                    "direct" if own is self else "corrected",
                    True,
                    verdict,
                    False,
                    result.Point(float(self.frequency_hz[at]), float(value[at]), max=most),
                    *(self.frequency_hz, value, none, none, none, 0.0 * value + (most or np.nan)),
                )


class PairSummary(Stored):
    pair: Pair
    verdict: Verdict | None
    marginal: bool
    worst: Point
    corrected: Point | None
    corrected_decides: bool

    def read(self) -> Iterator[OutcomeSummary]:
        points: dict[Basis, Point | None] = {"direct": self.worst, "corrected": self.corrected}
        for basis, point in points.items():
            if point is not None:
                decides = self.corrected_decides == (basis == "corrected")
                verdict = _verdict(self.verdict) if decides else None
                head = ISOLATION, from_stored(self.pair), basis, decides
                yield OutcomeSummary(*head, verdict, self.marginal and decides, point.read())


def outcomes_of(pairs: Sequence[PairResult], findings: Sequence[Finding]) -> tuple[Outcome, ...]:
    """The isolations first. The pairs of one connection share a forward path."""
    found = {(o.quantity, o.pair, o.basis): o for pair in pairs for o in pair.read(findings)}
    return tuple(sorted(found.values(), key=lambda each: each.quantity != ISOLATION))


def _verdict(word: Verdict | None) -> result.Verdict | None:
    return None if word is None else result.Verdict(word)


def _told(findings: Sequence[Finding], code: str, label: str) -> tuple[result.Verdict | None, Any]:
    """The verdict and the limit that a finding gives for a pair."""
    for each in findings:
        about, told = each.text.values.get("pair"), each.text.values.get("text")
        if each.code == code and str(about) == label and isinstance(told, Text):
            return result.forced_verdict([each]) or result.Verdict.INDETERMINATE, told.values[
                "limit"
            ]
    return None, None

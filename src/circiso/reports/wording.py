"""Words, numbers and dates in a report's language."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from circiso.core.result import Flag, Point, Verdict, forced_verdict
from circiso.core.text import Text, msg
from circiso.i18n import Language, number, render
from circiso.record.run import Run, RunSummary
from circiso.record.standing import standing
from circiso.record.words import rounded, verdict_text
from circiso.reports.layout import Tone, Toned

ABSENT = "—"

_TONES: dict[Verdict | None, Tone] = {Verdict.PASS: "pass", Verdict.FAIL: "fail"}


def tone_of(verdict: Verdict | None) -> Tone:
    """The colour of a verdict."""
    return _TONES.get(verdict, "doubt")


def is_void(run: Run) -> bool:
    """A withdrawn run keeps its old verdict, and one without limits has none to show a fault."""
    return Verdict.ERROR in (run.verdict, forced_verdict(run.findings)) or run.withdrawn


def struck_text(run: RunSummary) -> Text | None:
    """What stands in place of a verdict that must not be used; None if it may be."""
    return {
        "altered": msg("RECORD ALTERED"),
        "void": msg("VOID, HAD FAILED") if run.shows_failure else msg("VOID"),
        "withdrawn": msg("WITHDRAWN"),
    }.get(standing(run).kind)


def flag_text(name: str) -> Text:
    """The words for a point's flag."""
    return {
        "beyond_standard": msg("above 30 dB, beyond the standard"),
        "beyond_load_class": msg("above the load's class"),
        "lower_bound": msg("a lower bound"),
        "near_floor": msg("near the floor"),
        "poor_fit": msg("a poor fit"),
    }.get(name) or Text(name)


def each_once(words: Iterable[str | None], separator: str = "; ") -> str:
    """The different words, joined."""
    return separator.join(dict.fromkeys(filter(None, words)))


@dataclass(frozen=True)
class Wording:
    """Renders messages, numbers, dates and verdicts in one language."""

    language: Language

    def __call__(self, text: Text) -> str:
        return render(text, self.language)

    def all(self, *texts: Text) -> list[str]:
        return [self(text) for text in texts]

    def number(self, value: float | None, spec: str = "g") -> str:
        return ABSENT if value is None else number(value, spec, self.language).replace("-", "−")

    def given(self, words: str | None) -> str:
        return words or self(msg("not recorded"))

    def day(self, day: date) -> str:
        return f"{day:%d.%m.%Y}" if self.language == "ru" else f"{day:%Y-%m-%d}"

    def moment(self, moment: datetime) -> str:
        offset = f"{moment:%z}"
        return f"{self.day(moment)} {moment:%H:%M} (UTC{offset[:3]}:{offset[3:5]})"

    def isolation(self, point: Point) -> tuple[str, str]:
        value, error = rounded(point, self.language)
        return f"≥ {value}" if point.flags & Flag.LOWER_BOUND else value, error

    def verdict(self, run: Run | RunSummary) -> Toned:
        if mark := struck_text(run if isinstance(run, RunSummary) else run.summary()):
            return Toned(self(mark), "doubt")
        if run.finished_at is None:
            return Toned(self(msg("INTERRUPTED")), "doubt")
        verdict = Verdict.ERROR if isinstance(run, Run) and is_void(run) else run.verdict
        return Toned(self(verdict_text(verdict)), tone_of(verdict))

    def conformity(self, verdict: Verdict | None, marginal: bool = False) -> Toned:
        """Of one pair. PASS and FAIL are kept for the whole device."""
        text = {
            Verdict.PASS: msg("conforms"),
            Verdict.FAIL: msg("does not conform"),
            Verdict.INDETERMINATE: msg("undecided"),
            Verdict.ERROR: msg("not valid"),
            None: verdict_text(None),
        }[verdict]
        if marginal and verdict in (Verdict.PASS, Verdict.FAIL):
            text = msg("{verdict}, marginal", verdict=text)
        return Toned(self(text), tone_of(verdict) if verdict else "plain")

    def banner(self, simulated: bool) -> str | None:
        return self(msg("SIMULATED: not a measurement of a real device.")) if simulated else None

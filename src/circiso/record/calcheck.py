"""A morning check of a bench's calibration: its record, its words and its JSON."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import nan
from typing import Literal, get_args

from circiso.core.arrays import Real
from circiso.core.findings import Finding
from circiso.core.text import Text, frequency_text, msg, verbatim
from circiso.i18n import Language
from circiso.record import stored_basics
from circiso.record.document import Document, findings_document
from circiso.record.run import Cover, new_run_id, now
from circiso.record.stored import Stored, stores
from circiso.version import __version__

Name = Literal["directivity", "source_match", "load_match", "transmission", "attenuation"]
_JSON_KEYS = {"transmission": "transmission_db", "attenuation": "transmission_db"}


def residual_title(name: Name) -> Text:
    """With its unit, if it has one."""
    return {
        "directivity": msg("Directivity, |Γ|"),
        "source_match": msg("Source match and tracking, |Γ|"),
        "load_match": msg("Load match, |Γ|"),
        "transmission": msg("Error of the through, dB"),
        "attenuation": msg("Error of the attenuator, dB"),
    }[name]


@dataclass(frozen=True)
class Residual:
    """The worst over the band of what one piece showed at these ports."""

    name: Name
    ports: tuple[int, ...]
    value: float
    allowed: float
    frequency_hz: float

    @property
    def ok(self) -> bool:
        return self.value <= self.allowed

    @property
    def place(self) -> str:
        return "–".join(map(str, self.ports))

    def row(self) -> list[Text]:
        """Under `residual_headers`, without the verdict."""
        figures = (Text("{value:.3f}", {"value": each}) for each in (self.value, self.allowed))
        where = frequency_text(self.frequency_hz)
        return [residual_title(self.name), verbatim(self.place), where, *figures]


def residual_headers() -> list[Text]:
    """Of a table of `Residual.row`s, with a last column for the verdict."""
    return [
        msg("Quantity"),
        msg("On ports"),
        msg("Worst point"),
        msg("Read"),
        msg("Allowed"),
        Text(""),
    ]


def passed_text(*, ok: bool) -> Text:
    """The verdict of a check, or of one residual."""
    return msg("sound") if ok else msg("OUT OF BOUNDS")


@dataclass(frozen=True)
class CalCheck:
    """`chain` names the analyser, ports and calibration as the bench file has them, and `analyser`
    is what the instrument said of itself. One with no residuals was not completed, or is altered.
    """

    station: str
    band_hz: tuple[float, float]
    chain: str = ""
    residuals: tuple[Residual, ...] = ()
    findings: tuple[Finding, ...] = ()
    runs_in_doubt: tuple[str, ...] = ()
    bench: str = ""
    product: str = ""
    operator: str | None = None
    analyser: str | None = None
    simulated: bool = False
    id: str = field(default_factory=new_run_id)
    at: datetime = field(default_factory=now)
    software_version: str = __version__

    @property
    def ok(self) -> bool:
        return bool(self.residuals) and all(each.ok for each in self.residuals)

    @property
    def cover(self) -> Cover:
        return Cover(self.id, self.at, self.analyser)

    @property
    def time(self) -> str:
        """As findings give it."""
        return f"{self.at:%d.%m.%Y %H:%M}"

    def covers(self, band_hz: tuple[float, float]) -> bool:
        return self.band_hz[0] <= band_hz[0] and band_hz[1] <= self.band_hz[1]

    def overlaps(self, band_hz: tuple[float, float]) -> bool:
        return self.band_hz[0] < band_hz[1] and band_hz[0] < self.band_hz[1]

    def document(self, language: Language = "en") -> Document:
        worst: Document = dict.fromkeys(("directivity", "source_match", "load_match"))
        worst["transmission_db"] = None
        for each in self.residuals:
            key = _JSON_KEYS.get(each.name, each.name)
            worst[key] = max(worst[key] or 0.0, each.value)
        return {
            "ok": self.ok,
            "calcheck": self.id if self.residuals else None,
            "checked_at": self.at.isoformat(),
            "bench": self.bench,
            "product": self.product,
            "operator": self.operator,
            "simulated": self.simulated,
            "band_hz": list(self.band_hz),
            "residuals": worst,
            "readings": [
                vars(each) | {"ports": list(each.ports), "ok": each.ok} for each in self.residuals
            ],
            "runs_in_doubt": list(self.runs_in_doubt),
            "findings": findings_document(self.findings, language),
        }


def result_text(check: CalCheck) -> Text:
    """What a check came to."""
    if not check.residuals:
        return msg("The morning check has no result")
    return msg("The morning check is passed") if check.ok else msg("The morning check FAILED")


def shares(checks: Sequence[CalCheck]) -> dict[Name, list[float]]:
    """For a chart: by quantity, the % of its allowance that each check used at worst, or NaN."""
    found: dict[Name, list[float]] = {}
    for at, check in enumerate(checks):
        for each in sorted(check.residuals, key=lambda each: each.value / each.allowed):
            found.setdefault(each.name, [nan] * len(checks))[at] = 100.0 * each.value / each.allowed
    return {name: found[name] for name in get_args(Name) if name in found}


@dataclass(frozen=True, eq=False)
class Curves:
    """`values` has a row for each of a check's residuals."""

    frequency_hz: Real
    values: Real

    def by_name(self, check: CalCheck) -> dict[Name, list[tuple[Residual, Real]]]:
        found: dict[Name, list[tuple[Residual, Real]]] = {}
        for residual, values in zip(check.residuals, self.values, strict=True):
            found.setdefault(residual.name, []).append((residual, values))
        return {name: found[name] for name in get_args(Name) if name in found}


@stores(Residual)
class _StoredResidual(Stored):
    name: Literal["directivity", "source_match", "load_match", "transmission", "attenuation"]
    ports: tuple[int, ...]
    value: float
    allowed: float
    frequency_hz: float


@stores(CalCheck)
class _StoredCalCheck(Stored):
    station: str
    band_hz: tuple[float, float]
    chain: str
    residuals: tuple[_StoredResidual, ...]
    findings: tuple[stored_basics.Finding, ...]
    runs_in_doubt: tuple[str, ...]
    bench: str
    product: str
    operator: str | None
    analyser: str | None
    simulated: bool
    id: str
    at: datetime
    software_version: str


@stores(Curves)
class _StoredCurves(Stored):
    frequency_hz: stored_basics.Array
    values: stored_basics.Array

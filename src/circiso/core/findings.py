"""What circiso has to say about a set-up or a measurement."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from circiso.core.text import Text


class Severity(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    FAILURE = "failure"  # the device cannot pass
    REFUSAL = "refusal"  # the set-up is not allowed
    FAULT = "fault"  # the measurement cannot be trusted


@dataclass(frozen=True)
class Finding:
    """`code` is stable across releases; `clause` is the standard's, empty where it has none."""

    code: str
    clause: str
    severity: Severity
    text: Text

    @property
    def message(self) -> str:
        return str(self.text)


def having(severity: Severity, findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity is severity]

"""What circiso has to say about a set-up or a measurement."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from circiso.core.text import Text


class Severity(StrEnum):
    """How much a finding weighs, in rising order."""

    NOTE = "note"
    WARNING = "warning"
    FAILURE = "failure"  # the device cannot pass
    REFUSAL = "refusal"  # the set-up is not allowed
    FAULT = "fault"  # the measurement cannot be trusted


@dataclass(frozen=True)
class Finding:
    """One remark. `code` is stable across releases; `clause` is the standard's, if it has one."""

    code: str
    clause: str
    severity: Severity
    text: Text

    @property
    def message(self) -> str:
        return str(self.text)


def having(severity: Severity, findings: Iterable[Finding]) -> list[Finding]:
    """The findings of this severity."""
    return [finding for finding in findings if finding.severity is severity]

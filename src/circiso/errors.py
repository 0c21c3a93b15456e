"""The errors that circiso raises on purpose. Each carries the exit status of its kind."""

from collections.abc import Sequence

from circiso.core.findings import Finding, Severity, having
from circiso.core.text import Text, joined


class CircisoError(Exception):
    exit_status = 2
    code = "bad_input"

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (Finding(self.code, "", Severity.REFUSAL, self.text),)


class InputError(CircisoError):
    """A file, option or value that cannot be used."""


class SetupError(CircisoError):
    """A set-up that the standard forbids. Nothing was measured."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        super().__init__(joined([f.text for f in having(Severity.REFUSAL, findings)]))
        self._findings = tuple(findings)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self._findings


class StoreError(CircisoError):
    """The store cannot be opened, read or written."""

    code = "store_error"


class BenchError(CircisoError):
    """An instrument did not do what it was asked."""

    exit_status = 4

    def __init__(self, code: str, text: Text, clause: str = "") -> None:
        super().__init__(text)
        self.args = (code, text, clause)
        self.code = code
        self.clause = clause

    def __str__(self) -> str:
        return str(self.text)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (Finding(self.code, self.clause, Severity.FAULT, self.text),)


class LinkError(BenchError):
    """A reply was late, cut off or garbled, or the link dropped. Reconnecting may cure it."""


def refuse_if_forbidden(findings: Sequence[Finding]) -> None:
    if having(Severity.REFUSAL, findings):
        raise SetupError(findings)

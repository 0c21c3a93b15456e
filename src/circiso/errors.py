"""The errors that circiso raises on purpose. Each carries the exit status of its kind."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

from circiso.core.findings import Finding, Severity, having
from circiso.core.text import Text, joined, msg, verbatim


class CircisoError(Exception):
    """The base of every error that circiso raises on purpose. Its text is for the user."""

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


class AccessError(InputError):
    """An act that needs a sign-in, a right or an approval. Nothing was done."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding.text)
        self._finding = replace(finding, severity=Severity.REFUSAL)

    @classmethod
    def of(cls, name: str, /, **values: Any) -> Self:
        """The refusal that circiso declares under this name."""
        return cls(Finding.of(name, **values))

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (self._finding,)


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


class AlteredError(StoreError):
    """A run's record is not what was sealed."""

    code = "record_altered"


class BenchError(CircisoError):
    """An instrument did not do what it was asked. The run ends with the verdict `error`.

    Args:
        code: A short name that scripts can match, such as `setting_refused`.
        text: What happened and what to try, for the operator.
        clause: Of the standard, if one applies.
    """

    exit_status = 4

    def __init__(self, code: str, text: Text | str, clause: str = "") -> None:
        text = verbatim(text) if isinstance(text, str) else text
        super().__init__(text)
        self.args = (code, text, clause)
        self.code = code
        self.clause = clause

    @classmethod
    def of(cls, name: str, /, **values: Any) -> Self:
        """The fault that circiso declares under this name."""
        return cls.from_finding(Finding.of(name, **values))

    @classmethod
    def from_finding(cls, finding: Finding) -> Self:
        """The fault that ends a run on this finding."""
        return cls(finding.code, finding.text, finding.clause)

    def __str__(self) -> str:
        return str(self.text)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (Finding(self.code, self.clause, Severity.FAULT, self.text),)


class LinkError(BenchError):
    """A reply was late, cut off or garbled, or the link dropped. Reconnecting may cure it."""


def newer_release(name: object, error: Exception) -> Text:
    """The words for a store or file that is whole, but that this release cannot understand."""
    return msg(
        "{name}: written by a newer circiso, with a value that this one does not know ({cause}). "
        "Update this installation; nothing was changed.",
        name=name,
        cause=error,
    )


def refuse_if_forbidden(findings: Sequence[Finding]) -> None:
    """Raise SetupError if any of the findings is a refusal."""
    if having(Severity.REFUSAL, findings):
        raise SetupError(findings)

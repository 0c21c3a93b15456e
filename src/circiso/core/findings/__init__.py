"""What circiso has to say about a set-up or a measurement.

Each code is declared once, in a .toml file of this folder, with its `severity`, its `clause`, the
`fact` that a report prints and the `advice` that a screen adds. A code that has several causes
gives these keys for each under the cause's name. `screen` replaces the two where the advice stands
inside the fact. `alone` is said in their place where there is no product.
"""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from importlib import resources

from circiso.core.text import Text


class Severity(StrEnum):
    """How much a finding weighs, in rising order."""

    NOTE = "note"
    WARNING = "warning"
    FAILURE = "failure"  # the device cannot pass
    REFUSAL = "refusal"  # the set-up is not allowed
    FAULT = "fault"  # the measurement cannot be trusted


@dataclass(frozen=True)
class Declaration:
    """One code, or one cause of it."""

    code: str
    severity: str
    fact: str
    clause: str = ""
    advice: str = ""
    screen: str = ""
    alone: str = ""

    @property
    def template(self) -> str:
        """What a screen shows, and what is stored."""
        return self.screen or f"{self.fact} {self.advice}".strip()


@cache
def declarations() -> dict[str, Declaration]:
    """By `code`, or by `code.cause`."""
    found = {}
    files = (each for each in resources.files(__name__).iterdir() if each.name.endswith(".toml"))
    for file in files:
        for code, keys in tomllib.loads(file.read_text(encoding="utf-8")).items():
            shared = {key: value for key, value in keys.items() if isinstance(value, str)}
            causes = {f"{code}.{key}": own for key, own in keys.items() if key not in shared}
            for name, own in (causes or {code: {}}).items():
                found[name] = Declaration(code, **shared | own)
    return found


@dataclass(frozen=True)
class Finding:
    """One remark. `code` is stable across releases; `clause` is the standard's, if it has one."""

    code: str
    clause: str
    severity: Severity
    text: Text

    @classmethod
    def of(
        cls, name: str, /, severity: Severity | None = None, clause: str = "", **values: object
    ) -> "Finding":
        """The declared finding with these values. A severity or a clause replaces its own."""
        own = declarations()[name]
        text = Text.of(own.template, values)
        return cls(own.code, clause or own.clause, severity or Severity(own.severity), text)

    @property
    def message(self) -> str:
        return str(self.text)


def without_product(findings: Iterable[Finding]) -> list[Finding]:
    """The same findings, in words that send nobody to a product file which does not exist."""
    return [replace(finding, text=_alone(finding.text)) for finding in findings]


def _alone(text: Text) -> Text:
    values = {k: _alone(v) if isinstance(v, Text) else v for k, v in text.values.items()}
    return Text(_alone_templates().get(text.template, text.template), values)


@cache
def _alone_templates() -> dict[str, str]:
    about = re.compile(r"(?<!-)\bproduct\b")
    return {
        each.template: each.alone or each.fact
        for each in declarations().values()
        if each.alone or about.search(each.advice + each.screen)
    }


def having(severity: Severity, findings: Iterable[Finding]) -> list[Finding]:
    """The findings of this severity."""
    return [finding for finding in findings if finding.severity is severity]

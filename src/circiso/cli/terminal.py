"""What a command prints and reads, in the user's language, and how it ends."""

import getpass
import json
import logging
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import typer
from rich.console import Console
from rich.text import Text as Styled

from circiso.cli.options import LanguageName
from circiso.core.findings import Finding, Severity
from circiso.core.text import Text, msg
from circiso.errors import CircisoError, InputError
from circiso.i18n import Language, render, system_language

_STYLES = {Severity.NOTE: "dim", Severity.WARNING: "yellow"}


class Terminal:
    """Users' text is never read as markup. Set `status` to the command's exit status."""

    def __init__(self, language: LanguageName | None, as_json: bool) -> None:
        named: Language = "ru" if language is LanguageName.RU else "en"
        self.language = system_language() if language is None else named
        self.as_json = as_json
        self.status = 0
        self.out = _console(stderr=as_json)
        self.err = _console(stderr=True)

    def words(self, text: Text) -> str:
        # A file's content may be quoted in a message, and must not steer the terminal.
        words = render(text, self.language)
        return "".join(c if c.isprintable() or c == "\n" else " " for c in words)

    def say(self, text: Text, style: str = "") -> None:
        self.out.print(Styled(self.words(text), style), soft_wrap=True)

    def findings(self, findings: Iterable[Finding], console: Console | None = None) -> None:
        from circiso.record.words import severity_text

        for finding in findings:
            tag = ", ".join(filter(None, [finding.code, finding.clause]))
            line = Styled.assemble(
                (self.words(severity_text(finding.severity)), _STYLES.get(finding.severity, "red")),
                f": {self.words(finding.text)} ",
                (f"[{tag}]", "dim"),
            )
            (console or self.out).print(line, soft_wrap=True)

    def document(self, document: Mapping[str, Any]) -> None:
        """Printed only with --json. ASCII, so that no code page can damage it."""
        if self.as_json:
            sys.stdout.write(json.dumps(document, allow_nan=False) + "\n")
            sys.stdout.flush()

    def read_line(self, prompt: Text) -> str | None:
        """None at the end of the input."""
        from circiso.specs.decoding import decode_piped

        self.err.print(Styled(self.words(prompt) + " ", "bold"), end="", soft_wrap=True)
        try:
            line = sys.stdin.buffer.readline(10_000) if sys.stdin else b""
        except OSError:
            # On Windows a read fails when we are told to quit. That interrupt must be raised here,
            # and not in the middle of making the bench safe.
            time.sleep(0.5)
            raise
        if not (sys.stdin and sys.stdin.isatty()):
            self.err.print()
        return decode_piped(line).strip() if line else None

    def password(self, prompt: Text) -> str:
        """Typed unseen."""
        return getpass.getpass(self.words(prompt) + " ")

    def answer(self, prompt: Text) -> str:
        line = self.read_line(prompt)
        if line is None:
            raise InputError(msg("The input ended while a prompt was waiting for the operator."))
        return line


def _console(stderr: bool) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200  # a log has no right edge
    return console


@contextmanager
def command(language: LanguageName | None, as_json: bool = False) -> Iterator[Terminal]:
    """Turns every foreseen failure into a message and its exit status."""
    terminal = Terminal(language, as_json)
    try:
        yield terminal
    except CircisoError as error:
        from circiso.record.document import findings_document

        logging.getLogger(__name__).error("%s", error.text)
        terminal.findings(error.findings, terminal.err)
        terminal.status = error.exit_status
        terminal.document(
            {
                "verdict": "error" if error.exit_status == 4 else None,
                "error": terminal.words(error.text),
                "findings": findings_document(error.findings, terminal.language),
            }
        )
    except KeyboardInterrupt:
        words = terminal.words(msg("Interrupted."))
        terminal.err.print(f"\n{words}")
        terminal.document({"verdict": None, "error": words, "findings": []})
        terminal.status = 130
    raise typer.Exit(terminal.status)

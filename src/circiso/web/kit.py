"""The parts that every view is built of. All text enters the page as text nodes, never as HTML."""

import inspect
import math
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass
from dataclasses import field as attribute
from datetime import date, datetime
from typing import Any
from urllib.parse import urlencode

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from circiso import i18n
from circiso.app.authority.rights import acting
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.i18n import Language
from circiso.record.rows import is_marginal
from circiso.record.run import RunSummary
from circiso.record.words import severity_text, verdict_text
from circiso.reports.wording import struck_text
from circiso.web.seats import Seat
from circiso.web.wording import said

Words = Text | str
# A cell is words, or a function that builds it.
Cell = Words | Callable[[], object]


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def address(path: str, **query: str) -> str:
    return f"{path}?{urlencode(query)}"


class Region:
    """A part of the page that is built again only when its key changes."""

    def __init__(self, classes: str = "") -> None:
        self.element = box(classes)
        self._key: object = self

    def show(self, key: object, build: Callable[[], object]) -> None:
        if key != self._key:
            self._key = key
            with self.element.clear():
                build()


@dataclass(frozen=True)
class Kit:
    """Builds elements in one tab's language. What its buttons do is done as the `seat`'s user."""

    language: Language
    seat: Seat = attribute(default_factory=Seat)
    has_users: bool = False

    def __call__(self, words: Words) -> str:
        return words if isinstance(words, str) else said(words, self.language)

    def number(self, value: float | None, spec: str = "g") -> str:
        if value is None or not math.isfinite(value):
            return "—"
        return i18n.number(value, spec, self.language).replace("-", "−")

    def percent(self, share: float | None) -> str:
        return "—" if share is None else f"{self.number(100.0 * share, '.1f')} %"

    def day(self, day: date) -> str:
        return f"{day:%d.%m.%Y}" if self.language == "ru" else f"{day:%Y-%m-%d}"

    def moment(self, moment: datetime) -> str:
        return f"{self.day(moment)} {moment:%H:%M}"

    def text(self, words: Words, classes: str = "", tag: str = "div") -> TextElement:
        return TextElement(text=self(words), tag=tag).classes(classes)

    def link(self, words: Words, target: str, classes: str = "") -> TextElement:
        link = self.text(words, classes, "a")
        link.props["href"] = target
        return link

    def button(self, words: Words, act: Callable[[], Any], classes: str = "") -> TextElement:
        return self.text(words, f"key {classes}", "button").on(
            "click", lambda: self.act(act), args=[]
        )

    def act(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """Do the work as whoever is signed in at this browser now."""
        login = self.seat.login

        async def finished(begun: Awaitable[Any]) -> None:
            with acting(login):
                await begun

        with acting(login):
            done = work(*arguments)
        return finished(done) if inspect.iscoroutine(done) else done

    def name_field(self, words: Words, value: str = "") -> ui.input:
        """With users, the name is that of the sign-in and cannot be typed."""
        if self.has_users:
            return self.field(words, self.seat.name or "—").props("readonly")
        return self.field(words, value)

    def field(self, words: Words, value: str = "") -> ui.input:
        return ui.input(self(words), value=value).props("outlined stack-label autocomplete=off")

    def choice(self, words: Words, options: dict[Any, str], value: Any = None) -> ui.select:
        chosen = value if value in options else None
        return ui.select(options, label=self(words), value=chosen).props("outlined stack-label")

    def card(self, title: Words, classes: str = "") -> ui.element:
        with box(f"card {classes}", "section") as card:
            self.text(title, tag="h2")
        return card

    def table(self, headers: Sequence[Words], rows: Iterable[Sequence[Cell]]) -> None:
        with box("grid", "table"):
            if headers:
                with box(tag="thead"), box(tag="tr"):
                    for header in headers:
                        self.text(header, tag="th")
            with box(tag="tbody"):
                for row in rows:
                    with box(tag="tr"):
                        for cell in row:
                            self._cell(cell)

    def verdict(self, verdict: Verdict | None, marginal: bool = False) -> None:
        words = verdict_text(verdict)
        if marginal and verdict is not Verdict.INDETERMINATE:
            words = msg("{verdict}, marginal", verdict=words)
        self.text(words, f"tag is-{verdict or 'none'}", "span")

    def outcome(self, run: RunSummary) -> None:
        if mark := struck_text(run):
            self.text(mark, "tag is-error", "span")
        elif run.in_doubt and run.verdict is Verdict.PASS:
            words = msg("{verdict}, in doubt", verdict=verdict_text(run.verdict))
            self.text(words, "tag is-indeterminate", "span")
        elif run.finished_at is None:
            self.text(msg("interrupted"), "tag is-none", "span")
        else:
            self.verdict(run.verdict, is_marginal(run))

    def findings(self, findings: Iterable[Finding]) -> None:
        """The most severe first, each with its clause."""
        order = list(Severity)
        for finding in sorted(findings, key=lambda each: -order.index(each.severity)):
            with box(f"finding is-{finding.severity}"):
                self.text(severity_text(finding.severity), "severity", "span")
                self.text(finding.text, tag="span")
                if finding.clause:
                    self.text(msg("clause {clause}", clause=finding.clause), "clause", "span")

    def _cell(self, cell: Cell) -> None:
        if isinstance(cell, Text | str):
            self.text(cell, tag="td")
        else:
            with box(tag="td"):
                cell()

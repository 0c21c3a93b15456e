"""The engine's events as a progress bar, and its prompts as questions."""

from typing import Self

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from circiso.cli import tables
from circiso.cli.keyboard import drop_typed_ahead, say_ignored
from circiso.cli.terminal import Terminal
from circiso.core.text import joined, msg
from circiso.engine import events
from circiso.instruments.operator import Prompt

_AGREEMENT = ("", "y", "yes", "д", "да")


class Display:
    """With `each_run`, every device gets a line as it finishes."""

    def __init__(self, terminal: Terminal, each_run: bool = False) -> None:
        self._terminal, self._each_run = terminal, each_run
        self._bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            console=terminal.err,
            transient=True,
            redirect_stdout=False,
            disable=not terminal.err.is_terminal,
        )
        self._task = self._bar.add_task("")
        self._serial = ""
        self._before: dict[object, int] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._hide()

    def observe(self, event: events.Event) -> None:
        if isinstance(event, events.RunStarted):
            self._serial = event.run.serial or ""
            self._before = {pair: i * event.sweeps_per_pair for i, pair in enumerate(event.pairs)}
            self._bar.reset(self._task, total=len(event.pairs) * event.sweeps_per_pair)
        elif isinstance(event, events.SweepDone):
            done = self._before.get(event.pair, 0) + event.number
            description = f"{self._serial} {event.pair.label}"
            self._bar.update(self._task, completed=done, description=description)
            self._bar.start()
        elif isinstance(event, events.Notice):
            self._terminal.findings([event.finding], self._terminal.err)
        elif isinstance(event, events.RunFinished):
            self._hide()
            if self._each_run:
                tables.show_run_line(self._terminal, event.run)

    def ask(self, prompt: Prompt) -> str:
        self._hide()
        if prompt.kind == "resume":
            drop_typed_ahead(self._terminal)
        if prompt.wants_text:
            return self._terminal.answer(prompt.text)
        # A barcode scanned too early ends in Enter as well, and must confirm nothing.
        text = joined([prompt.text, msg("Then press Enter.")], " ")
        while True:
            drop_typed_ahead(self._terminal)
            typed = self._terminal.answer(text)
            if typed.lower() in _AGREEMENT:
                return ""
            say_ignored(self._terminal, typed)

    def _hide(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()

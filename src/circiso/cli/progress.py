"""The engine's events as a progress bar, and its prompts as questions."""

from typing import Self

from rich.console import Group
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn
from rich.text import Text as Styled

from circiso.cli import tables
from circiso.cli.keyboard import drop_typed_ahead, say_ignored
from circiso.cli.terminal import Terminal
from circiso.core.text import joined, msg
from circiso.engine import events
from circiso.instruments.operator import Prompt
from circiso.instruments.soak import ChamberProgress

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
        )
        self._task = self._bar.add_task("")
        self._serial = ""
        self._before: dict[object, int] = {}
        self._chamber = Styled()
        self._live = Live(
            Group(self._bar, self._chamber),
            console=terminal.err,
            transient=True,
            redirect_stdout=False,
        )
        self._stage: object = None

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
            self._show()
        elif isinstance(event, ChamberProgress):
            self._show_chamber(event)
        elif isinstance(event, events.Notice):
            self._terminal.findings([event.finding], self._terminal.err)
        elif isinstance(event, events.RunFinished):
            self._hide()
            if self._each_run:
                tables.show_run_line(self._terminal, event.run)

    def ask(self, prompt: Prompt) -> str:
        self._hide()
        if prompt.is_question:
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

    def _show_chamber(self, progress: ChamberProgress) -> None:
        """A line that is kept up to date; in a log, one line for each stage."""
        line = self._terminal.words(joined([progress.title, progress.detail], ". "))
        self._chamber.plain = line
        stage = progress.stage, progress.set_point_c
        if stage != self._stage and not self._terminal.err.is_terminal:
            self._terminal.err.print(Styled(line), soft_wrap=True)
        self._stage = stage
        self._show()

    def _show(self) -> None:
        if self._terminal.err.is_terminal:
            self._live.start()

    def _hide(self) -> None:
        self._live.stop()

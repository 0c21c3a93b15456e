"""The runs of `results`, printed as they are read, so that a large store needs little memory."""

import json
import sys
from collections.abc import Iterator
from itertools import chain, islice

from circiso.cli import tables
from circiso.cli.terminal import Terminal
from circiso.core.text import msg
from circiso.record.document import summary_document
from circiso.record.run import RunSummary

# A longer listing is printed as plain lines: a table needs all of its rows at once.
_TABLE_ROWS = 200


def show_listing(terminal: Terminal, runs: Iterator[RunSummary]) -> bool:
    """Returns whether there were any."""
    first = list(islice(runs, _TABLE_ROWS + 1))
    marked: list[RunSummary] = []

    def every() -> Iterator[RunSummary]:
        for run in chain(first, runs):
            if run.withdrawn and not run.voided:
                marked.append(run)
            yield run

    if terminal.as_json:
        _write_json(every())
    elif len(first) > _TABLE_ROWS:
        tables.show_summary_lines(terminal, first, every())
    elif first:
        tables.show_summaries(terminal, list(every()))
    if drifted := [run.id for run in marked if not run.altered]:
        text = msg(
            "Withdrawn because the bench drifted; do not use their verdicts: {runs}",
            runs=", ".join(drifted),
        )
        terminal.say(text, "bold yellow")
    terminal.findings(run.remarks[0] for run in marked if run.altered)
    return bool(first)


def _write_json(runs: Iterator[RunSummary]) -> None:
    interrupted, separator = [], ""
    sys.stdout.write('{"runs": [')
    for run in runs:
        text = json.dumps(summary_document(run), allow_nan=False)
        if run.finished_at is None:
            interrupted.append(text)
        else:
            sys.stdout.write(separator + text)
            separator = ", "
    sys.stdout.write(f'], "interrupted": [{", ".join(interrupted)}]}}\n')
    sys.stdout.flush()

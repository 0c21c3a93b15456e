"""The `commands` of a SCPI vector analyser's profile. docs/instruments.md describes each key."""

import re
from typing import Literal

from pydantic import Field

from circiso.instruments.links.link import Link
from circiso.instruments.scpi import Command, fill
from circiso.specs.base import Spec
from circiso.specs.profile import Pattern


class Answer(Spec):
    query: Command
    accept: Pattern

    def objection(self, link: Link, **names: object) -> tuple[str, str] | None:
        """The query and its reply, unless the reply is acceptable."""
        query, accept = fill(self.query, **names), self.accept
        for name, value in names.items():
            accept = accept.replace(f"{{{name}}}", str(value))  # other braces are the pattern's
        reply = link.query(query)
        return None if re.search(accept, reply, re.IGNORECASE) else (query, reply[:40])


class Recall(Spec):
    """`names` picks the values of `analyser.recall` that this command loads."""

    send: Command
    names: Pattern = ""


class Choice(Spec):
    """Which of several is the active one. `select` has `{name}` for what `query` gives."""

    query: Command
    select: Command


class Fixture(Spec):
    """A query that gives 1 while a fixture or a port extension is on, if `only_if` does too."""

    query: Command
    models: Pattern = ""
    only_if: Command | None = None


class Band(Spec):
    """Queries for the calibration's edges. Without them, the sweep as found stands for those."""

    start: Command | None = None
    stop: Command | None = None
    cal_set: Choice | None = None
    no_cal_set: Pattern = "^$"


class Kind(Spec):
    """A query for the kind of calibration, and the replies that are more than a response."""

    query: Command
    two_port: Pattern
    one_port: Pattern
    # Asked as well, of each trace, when three ports are measured.
    three_port: Answer | None = None


class Commands(Spec):
    """Keys that name a setting hold its header: `HEADER value` sets it, `HEADER?` reads it."""

    errors: Command = "SYST:ERR?"
    maker: Pattern | None = None
    one_path: Pattern | None = None
    port_count: Command | None = None
    recall: tuple[Recall, ...] = ()
    channel: Choice | None = None
    restore: tuple[Command, ...] = ()
    setup: tuple[Command, ...] = ()
    transfer: Literal["ascii", "float64-le", "float64-be"] = "ascii"
    fixed: dict[Command, Command] = {}  # noqa: RUF012
    neutral: dict[Command, Command] = {}  # noqa: RUF012
    neutral_trace: dict[Command, Command] = {}  # noqa: RUF012
    fixturing: tuple[Fixture, ...] = ()
    trace_count: Command | None = None
    active_trace: Choice | None = None
    define: tuple[Command, ...]
    defined: Answer | None = None
    undefine: tuple[Command, ...] = ()
    start: Command
    stop: Command
    points: Command
    power: Command
    if_bandwidth: Command
    averaging: Command
    average_count: Command
    rf: Command
    sweep_time: Command | None = None
    trigger: tuple[Command, ...] = Field(min_length=1)
    abort: tuple[Command, ...] = ()
    free_run: tuple[Command, ...] = ()
    finished: Answer | None = None
    select: tuple[Command, ...] = ()
    data: Command
    axis: Command
    correction: tuple[Answer, ...] = Field(min_length=1)
    calibration_band: Band | None = None
    calibration_kind: Kind | None = None

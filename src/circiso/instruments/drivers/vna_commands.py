"""The `commands` of a SCPI vector analyser's profile."""

import re
from typing import Literal

from pydantic import Field

from circiso.instruments.links.link import Link
from circiso.instruments.scpi import Command, fill
from circiso.specs.base import Spec
from circiso.specs.profile import Pattern


class Answer(Spec):
    """A check: a query, and the replies that pass it."""

    query: Command
    """What is asked."""
    accept: Pattern
    """A regular expression for the reply."""

    def objection(self, link: Link, **names: object) -> tuple[str, str] | None:
        """The query and its reply, unless the reply is acceptable."""
        query, accept = fill(self.query, **names), self.accept
        for name, value in names.items():
            accept = accept.replace(f"{{{name}}}", str(value))  # other braces are the pattern's
        reply = link.query(query)
        return None if re.search(accept, reply, re.IGNORECASE) else (query, reply[:40])


class Recall(Spec):
    """A command that loads a stored calibration or state."""

    send: Command
    """The command, with `{file}`."""
    names: Pattern = ""
    """A pattern for the values of the bench's `recall` that it loads."""


class Choice(Spec):
    """Which of several is the active one."""

    query: Command
    """Gives its name."""
    select: Command
    """Makes `{name}` the active one."""


class Fixture(Spec):
    """A query that shows whether a fixture or a port extension is on."""

    query: Command
    """Any reply but 0 means that it is on. It may have `{port}`."""
    models: Pattern = ""
    """A pattern for the models that have the query."""
    only_if: Command | None = None
    """A query that gives 0 when the first does not count."""


class Band(Spec):
    """Queries for the calibration's edges. Without them, the sweep as found stands for those."""

    start: Command | None = None
    """Gives the lowest calibrated frequency. It may have the cal set's `{name}`."""
    stop: Command | None = None
    """Gives the highest."""
    cal_set: Choice | None = None
    """The active cal set, where the queries need its name."""
    no_cal_set: Pattern = "^$"
    """A pattern for the reply that means that there is none."""


class Kind(Spec):
    """A query for the kind of calibration, and the replies that are more than a response."""

    query: Command
    """It may have `{trace}`, `{receiver}` and `{source}`."""
    two_port: Pattern
    """A pattern for a full two-port calibration."""
    one_port: Pattern
    """A pattern for a full one-port calibration."""
    three_port: Answer | None = None
    """Asked as well, of each trace, when three or four ports are measured."""


class Commands(Spec):
    """A SCPI vector analyser.

    A header is sent as `HEADER value` and read back as `HEADER?`. Patterns ignore case. `{trace}`
    counts from 1, and `{parameter}` has the bench's ports, as in `S43`. A reset or preset command
    is refused.
    """

    errors: Command = "SYST:ERR?"
    """The error queue's query."""
    maker: Pattern | None = None
    """A pattern for the identities that are taken with the warning `unknown_model`."""
    one_path: Pattern | None = None
    """A pattern for the makers and models that drive port 1 alone."""
    port_count: Command | None = None
    """A query, sent if a port above 2 is used."""
    recall: tuple[Recall, ...] = ()
    """The first whose `names` matches is sent."""
    channel: Choice | None = None
    """The active channel. Channel 1 is made active."""
    restore: tuple[Command, ...] = ()
    """Headers that `setup` changes and `circiso check` puts back."""
    setup: tuple[Command, ...] = ()
    """Commands that are sent first and not read back, such as the data format. `{count}` is that of
    the traces."""
    transfer: Literal["ascii", "float64-le", "float64-be"] = "ascii"
    """The format of the data, as `setup` makes it."""
    fixed: dict[Command, Command] = {}  # noqa: RUF012
    """Headers with their values, set in this order and read back. A value may have `{averages}`."""
    neutral: dict[Command, Command] = {}  # noqa: RUF012
    """As `fixed`, but a header that the model lacks is only noted."""
    neutral_trace: dict[Command, Command] = {}  # noqa: RUF012
    """As `neutral`, for each trace."""
    fixturing: tuple[Fixture, ...] = ()
    """Queries for fixtures and port extensions."""
    trace_count: Command | None = None
    """The header for the number of traces."""
    active_trace: Choice | None = None
    """The trace that was active, which `circiso check` puts back."""
    define: tuple[Command, ...]
    """Commands that make the `{trace}` of a `{parameter}`."""
    defined: Answer | None = None
    """A check that this trace exists. `define` is sent only if it fails."""
    undefine: tuple[Command, ...] = ()
    """Commands that take this trace away: a check's own, or an earlier run's before it is made
    anew."""
    start: Command
    """The header for the first frequency, in Hz."""
    stop: Command
    """The header for the last frequency, in Hz."""
    points: Command
    """The header for the count of points."""
    power: Command
    """The header for the power, in dBm."""
    if_bandwidth: Command
    """The header for the IF bandwidth, in Hz."""
    averaging: Command
    """The header that switches averaging, with 1 and 0."""
    average_count: Command
    """The header for the count of averages."""
    rf: Command
    """The header that switches RF, with 1 and 0."""
    sweep_time: Command | None = None
    """A query for the seconds of one sweep. Without it they are estimated from the points and the
    IF bandwidth."""
    trigger: tuple[Command, ...] = Field(min_length=1)
    """Commands that clear the average and start all `{averages}` sweeps. `*OPC?` must then wait for
    the last, or the analyser returns its old trace."""
    abort: tuple[Command, ...] = ()
    """Commands that end a sweep under way."""
    free_run: tuple[Command, ...] = ()
    """Commands that leave it sweeping, for a calibration."""
    finished: Answer | None = None
    """A check that is made after `*OPC?`."""
    select: tuple[Command, ...] = ()
    """Commands that make the `{trace}` of a `{parameter}` the active one."""
    data: Command
    """A query for that trace's corrected real and imaginary parts in turn."""
    axis: Command
    """A query for the frequencies."""
    correction: tuple[Answer, ...] = Field(min_length=1)
    """Checks that must all pass with each trace selected. They may have `{trace}` and
    `{parameter}`."""
    calibration_band: Band | None = None
    """How to learn the calibrated band. `{}` takes the sweep as found."""
    calibration_kind: Kind | None = None
    """How to learn whether the calibration is a full one."""

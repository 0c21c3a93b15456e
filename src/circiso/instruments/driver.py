"""What every driver has in common, and how one is found and built.

A driver is built anew for each run over a port that stays open, and learns the instrument's
state by asking. That is what lets one run of a lot be replayed by itself.
"""

import importlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol, cast

from circiso.core.findings import Finding, Severity
from circiso.core.text import Text, msg, verbatim
from circiso.errors import BenchError, InputError
from circiso.instruments.links.link import Link
from circiso.instruments.operator import Prompt
from circiso.specs import plugins
from circiso.specs.bench import Bench
from circiso.specs.profile import Profile
from circiso.specs.sections.equipment import Role, role_text


@dataclass(frozen=True)
class Identity:
    """Who an instrument says it is.

    Attributes:
        role: Its key in the bench file, such as `analyser`.
        reply: Its own words, which go into the record.
        model: The maker and model, for the report.
        serial: Its serial number, if it gives one.
    """

    role: Role
    reply: str
    model: str = ""
    serial: str = ""


@dataclass(frozen=True)
class Context:
    """What a driver is built from.

    Attributes:
        link: Gives the `Link` of a role. All traffic must go through it, so that runs replay.
        bench: The bench file. A quantity's name ends in its unit: `bench.analyser.timeout_s`.
        checking: True in `circiso check`, which puts back the settings that it has changed.
        load_corrected: True if the result is corrected for the load, or comes from one
            connection. Either needs a full calibration of all the ports in use.
    """

    bench: Bench
    profiles: Mapping[Role, Profile]
    link: Callable[[Role], Link]
    ask: Callable[[Prompt], str]
    note: Callable[[Finding], None] = field(default_factory=lambda: lambda _: None)
    # Takes what is to be done last, once every instrument is safe.
    on_leaving: Callable[[Callable[[], None]], None] = field(default_factory=lambda: lambda _: None)
    checking: bool = False
    load_corrected: bool = False
    # Whether a morning check shows the calibration to hold over the sweep's band.
    band_proven: Callable[[], bool] = field(default_factory=lambda: lambda: False)

    def warn(self, code: str, text: Text | str, clause: str = "") -> None:
        """Add a warning to the run or the check. One that is repeated is kept once."""
        text = verbatim(text) if isinstance(text, str) else text
        self.note(Finding(code, clause, Severity.WARNING, text))

    def require_identity(self, role: Role, reply: str) -> None:
        """Raise BenchError unless `reply` matches the driver's `identity` pattern."""
        profile = self.profiles[role]
        if not re.search(profile.identity, reply, re.IGNORECASE):
            raise BenchError.of(
                "wrong_instrument.identity",
                name=role_text(role),
                reply=reply[:120],
                title=profile.title,
            )


class Instrument(Protocol):
    """What the driver of any role can do."""

    def identify(self) -> list[Identity]:
        """Ask who is there, companions included, and refuse a stranger. Changes nothing."""

    def make_safe(self) -> None:
        """Switch RF or the output off, or stop moving, and confirm it. Works in any state."""


@dataclass(frozen=True, kw_only=True)
class Driver:
    """A driver in another package: the object that an entry point in `circiso.drivers` names.

    The entry point's name is the `driver` of the bench file.

    Attributes:
        role: `analyser`, `sliding_load`, `bias` or `matrix`.
        title: The instrument family, for messages.
        build: Makes the driver, which meets the role's protocol. It must not talk yet.
        identity: A regular expression for the instrument's own name.
        write_termination: What ends each command.
        baud: Of a serial port, unless the bench file gives one.
        simulator: The bundled simulator that serves `address: sim`, such as `planar`.
        tested_against: What the driver has been run with; it is stored with each run.
    """

    role: Role
    title: str
    build: Callable[[Context], Instrument]
    identity: str = ""
    write_termination: Literal["LF", "CRLF"] = "LF"
    baud: int = 9600
    simulator: str | None = None
    tested_against: str = ""


def build_driver(profile: Profile, context: Context) -> Instrument:
    """By the profile's protocol: a module of `instruments.drivers`, or else a plug-in."""
    name = f"circiso.instruments.drivers.{profile.protocol}"
    try:
        builder = importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        builder = plugins.load(profile.protocol)
    if builder is None:
        text = msg(
            "The profile “{title}” names an unknown protocol, {protocol}.",
            title=profile.title,
            protocol=profile.protocol,
        )
        raise InputError(text)
    return cast("Instrument", builder.build(context))

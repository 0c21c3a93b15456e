"""A driver profile: one instrument family's identity, link, commands and evidence."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, PrivateAttr

from circiso.core.text import msg
from circiso.specs.base import Label, Spec, SpecT, validate
from circiso.specs.sections.equipment import Role
from circiso.specs.units import InvalidValueError
from circiso.specs.yaml_document import Document


def _pattern(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise InvalidValueError(msg("not a regular expression: {cause}", cause=error)) from None
    return pattern


Pattern = Annotated[str, AfterValidator(_pattern)]
# How RF goes off: by a command; not at all, the sweep being held at the lowest power; by hand.
RfOff = Literal["command", "held", "by_hand"]
# The protocol of an analyser whose address is a folder of saved files.
FOLDER = "folder"
ModuleName = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")]


class LinkSettings(Spec):
    """How lines end, and a serial port's settings."""

    write_termination: Literal["LF", "CRLF"] = "LF"
    """What ends a command."""
    baud: int = 9600
    """The bench file's `baud` replaces it."""
    stop_bits: int = Field(default=1, ge=1, le=2)
    """Of a serial port."""
    xon_xoff: bool = False
    """Flow control in software."""


class Evidence(Spec):
    """How far the driver is proven."""

    tested_against: str = ""
    """What it has been run with."""
    unconfirmed: tuple[str, ...] = ()
    """What no source or test has shown."""


class Profile(Spec):
    """One instrument family: the protocol that drives it, and the commands that this sends.

    A profile beside the bench file, or in a folder `drivers` there, comes before a bundled one of
    the same name. Every run stores the profiles that it used.
    """

    role: Role
    """The section of the bench file that may name it, such as `analyser` or `source`."""
    title: Label
    """The instrument, in words."""
    protocol: ModuleName
    """The module of `circiso.instruments.drivers` that drives it, or a plug-in's name."""
    simulator: ModuleName | None = None
    """The module of `circiso.sim.instruments` that stands in for it."""
    source: Label | None = None
    """A scalar analyser's default sweeper or generator."""
    identity: Pattern = ""
    """A regular expression for the reply to `*IDN?` or its like, with the blanks around its fields
    removed."""
    link: LinkSettings = LinkSettings()
    """How lines end, and a serial port's settings."""
    rf_off: RfOff = "command"
    """How RF goes off (4.5.4): by a command that is read back; not at all, the sweep being held at
    the lowest power; or by the operator."""
    three_ports: bool = False
    """Whether it measures all nine parameters of three ports, on the models that have them."""
    four_ports: bool = False
    """The same for the sixteen of four ports."""
    point_counts: tuple[int, ...] = ()
    """Of an analyser that offers only some. The procedure's count is rounded up to the next."""
    commands: dict[str, Any] = Field(default_factory=dict)
    """The keys depend on the protocol."""
    evidence: Evidence = Evidence()
    """How far it is proven."""

    _document: Document | None = PrivateAttr(None)

    def points_for(self, wanted: int) -> int:
        """The next count that the analyser offers, if there is one."""
        return min((count for count in self.point_counts if count >= wanted), default=wanted)

    def commands_as(self, model: type[SpecT]) -> SpecT:
        """The commands, checked against the model of the protocol that will send them."""
        return validate(model, self.commands, self._document or Document(self.title), ("commands",))

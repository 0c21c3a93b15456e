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
    baud: int = 9600
    stop_bits: int = Field(default=1, ge=1, le=2)
    xon_xoff: bool = False


class Evidence(Spec):
    tested_against: str = ""
    unconfirmed: tuple[str, ...] = ()


class Profile(Spec):
    """One instrument family: the protocol that drives it, and the commands that this sends."""

    role: Role
    title: Label
    # The modules of circiso.instruments.drivers and circiso.sim.instruments that serve it.
    # A protocol may also be the name of a plug-in.
    protocol: ModuleName
    simulator: ModuleName | None = None
    # An analyser's default sweeper or generator.
    source: Label | None = None
    identity: Pattern = ""
    link: LinkSettings = LinkSettings()
    rf_off: RfOff = "command"
    # Whether the driver measures all nine parameters of three ports, on the models that have them.
    three_ports: bool = False
    four_ports: bool = False
    # Of an analyser that offers only some counts of points.
    point_counts: tuple[int, ...] = ()
    commands: dict[str, Any] = Field(default_factory=dict)
    evidence: Evidence = Evidence()

    _document: Document | None = PrivateAttr(None)

    def points_for(self, wanted: int) -> int:
        """The next count that the analyser offers, if there is one."""
        return min((count for count in self.point_counts if count >= wanted), default=wanted)

    def commands_as(self, model: type[SpecT]) -> SpecT:
        """The commands, checked against the model of the protocol that will send them."""
        return validate(model, self.commands, self._document or Document(self.title), ("commands",))

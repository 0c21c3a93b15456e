"""What every piece of a bench has in common."""

from pydantic import Field, field_validator

from circiso.core.text import Text, msg, verbatim
from circiso.specs.base import Label, Spec, folded
from circiso.specs.data import bundled
from circiso.specs.units import Date, Seconds

# The key of an instrument in the bench file, such as "analyser". `instruments.roles` has them all.
Role = str
SIMULATED = "sim"
MANUAL = "manual"


class Equipment(Spec):
    """An instrument or a load, with what the report says of it."""

    name: Label | None = None
    """Its type, for the report."""
    serial: Label | None = None
    """Its serial number, for the report."""
    verified_until: Date | None = None
    """The day on which its verification ends."""
    certificate: Label | None = None
    """The number of its certificate of verification."""


class Remote(Equipment):
    """An instrument with a driver. One that is worked by hand has no address."""

    driver: Label
    """The name of a profile or a plug-in, or `manual` for what is worked by hand."""
    address: Label | None = None
    """A VISA address, a watched folder, or `sim`."""
    timeout_s: Seconds = Field(default=3.0, alias="timeout", gt=0.0)
    """The wait for an ordinary reply. Sweeps, transfers, recalls and moves get their own time on
    top. A watched folder waits this long for a file, 20 s unless given."""
    baud: int | None = Field(default=None, gt=0)
    """In place of the profile's baud rate."""
    gpib_address: int | None = Field(default=None, ge=0, le=30)
    """Behind a Prologix adapter, which `address` then names; 16 unless given."""

    @field_validator("driver")
    @classmethod
    def _shipped_in_any_case(cls, name: str) -> str:
        word = folded(name)
        return word if word != name and word in (MANUAL, *bundled("drivers")) else name

    @field_validator("address")
    @classmethod
    def _simulated_in_any_case(cls, address: str | None) -> str | None:
        return SIMULATED if address and folded(address) == SIMULATED else address


def role_text(role: str) -> Text:
    """The name of a role or a load. One that only a newer release knows keeps its key."""
    return {
        "analyser": msg("analyser"),
        "source": msg("signal source"),
        "bias": msg("bias supply"),
        "chamber": msg("chamber"),
        "matrix": msg("switch matrix"),
        "sliding_load": msg("sliding load"),
        "fixed_load": msg("fixed load"),
    }.get(role) or verbatim(role)

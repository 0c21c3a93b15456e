"""What a laboratory says of itself on every report (ISO/IEC 17025, 7.8.2)."""

from typing import Any

from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from circiso.specs.base import Label, Spec
from circiso.specs.sections.papers import PathText


class Laboratory(Spec):
    """What ISO/IEC 17025, 7.8.2, asks of the issuer. It is stored with each run."""

    name: Label | None = None
    """Printed as given, or as “not recorded”."""
    address: Label | None = None
    """Printed as given, or as “not recorded”."""
    accreditation: Label | None = None
    """Printed as given, or left out."""
    customer: Label | None = None
    """Printed as given, or as “not recorded”."""
    approver: Label | None = None
    """The name on the line “Approved by”."""
    approver_post: Label | None = None
    """That person's post."""
    logo: PathText | None = None
    """A picture for the head of each report, relative to the bench file."""
    report_prefix: Label | None = None
    """The start of a report's number; the rest is the run's id or the lot's name."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given

    @model_serializer(mode="wrap")
    def _as_given(self, serialize: SerializerFunctionWrapHandler) -> Any:
        """A name alone stays a string, as the stored specs of earlier lots have it."""
        stated = {key: value for key, value in serialize(self).items() if value is not None}
        return self.name if stated.keys() == {"name"} else stated

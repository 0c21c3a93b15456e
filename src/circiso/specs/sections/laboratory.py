"""What a laboratory says of itself on every report (ISO/IEC 17025, 7.8.2)."""

from typing import Any

from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from circiso.specs.base import Label, Spec


class Laboratory(Spec):
    """The bench file's `laboratory`: these keys, or the name alone."""

    name: Label | None = None
    address: Label | None = None
    accreditation: Label | None = None
    customer: Label | None = None
    # Who authorises the reports, and that person's post.
    approver: Label | None = None
    approver_post: Label | None = None
    # Stands before the run's id, or the lot's name, in a report's number.
    report_prefix: Label | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given

    @model_serializer(mode="wrap")
    def _as_given(self, serialize: SerializerFunctionWrapHandler) -> Any:
        """A name alone stays a string, as the stored specs of earlier lots have it."""
        stated = {key: value for key, value in serialize(self).items() if value is not None}
        return self.name if stated.keys() == {"name"} else stated

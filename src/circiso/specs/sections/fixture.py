"""The bench file's `fixture` section."""

from pathlib import Path
from typing import Annotated

from pydantic import Field, PrivateAttr

from circiso.specs.base import Label, Spec
from circiso.specs.units import Decibels, Gamma


class FixtureSpec(Spec):
    """A two-port file for each port of the device, whose port 2 meets it."""

    ports: dict[Annotated[int, Field(ge=1, le=4)], Label]
    # How far the files are off, rms: each reflection, and each arm's loss.
    reflection_error: Gamma = 0.005
    loss_error_db: Decibels = Field(default=0.02, alias="loss_error")
    # That of the bench file. It stays out of the record, so that a workspace can be moved.
    _folder: Path = PrivateAttr(default=Path())

    def path(self, port: int) -> Path:
        return self._folder / self.ports[port].replace("\\", "/")

"""The bench file's `fixture` section."""

from pathlib import Path
from typing import Annotated

from pydantic import Field, PrivateAttr

from circiso.specs.base import Label, Spec
from circiso.specs.units import Decibels, Gamma


class FixtureSpec(Spec):
    """The arms of a test fixture. They are stored with each run, so a replay needs no file."""

    ports: dict[Annotated[int, Field(ge=1, le=4)], Label]
    """For each port of the device a two-port file, relative to the bench file, as in
    `{1: arm1.s2p, 2: arm2.s2p, 3: arm3.s2p}`. Port 2 of each meets the device."""
    reflection_error: Gamma = 0.005
    """How far each file's reflections are off, rms."""
    loss_error_db: Decibels = Field(default=0.02, alias="loss_error")
    """How far each arm's loss is off, rms."""
    # That of the bench file. It stays out of the record, so that a workspace can be moved.
    _folder: Path = PrivateAttr(default=Path())

    def path(self, port: int) -> Path:
        return self._folder / self.ports[port].replace("\\", "/")

"""Drivers that other packages offer under the entry-point group `circiso.drivers`."""

from importlib.metadata import entry_points
from typing import Any

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.specs.base import validate
from circiso.specs.profile import Profile
from circiso.specs.yaml_document import Document

GROUP = "circiso.drivers"


def names() -> list[str]:
    """Of the installed plug-ins, none of which is imported for this."""
    return sorted(entry_points(group=GROUP).names)


def load(name: str) -> Any:
    """The `circiso.plugin.Driver` of this name, or None if no package offers one."""
    for entry in entry_points(group=GROUP, name=name):
        try:
            driver = entry.load()
            if not callable(getattr(driver, "build", None)) or not hasattr(driver, "identity"):
                raise TypeError("not a circiso.plugin.Driver")
        except Exception as error:
            text = msg(
                "The plug-in driver “{name}” ({place}) cannot be loaded: {cause}.",
                name=name,
                place=entry.value,
                cause=error,
            )
            raise InputError(text) from error
        return driver
    return None


def profile_of(name: str) -> Profile | None:
    """The profile that stands for a plug-in driver in a set-up and in a run's record."""
    if (driver := load(name)) is None:
        return None
    data = {
        "role": driver.role,
        "title": driver.title,
        "protocol": name,
        "simulator": driver.simulator,
        "identity": driver.identity,
        "link": {"write_termination": driver.write_termination, "baud": driver.baud},
        "evidence": {"tested_against": driver.tested_against},
    }
    return validate(Profile, data, Document(name))

"""The small facts that a store keeps for each lot, each under its stored name and with its type."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from circiso.record.order import Order

T = TypeVar("T")


@dataclass(frozen=True)
class Fact(Generic[T]):
    """The key of one fact. `name` is stored, and never changes."""

    name: str
    kind: type[T]


SIMULATED = Fact("simulated", bool)
ORDER = Fact("order", Order)
# Kept for no lot: the digest of the files and options, the chain's end, and the ids of the runs.
NO_LOT, LAST_ANALYSIS = "", Fact("last analysis", list[str])
# The ids of the runs from before the lot took other specs.
UNDER_OTHER_SPECS = Fact("under other specs", list[str])
# How the names of the facts begin that go when it does.
OF_THE_SPECS = ("product", "procedure", "bench ", "reference")


def spec(name: str) -> Fact[dict[str, Any]]:
    """The snapshot that the lot is held to: `product`, `procedure` or `bench NAME`."""
    return Fact(name, dict)


def logo(path: str) -> Fact[bytes]:
    """The picture last seen at this path. It belongs to no lot, and is kept under the name ""."""
    return Fact(f"logo {path}", bytes)


def retest(serials: Iterable[str]) -> Fact[list[str]]:
    """The ids of the runs that an unfinished retest of these serials replaces."""
    digest = hashlib.sha256("\n".join(sorted(serials)).encode()).hexdigest()
    return Fact(f"retest {digest}", list[str])


def reference_held(station: str) -> Fact[str]:
    """The id of the station's last reference run that showed no drift."""
    return Fact(f"reference held {station}", str)


def reference_drifted(station: str) -> Fact[str]:
    """The serial of the reference that showed a drift which is not mended yet."""
    return Fact(f"reference drifted {station}", str)

"""Whether each socket of a tray was read through its own path (4.3.6)."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product

from circiso.core.checks.reconnection import is_one_connection
from circiso.core.findings import Finding
from circiso.core.traces import PairTraces


def alike(one: int, other: int) -> Finding:
    """The fault of two sockets that read alike."""
    return Finding.of("sockets_alike", one=min(one, other), other=max(one, other))


def alike_sockets(traces: Mapping[int, Sequence[PairTraces]]) -> dict[int, Finding]:
    """By socket, a fault for each that shares a trace with another.

    Any two pairs are compared, since a stuck switch may hold the pair too, and without their
    throughs, which may date from before it stuck.
    """
    found: dict[int, Finding] = {}
    for one, other in combinations(traces, 2):
        if any(
            a.pair.setting == b.pair.setting
            and is_one_connection(a.transmission.mean(axis=0), b.transmission.mean(axis=0))
            for a, b in product(traces[one], traces[other])
        ):
            found = dict.fromkeys((one, other), alike(one, other)) | found
    return found

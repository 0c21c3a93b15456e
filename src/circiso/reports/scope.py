"""What a report is of, and which of its lines it may claim for the standard."""

from collections.abc import Iterable, Sequence

from circiso.core.limits import ISOLATION
from circiso.core.quantities import quantities
from circiso.core.result import OutcomeSummary
from circiso.core.text import Text, joined, msg
from circiso.core.topology import Topology
from circiso.record.rows import by_quantity, outcome_name


def by_the_standard(outcome: OutcomeSummary) -> bool:
    """Whether it was measured by one of the two methods of GOST R 71433."""
    return outcome.quantity == ISOLATION and outcome.basis in ("direct", "three_port")


def subtitle(lines: Sequence[OutcomeSummary], topology: Topology, *, of_lot: bool) -> Text:
    """Names the device and what was judged, and the standard only where it covers them."""
    others = [quantities()[name].title for name in by_quantity(lines) if name != ISOLATION]
    one, many = {
        2: (msg("Isolation of an isolator"), msg("Isolation of isolators")),
        3: (
            msg("Isolation of a three-port circulator"),
            msg("Isolation of three-port circulators"),
        ),
        4: (msg("Isolation of a four-port circulator"), msg("Isolation of four-port circulators")),
    }[len(topology.ports)]
    title = many if of_lot else one
    if topology.by_the_standard and not any(each.basis == "other" for each in lines):
        title = msg("{title} by GOST R 71433-2024", title=title)
    if not others:
        return title
    return msg("{title}. Also judged: {quantities}", title=title, quantities=joined(others, "; "))


def claims(outcomes: Sequence[OutcomeSummary]) -> list[Text]:
    """Which lines were measured by the standard, and which were not."""
    found = []
    if own := [each for each in outcomes if by_the_standard(each)]:
        found.append(msg("Measured by GOST R 71433-2024: {lines}.", lines=_named(own)))
    if others := [each for each in outcomes if not by_the_standard(each)]:
        found.append(msg("Not measured by GOST R 71433-2024: {lines}.", lines=_named(others)))
    return found


def _named(outcomes: Iterable[OutcomeSummary]) -> Text:
    groups: dict[tuple[str, str], list[OutcomeSummary]] = {}
    for each in outcomes:
        groups.setdefault((each.quantity, each.basis), []).append(each)
    parts = []
    for own in groups.values():
        ports = ", ".join(dict.fromkeys(each.pair.at(None).label for each in own))
        parts.append(Text("{name} {ports}", {"name": outcome_name(own[0]), "ports": ports}))
    return joined(parts, "; ")

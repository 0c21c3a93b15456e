"""A device's ports: which paths conduct, which isolate, and which ports are left free."""

from dataclasses import dataclass

from circiso.core.traces import Pair


@dataclass(frozen=True)
class Topology:
    """Power goes from each port of `circulation` to the next. Two ports make an isolator."""

    circulation: tuple[int, ...] = (1, 2, 3)

    @property
    def ports(self) -> tuple[int, ...]:
        return tuple(sorted(self.circulation))

    @property
    def is_isolator(self) -> bool:
        return len(self.circulation) == 2

    @property
    def by_the_standard(self) -> bool:
        """Whether GOST R 71433 covers the device, as it does a three-port."""
        return len(self.circulation) == 3

    def isolated_pairs(self, state: str | None = None) -> tuple[Pair, ...]:
        """Those against the circulation, as 2→1, 3→2 and 1→3 for 1→2→3→1; then those across."""
        order, count = self.circulation, len(self.circulation)
        back = [(order[(at + 1) % count], order[at]) for at in range(1 if count == 2 else count)]
        across = [(order[at], order[(at + 2) % 4]) for at in (0, 2, 1, 3) if count == 4]
        return tuple(Pair(source, target, state) for source, target in back + across)

    def is_across(self, pair: Pair) -> bool:
        """Whether the ports of a four-port face each other, so that neither direction conducts."""
        order = self.circulation
        return len(order) == 4 and {pair.source, pair.target} in ({*order[::2]}, {*order[1::2]})

    def free_ports(self, pair: Pair) -> tuple[int, ...]:
        return tuple(port for port in self.ports if port not in (pair.source, pair.target))

    def passes(self, pair: Pair) -> int:
        """How often a wave crosses the device from source to target, its free ports shorted."""
        return 2 if self.is_across(pair) else len(self.circulation) - 1

    def same_sense(self, other: "Topology") -> bool:
        order = other.circulation
        return any(order[at:] + order[:at] == self.circulation for at in range(len(order)))

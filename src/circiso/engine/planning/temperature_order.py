"""The order in which a product's pairs and temperatures are measured."""

from circiso.core.traces import Pair
from circiso.specs.setup import Setup


def ordered_pairs(setup: Setup) -> tuple[Pair, ...]:
    """The product's own order, unless a hand must reconnect the device between temperatures.

    Each connection then goes through all temperatures. It begins with the one at which it was
    made, and ends with one at which the next can be made, if the product has such.
    """
    pairs, chamber = setup.product.pairs_to_measure(), setup.bench.chamber
    steps = setup.product.temperatures
    if chamber is None or not steps or not setup.reconnects_by_hand:
        return pairs
    mild = [s.temperature_c for s in steps if chamber.is_touchable(s.temperature_c, s.tolerance_c)]
    harsh = [step.temperature_c for step in steps if step.temperature_c not in mild]
    ordered: list[Pair] = []
    for ports in dict.fromkeys((pair.source, pair.target) for pair in pairs):
        own = [pair for pair in pairs if (pair.source, pair.target) == ports]
        for temperature_c in (*mild[:1], *harsh, *mild[1:]):
            ordered += [pair for pair in own if pair.temperature_c == temperature_c]
        mild.reverse()
    return tuple(ordered)

"""Waits for hardware that cannot say when it has settled."""

from circiso.specs.bench import Bench


def settling_s(bench: Bench, seconds: float) -> float:
    """Nothing takes time on a simulated bench, unless it runs in real time."""
    return 0.0 if bench.simulated and not bench.simulation.realtime else seconds

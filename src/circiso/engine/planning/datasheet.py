"""Whether a bench can measure every limit of a product, and how well."""

import numpy as np

from circiso.core.arrays import Real
from circiso.core.conditions import Conditions
from circiso.core.datasheet import beyond_the_bench, limited_paths
from circiso.core.findings import Finding
from circiso.core.limits import Limit
from circiso.core.quantities import Quantity
from circiso.core.traces import Pair
from circiso.specs.sections.control import LoadKind
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.setup import Setup


def check_datasheet(setup: Setup, conditions: Conditions, frequency_hz: Real) -> list[Finding]:
    """A refusal for each reason why some limit cannot be measured."""
    bench, pairs = setup.bench, setup.product.pairs_to_measure()
    vector, matrix = bench.analyser.is_vector, bench.matrix
    step_hz = float(np.diff(frequency_hz).max())

    def reflects(quantity: Quantity, path: Pair, limit: Limit) -> bool:
        return quantity.of != "port" or vector or bench.analyser.driver == MANUAL

    def resolves(quantity: Quantity, path: Pair, limit: Limit) -> bool:
        return quantity.resolves(limit, vector, step_hz)

    def connected(quantity: Quantity, path: Pair, limit: Limit) -> bool:
        loaded = (conditions.connections, conditions.method) == ("one", 2)
        return not loaded or 3 not in (path.source, path.target)

    def routed(quantity: Quantity, path: Pair, limit: Limit) -> bool:
        if vector or matrix is None or quantity.of == "port":
            return True
        load: LoadKind = "fixed" if conditions.method == 1 else "sliding"
        return all(matrix.channels(path, load, socket) for socket in matrix.sockets or [None])

    reasons = {"scalar": reflects, "sweep": resolves, "connection": connected, "route": routed}
    findings = [
        Finding.of(f"limit_unmeasurable.{reason}", limits=limits)
        for reason, reaches in reasons.items()
        if (limits := beyond_the_bench(pairs, conditions, reaches))
    ]
    sources = conditions.sources
    if sources.outside_gamma and limited_paths(conditions, pairs, "port"):
        findings.append(Finding.of("match_through_adapters"))
    if "analyser" in sources.assumed and limited_paths(conditions, pairs, "conducting"):
        findings.append(Finding.of("analyser_error_assumed"))
    return findings

"""All three pairs from one connection: which readings belong to each, and the derived two.

With the load on port k, T_ij = S_ij + S_ik·S_kj·h for one h, so the four readings move on copies
of one circle. For the isolated pair s→t, the slope of T_tt against T_ts is S_kt/S_ks, and that of
T_ss is S_sk/S_tk: a leakage over a forward transmission, with no Γ, pad or phase law in it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import (
    SMALLEST_AMPLITUDE,
    Complex,
    Real,
    real,
    to_amplitude,
    to_attenuation_db,
    to_power,
)
from circiso.core.conditions import Conditions
from circiso.core.estimators.correction import pooled
from circiso.core.topology import Topology
from circiso.core.traces import Pair, PairTraces
from circiso.core.uncertainty.annex_a import Budget
from circiso.core.uncertainty.propagation import DB_PER_NEPER, Leakage, propagate, relative_sigma

# How far the three paths of one device differ in loss, rms, as a share of `insertion_loss`.
_ASYMMETRY = 0.16
# What a corrected result's terms stand for here.
_TERMS = {"sigma_directivity_db": "sigma_port_match_db", "sigma_known_load_db": "sigma_paths_db"}


def traces_of_connection(
    pairs: Sequence[Pair],
    ports: Sequence[int],
    frequency_hz: Real,
    s: Complex,
    position_mm: Real | None,
    topology: Topology,
) -> list[PairTraces]:
    """The raw data of each of `pairs`, which circulate one way.

    `s` is sweeps × frequencies × n × n, for an analyser whose ports are on the device's `ports`.
    """

    def read(target: int, source: int) -> Complex:
        return s[:, :, ports.index(target), ports.index(source)]

    def measured(pair: Pair) -> PairTraces:
        ends = pair.source, pair.target
        reflection = np.stack([read(port, port).mean(axis=0) for port in ends])
        leakage, forward = read(pair.target, pair.source), read(*ends)
        if not topology.is_across(pair):
            return PairTraces(pair, frequency_hz, leakage, position_mm, forward, reflection)
        # The two paths by a port between show the joints, as a short on that port would.
        ways = [read(pair.target, k) * read(k, pair.source) for k in topology.free_ports(pair)]
        shorted = real(np.abs(ways).max(axis=0)[0])
        return PairTraces(pair, frequency_hz, leakage, reflection=reflection, shorted=shorted)

    def traces(pair: Pair) -> PairTraces:
        if {pair.source, pair.target} <= set(ports):
            return measured(pair)
        assert pair.load is not None
        # The isolated pairs follow one another: s→t, t→k, k→s.
        if pair.source in ports:
            port, direct = pair.source, replace(pair, source=pair.load, target=pair.source)
        else:
            port, direct = pair.target, replace(pair, source=pair.target, target=pair.load)
        own = measured(direct)
        moving = replace(own, pair=pair, transmission=read(port, port), reflection=None)
        return replace(moving, direct_pair=direct, direct=own.transmission)

    return [traces(pair) for pair in pairs]


def direct_traces(traces: PairTraces) -> PairTraces:
    """Those of the pair that a derived one was measured with; any other pair's own."""
    if traces.direct_pair is None or traces.direct is None:
        return traces
    return replace(
        traces, pair=traces.direct_pair, transmission=traces.direct, direct_pair=None, direct=None
    )


@dataclass(frozen=True, eq=False)
class Derived:
    """A derived pair's leakage. `loss_db` is the forward loss that was assumed for it.

    `reflection_sigma` and `other_sigma` are relative: the analyser's error at the reflection's
    level, and that at the direct pair's together with the assumed loss's. `noise` is absolute.
    """

    leakage: Real
    loss_db: Real
    reflection_sigma: Real
    other_sigma: Real
    noise: Real

    def error(self, leakage: Real, conditions: Conditions, probability: float) -> Budget:
        """Of a device with this leakage, measured as this one was."""
        # The other port's match and its flange send the moving wave round once more.
        estimate = Leakage(
            leakage.astype(complex),
            transfer=to_amplitude(2.0 * self.loss_db),
            by_reading=(leakage * self.reflection_sigma).astype(complex),
            by_load_wave=leakage * self.other_sigma,
            noise=self.noise,
        )
        sources = conditions.sources
        flange_sigma = real([sources.flange_gamma / np.sqrt(2.0)])
        budget = propagate(estimate, sources.port_match, flange_sigma, probability)
        terms = {_TERMS.get(name, name): term for name, term in budget.terms.items()}
        return replace(budget, terms=terms)


def derive(traces: PairTraces, conditions: Conditions) -> Derived:
    """The slope of the reflection against the direct readings, times a forward transmission."""
    assert traces.direct is not None
    assert traces.forward is not None
    sources, most_db = conditions.sources, conditions.insertion_loss_db
    moved = traces.transmission - traces.transmission.mean(axis=0)
    swung = traces.direct - traces.direct.mean(axis=0)
    power = np.maximum(to_power(swung).sum(axis=0), SMALLEST_AMPLITUDE**2)
    slope = (swung.conj() * moved).sum(axis=0) / power
    unexplained = real(to_power(moved - slope * swung).sum(axis=0))
    noise = np.sqrt(pooled(unexplained) / (2.0 * max(len(moved) - 2, 1)) / power)
    # The one path that the analyser sees stands for the other two. Loss beyond the product's
    # is a joint's, and must not be taken out a second time.
    loss_db = np.clip(to_attenuation_db(traces.forward.mean(axis=0)), 0.0, most_db)
    read_db = np.minimum(sources.analyser_sigma_db(loss_db), most_db / np.sqrt(12.0))
    loss_sigma = np.hypot(read_db, _ASYMMETRY * most_db) / DB_PER_NEPER
    # Where the error grows with attenuation, a movement meets that of a level half a neper higher.
    reflection_sigma, direct_sigma = (
        relative_sigma(np.minimum(np.sqrt(np.e * to_power(each).mean(axis=0)), 1.0), sources)
        for each in (traces.transmission, traces.direct)
    )
    through = to_amplitude(loss_db)
    other_sigma = np.hypot(direct_sigma, loss_sigma)
    return Derived(np.abs(slope) * through, loss_db, reflection_sigma, other_sigma, noise * through)

"""What moves a reading of each kind, as standard uncertainties of its amplitude.

After a calibration a transmission is off by S21·(Tt + Ms·S11 + Ml·S22), and a reflection by
D + Tr·S11 + Ms·S11² + Ml·S21·S12. The load on the free port adds its own wave to both.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from circiso.core.arrays import Real, real
from circiso.core.conditions import Conditions
from circiso.core.fixture import Fixture
from circiso.core.result import Law, Term
from circiso.core.traces import PairTraces
from circiso.core.uncertainty.budget import GAIN, MISMATCH, NOISE
from circiso.core.uncertainty.propagation import DB_PER_NEPER, relative_sigma

# The size of a wave of random phase over the standard deviation of its projection. A normal
# wave's size is its rms, and a disc's is its radius.
_DIVISOR = {"normal": np.sqrt(2.0), "arcsine": np.sqrt(2.0), "disc": 2.0}


def _wave(source: str, law: Law, size: Real | float, conditions: Conditions) -> Term:
    return Term(source, law, size / _DIVISOR[law], source in conditions.sources.assumed)


def _bounded(source: str, most: Real | float, conditions: Conditions) -> Term:
    """A wave whose size lies evenly anywhere up to `most`. Its projection is close to normal."""
    return _wave(source, "normal", most / np.sqrt(3.0), conditions)


def _of_the_analyser(size: Real, conditions: Conditions) -> list[Term]:
    sources = conditions.sources
    # Its error grows with the reading, which a fixture's loss has lowered.
    gain = size * relative_sigma(size * _arms(conditions)[0], sources)
    return [
        Term(GAIN, "uniform", gain, GAIN in sources.assumed),
        Term(NOISE, "normal", size * sources.noise_db / DB_PER_NEPER, NOISE in sources.assumed),
    ]


def _mismatch(size: Real, port: Real, conditions: Conditions, *, vector: bool) -> Term:
    """`port` is the reflection of the path's ports, rms."""
    sources = conditions.sources
    if vector:
        # A disc's radius is √2 times its rms, and there are two ports.
        match = np.hypot(sources.port_match, np.sqrt(2.0) * sources.flange_gamma)
        wave = np.sqrt(2.0) * size * port * np.hypot(match, sources.outside_gamma)
        return Term("port_match", "normal", wave / 2.0, "port_match" in sources.assumed)
    # Each end meets its port, and in the through the two met each other.
    source = sources.coupler_gamma**2 + sources.adapter_gamma**2
    detector = sources.detector_gamma**2
    if "adapters" not in sources.assumed:
        detector += sources.adapter_gamma**2
    wave = size * np.sqrt(port**2 * (source + detector) + source * detector)
    return _wave(MISMATCH, "normal", wave, conditions)


def _of_the_fixture(
    size: Real, conditions: Conditions, transfer: Real | float, *, crosses: bool = True
) -> list[Term]:
    """The files' own errors, and the analyser's in the echo of the arms that was taken out.

    `transfer` is the share of an arm's echo that arrives. If the echo `crosses` the device, two
    forward readings go into taking it out.
    """
    if (fixture := conditions.fixture) is None:
        return []
    kept, echo = _arms(conditions)
    read = relative_sigma(real(kept * np.hypot(size, echo * transfer)), conditions.sources)
    forward = np.sqrt(2.0) * relative_sigma(real(kept), conditions.sources) if crosses else 0.0
    stray = np.hypot(fixture.reflection_error / np.sqrt(2.0), echo * np.hypot(read, forward))
    # A wave crosses two arms, or one twice.
    crossing = size * fixture.loss_error_db / DB_PER_NEPER * np.sqrt(2.0)
    sigma = np.hypot(crossing, stray * transfer)
    return [Term("fixture", "normal", sigma, "fixture" in conditions.sources.assumed)]


def _arms(conditions: Conditions) -> tuple[float, float]:
    """What a wave keeps through a fixture's arm and back, and what the arm reflects; both rms."""
    fixture = conditions.fixture
    return (1.0, 0.0) if fixture is None else _over_the_band(fixture, conditions.band_hz)


@lru_cache(maxsize=4)
def _over_the_band(fixture: Fixture, band_hz: tuple[float, float] | None) -> tuple[float, float]:
    s = np.abs(fixture.on(real(np.linspace(*(band_hz or fixture.band_hz), 21))))
    return float((s[..., 0, 1] * s[..., 1, 0]).mean()), float(np.sqrt((s[..., 1, 1] ** 2).mean()))


def _loads(transfers: Sequence[Real | float], gamma: float, conditions: Conditions) -> list[Term]:
    """One term for each free port, with the share of its load's wave that arrives."""
    names = ("load", "second_load")[: len(conditions.topology.ports) - 2]
    kept = _arms(conditions)[0]
    return [
        _bounded(n, t * kept * gamma, conditions) for n, t in zip(names, transfers, strict=False)
    ]


def leakage_terms(
    size: Real, misfit: Real | None, traces: PairTraces, conditions: Conditions, *, vector: bool
) -> tuple[Term, ...]:
    """Of an isolating path. Method 2, which has a `misfit`, leaves the pad's wave of the load.

    A load's wave arrives whole between two paths that conduct, and otherwise by a leakage.
    """
    topology, sources = conditions.topology, conditions.sources
    # A circulator's ports reflect about as much as it leaks.
    port = size + sources.circulator_gamma if topology.is_isolator else size
    transfers: list[Real | float] = [1.0, size]
    echoed: Real | float = size * sources.circulator_gamma if topology.is_isolator else 1.0
    if len(topology.ports) == 4 and not topology.is_across(traces.pair):
        # Each load's wave comes by a path across the device, however deep this one is.
        across = float(np.hypot(sources.circulator_gamma / 2.0, conditions.load_gamma))
        transfers, echoed = [across, across], float(np.hypot(across, _arms(conditions)[1]))
    terms = [
        *_of_the_analyser(size, conditions),
        _mismatch(size, port, conditions, vector=vector),
        *_of_the_fixture(size, conditions, echoed),
    ]
    if not topology.is_isolator:
        flange = transfers[0] * _arms(conditions)[0] * sources.flange_gamma
        terms.append(_wave("flange", "normal", flange, conditions))
    if misfit is None:
        return (*_loads(transfers, conditions.load_gamma, conditions), *terms)
    pad = _bounded("pad", _arms(conditions)[0] * conditions.residual_gamma, conditions)
    return (pad, *terms, Term("misfit", "normal", misfit / 4.0))


def transmission_terms(
    size: Real, leakage: Real, port: Real, conditions: Conditions, *, vector: bool
) -> tuple[Term, ...]:
    """Of a path that conducts. A load's wave reaches its output by two leakages."""
    return (
        *_of_the_analyser(size, conditions),
        _mismatch(size, np.hypot(port, _arms(conditions)[1]), conditions, vector=vector),
        *_loads([leakage**2] * 2, conditions.whole_load_gamma, conditions),
        *_of_the_fixture(size, conditions, size * conditions.sources.circulator_gamma),
    )


def reflection_terms(size: Real, leakage: Real, conditions: Conditions) -> tuple[Term, ...]:
    """Of a port. The other port's match and a load each come back by one leakage."""
    sources, kept = conditions.sources, _arms(conditions)[0]
    match = sources.port_match * real(np.hypot(size**2, leakage))
    terms = [
        *_of_the_analyser(size, conditions),
        _wave("directivity", "disc", sources.directivity / kept, conditions),
        _wave("port_match", "disc", match, conditions),
        _wave("flange", "normal", sources.flange_gamma / kept, conditions),
        *_loads([leakage] * 2, conditions.whole_load_gamma, conditions),
        *_of_the_fixture(size, conditions, 1.0, crosses=False),
    ]
    if adapters := sources.outside_gamma:
        terms.append(_wave("adapters", "disc", adapters, conditions))
    return tuple(terms)

"""From the specs to the numbers that the core needs."""

from dataclasses import replace

from circiso.core.arrays import to_amplitude, to_gamma
from circiso.core.conditions import EDITION, Conditions, CorrectedRule
from circiso.core.text import msg
from circiso.core.topology import Topology
from circiso.core.uncertainty.annex_a import ErrorSources
from circiso.core.uncertainty.harmonics import HARMONICS
from circiso.errors import InputError
from circiso.files.fixture import read_fixture
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product


def with_product(conditions: Conditions, product: Product) -> Conditions:
    """The conditions with this product's limits, judged by the current rules."""
    error, rule = product.error, product.corrected
    whole = (rule.max_insertion_loss_db, rule.max_vswr) != (None, None)
    span_hz = product.band_hz[1] - product.band_hz[0]
    return replace(
        conditions,
        band_hz=product.band_hz,
        limits=product.limits,
        decision=product.decision,
        sources=replace(conditions.sources, circulator_gamma=to_gamma(product.max_vswr)),
        insertion_loss_db=product.insertion_loss_db,
        product_load_vswr=product.max_load_vswr,
        product_error_db=None if error is None else (error.minus_db, error.plus_db),
        pair_count=len(product.pairs_to_measure()),
        corrected=CorrectedRule(rule.decides, max(rule.probability, product.probability), whole),
        probability=product.probability,
        max_step_hz=product.max_step_hz or (span_hz / 10.0 if conditions.swept else None),
        edition=EDITION,
        of_product=True,
        topology=product.topology(),
        derived_allowed=product.one_connection,
    )


def bench_conditions(procedure: Procedure, bench: Bench, topology: Topology) -> Conditions:
    """The bench's load, errors and fixture, and the scatter of the study that it names."""
    return replace(
        _with_load(procedure, bench, topology),
        study=bench.study.scatter if bench.study else None,
        cable_drift_db=None if bench.chamber is None else bench.chamber.cable_drift_db,
        topology=topology,
        fixture=read_fixture(bench, topology),
    )


def _with_load(procedure: Procedure, bench: Bench, topology: Topology) -> Conditions:
    """The load is the one that the device sees, through any adapter and switch."""
    if topology.is_isolator:
        return Conditions(1, 0.0, sources=error_sources(bench))
    if procedure.method == 2 and not topology.by_the_standard:
        raise InputError(msg("Method 2 is for three-ports. Measure a four-port by method 1."))
    if procedure.connections == "one" and procedure.method == 1:
        sources = error_sources(bench)
        return Conditions(1, sources.port_match, sources=sources, connections="one")
    load = bench.fixed_load if procedure.method == 1 else bench.sliding_load
    if load is None:
        text = msg(
            "Method {method} needs a {key} in the bench file.",
            method=procedure.method,
            key="fixed_load" if procedure.method == 1 else "sliding_load",
        )
        raise InputError(text)
    path_gamma, round_trip = load_path(bench)
    short, sources = bench.sliding_load, error_sources(bench)
    if procedure.method == 1 or short is None:
        return Conditions(1, round_trip * to_gamma(load.vswr) + path_gamma, sources=sources)
    load_gamma = round_trip * to_gamma(short.measured_vswr or short.vswr)
    residual_gamma = round_trip * to_gamma(short.residual_vswr) + path_gamma
    return Conditions(
        2,
        load_gamma,
        residual_gamma,
        procedure.search,
        short.cutoff_hz,
        sources=sources,
        connections=procedure.connections,
        load_measured=short.measured_vswr is not None,
    )


def load_path(bench: Bench) -> tuple[float, float]:
    """The reflection of what stands before the load, and what a wave keeps there and back."""
    gamma = to_gamma(bench.adapters.load_side_vswr)
    if bench.matrix is None:
        return gamma, 1.0
    round_trip = float(to_amplitude(2.0 * bench.matrix.load_path_loss_db))
    return gamma + to_gamma(bench.matrix.load_path_vswr), round_trip


def error_sources(bench: Bench) -> ErrorSources:
    """The bench's inputs to the error budget."""
    analyser, paths = bench.analyser, bench.paths
    gammas = [to_gamma(path.vswr) for path in paths if path.vswr is not None]
    keys, short = analyser.model_fields_set, bench.sliding_load
    stated = {
        "analyser": "error" in keys,
        "noise": "noise_db" in keys,
        "directivity": "directivity" in keys,
        "port_match": "port_match" in keys,
        "mismatch": {"coupler_gamma", "detector_gamma"} <= keys,
        "adapters": bool(gammas),
        "fixture": bench.fixture is None or "reflection_error" in bench.fixture.model_fields_set,
        "flange": "flange_gamma" in bench.adapters.model_fields_set,
        "pad": short is None or "residual_vswr" in short.model_fields_set,
        HARMONICS: analyser.is_vector or analyser.harmonics_db is not None,
    }
    return ErrorSources(
        analyser_offset_db=analyser.error.offset_db,
        analyser_slope=analyser.error.slope,
        coupler_gamma=analyser.coupler_gamma,
        adapter_gamma=sum(gammas) if gammas else ErrorSources.adapter_gamma,
        detector_gamma=analyser.detector_gamma,
        adapter_loss_db=sum(path.loss_db for path in paths),
        directivity=analyser.directivity,
        noise_db=analyser.noise_db,
        port_match=analyser.directivity if analyser.port_match is None else analyser.port_match,
        flange_gamma=bench.adapters.flange_gamma,
        harmonics=0.0 if analyser.is_vector else float(to_amplitude(analyser.least_harmonics_db)),
        assumed=tuple(source for source, given in stated.items() if not given),
    )

"""What a morning check sweeps, and which piece goes where."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import cast, get_args

from circiso.core.datasheet import limited_paths
from circiso.core.text import Text, msg
from circiso.core.traces import Pair
from circiso.engine.planning.plan import Plan, make_plan
from circiso.errors import InputError
from circiso.instruments.operator import Piece
from circiso.instruments.sweep import Parameter
from circiso.instruments.thermostat_plan import touch_soak_s
from circiso.specs.bench import Bench
from circiso.specs.profile import FOLDER
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.sections.loads import FixedLoad
from circiso.specs.setup import Setup

_USUAL_LOAD_VSWR = 1.02
_USUAL_ATTENUATOR_DB = 20.0
# Of the short, where a person moves it or saves each sweep.
_POSITIONS_BY_HAND = 6
# One sweep's noise would hide an error as large as a good analyser's own.
_LEAST_AVERAGES = 4


@dataclass(frozen=True)
class Look:
    """One sweep of a piece: the matrix's route, if any, and the analyser's ports that see it."""

    route: Pair | None
    ports: tuple[int, ...]


@dataclass(frozen=True)
class Step:
    """`ports` count the analyser's from 1. Behind a matrix they are the device's."""

    piece: Piece
    ports: tuple[int, ...]
    looks: tuple[Look, ...]


def parameter(receiver: int, source: int) -> Parameter:
    """The name of a trace."""
    return cast("Parameter", f"S{receiver}{source}")


def load_vswr(bench: Bench) -> float:
    """Of the fixed load that the check uses."""
    own = bench.fixed_load.vswr if bench.fixed_load else _USUAL_LOAD_VSWR
    return bench.calcheck.load_vswr or own


def attenuator_db(bench: Bench) -> float:
    """Of the attenuator that the check uses."""
    return bench.calcheck.attenuator_db or _USUAL_ATTENUATOR_DB


def piece_text(piece: Piece, bench: Bench) -> Text:
    """As a sentence names it."""
    return {
        "short": msg("a short"),
        "fixed": msg("a load of VSWR {vswr:g} or better", vswr=load_vswr(bench)),
        "sliding": msg("the sliding load"),
        "through": msg("a through"),
        "attenuator": msg("the {value:g} dB attenuator", value=attenuator_db(bench)),
    }[piece]


def calcheck_plan(setup: Setup) -> Plan:
    """The procedure gives the sweep and the product the band. The method plays no part."""
    bench, short = setup.bench, setup.bench.sliding_load
    profile = setup.profiles.get("analyser")
    if bench.chamber is not None and setup.product.temperatures:
        chamber = bench.chamber.model_copy(update={"touch_soak_s": touch_soak_s(setup)})
        bench = bench.model_copy(update={"chamber": chamber})
    product = setup.product.at_room().model_copy(update={"states": ()})
    load = bench.fixed_load or FixedLoad(vswr=load_vswr(bench))
    bare = bench.model_copy(update={"matrix": None, "fixed_load": load, "fixture": None})
    saved = profile is not None and profile.protocol == FOLDER

    def planned(method: int) -> Plan:
        by_hand = method == 2 and short is not None and (short.driver == MANUAL or saved)
        changes = {"method": method, "connections": "each", "search": "fit"}
        procedure = setup.procedure.model_copy(
            update=changes | {"positions": _POSITIONS_BY_HAND if by_hand else None}
        )
        plan = make_plan(Setup(procedure, bare, product, setup.profiles))
        return replace(plan, setup=replace(plan.setup, bench=bench), findings=())

    plan = planned(1)
    # A matrix has its loads built in behind it.
    if short is not None and bench.analyser.is_vector and bench.matrix is None:
        # An isolator has no method 2, and the short may not turn far enough at this band.
        with suppress(InputError):
            plan = sliding if (sliding := planned(2)).position_mm else plan
    if not bench.analyser.is_vector:
        return plan
    count = 2
    if profile is not None and bench.matrix is None and profile.three_ports:
        count = min(len(bench.analyser.ports), 4 if profile.four_ports else 3)
    every = get_args(Parameter)[: count**2]
    # A file cannot say that a reflection is uncorrected, so it has to hold them all.
    needed = 4 if saved else 2
    averages = plan.sweep.averages if saved else max(plan.sweep.averages, _LEAST_AVERAGES)
    sweep = replace(plan.sweep, parameters=every[:needed], optional=every[needed:])
    return replace(plan, sweep=replace(sweep, averages=averages))


def steps_of(plan: Plan, measured: tuple[Parameter, ...]) -> list[Step]:
    """For an analyser that gives these parameters, or with none for a meter that is read by eye."""
    bench = plan.setup.bench
    ports = [port for port in range(1, 5) if parameter(port, port) in measured]
    if plan.read_by_eye and limited_paths(plan.conditions, plan.pairs, "port"):
        ports = [1]
    pieces: list[Piece] = [plan.load] if plan.read_by_eye else ["short", plan.load]
    ends, paths = _through_the_matrix(bench, ports) if bench.matrix else _direct(ports, measured)
    steps = [Step(piece, (port,), looks) for port, looks in ends.items() for piece in pieces]
    lines: list[Piece] = ["through"]
    if bench.analyser.source is not None and not (bench.matrix and bench.matrix.through_of(None)):
        lines = []  # its through calibration is made just before
    if not bench.analyser.is_vector or bench.calcheck.attenuator_db is not None:
        lines.append("attenuator")
    return steps + [
        Step(piece, joined, looks) for joined, looks in paths.items() for piece in lines
    ]


_Places = tuple[dict[int, tuple[Look, ...]], dict[tuple[int, ...], tuple[Look, ...]]]


def _direct(ports: list[int], measured: tuple[Parameter, ...]) -> _Places:
    joined = [
        (a, b) for a, b in combinations(range(1, 5), 2) if b == 2 or parameter(b, a) in measured
    ]
    ends: dict[int, tuple[Look, ...]] = {port: (Look(None, (port,)),) for port in ports}
    return ends, {each: (Look(None, each),) for each in joined}


def _through_the_matrix(bench: Bench, ports: list[int]) -> _Places:
    """Each of the device's ports as the source and as the receiver, and each route."""
    assert bench.matrix is not None
    routes = list(dict.fromkeys(Pair(*route.pair) for route in bench.matrix.routes))
    ends: dict[int, dict[int, Look]] = {}
    paths: dict[tuple[int, ...], tuple[Look, ...]] = {}
    for route in routes:
        for own, port in ((1, route.source), (2, route.target)):
            if own in ports:
                ends.setdefault(port, {}).setdefault(own, Look(route, (own,)))
        joined = tuple(sorted((route.source, route.target)))
        paths[joined] = (*paths.get(joined, ()), Look(route, (1, 2)))
    return {port: tuple(ends[port].values()) for port in sorted(ends)}, dict(sorted(paths.items()))

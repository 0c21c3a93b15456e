"""What will be measured, where the short will stand, and whether the standard allows it."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from typing import get_args

import numpy as np

from circiso.core import positions
from circiso.core.arrays import Real, real
from circiso.core.checks import conformity
from circiso.core.checks.conformity import Climate
from circiso.core.checks.evidence import step_findings
from circiso.core.checks.fixture import check_fixture
from circiso.core.conditions import Conditions
from circiso.core.datasheet import limited_paths
from circiso.core.findings import Finding
from circiso.core.limits import within
from circiso.core.text import band_text, msg
from circiso.core.traces import Pair
from circiso.engine.planning.bench_study import check_study
from circiso.engine.planning.conditions import bench_conditions, with_product
from circiso.engine.planning.datasheet import check_datasheet
from circiso.engine.planning.known_load import check_age, with_known_load
from circiso.engine.planning.temperature_order import ordered_pairs
from circiso.errors import InputError
from circiso.instruments.roles import all_roles
from circiso.instruments.sweep import Parameter, Sweep
from circiso.specs.bench import Bench
from circiso.specs.profile import RfOff
from circiso.specs.sections.control import LoadKind
from circiso.specs.sections.equipment import MANUAL, Equipment, Remote, Role, role_text
from circiso.specs.sections.loads import SlidingLoad
from circiso.specs.setup import Setup


@dataclass(frozen=True, eq=False)
class Plan:
    """A set-up worked out: its pairs, frequencies and positions, and what was found against it."""

    setup: Setup
    conditions: Conditions
    pairs: tuple[Pair, ...]
    sweep: Sweep
    frequency_hz: Real
    # Empty for method 1, and where the operator looks for the extremes by hand.
    position_mm: tuple[float, ...]
    findings: tuple[Finding, ...]
    # The place in a tray that is measured. Work that names none uses the first.
    socket: int | None = None

    @property
    def sockets(self) -> tuple[int, ...]:
        return self.setup.bench.matrix.sockets if self.setup.bench.matrix else ()

    @property
    def routes_through(self) -> bool:
        """Whether the matrix makes a scalar bench's through."""
        matrix = self.setup.bench.matrix
        return matrix is not None and bool(matrix.through_of(self.socket))

    @property
    def load(self) -> LoadKind:
        return "fixed" if self.conditions.method == 1 else "sliding"

    @property
    def read_by_eye(self) -> bool:
        return self.setup.bench.analyser.driver == MANUAL

    @property
    def rf_off(self) -> RfOff:
        """How RF goes off before the device is touched (4.5.4)."""
        return "by_hand" if self.read_by_eye else self.setup.profiles["analyser"].rf_off

    @property
    def device_ports(self) -> tuple[int, ...]:
        """For one connection: those that the analyser's ports go on, in their order."""
        return self.conditions.topology.ports if self.conditions.method == 1 else (1, 2)

    @property
    def acquisitions(self) -> list[tuple[Pair, ...]]:
        """The pairs that are measured together: each by itself, or from one connection all that
        differ in nothing but their ports."""
        if self.conditions.connections == "each":
            return [(pair,) for pair in self.pairs]
        groups = groupby(self.pairs, lambda pair: replace(pair, source=0, target=0))
        return [tuple(group) for _, group in groups]

    @property
    def proves_joints(self) -> bool:
        """A vector analyser needs no short for that: it reads the forward direction."""
        setup = self.setup
        has_free_port = setup.reconnects_by_hand and not self.conditions.topology.is_isolator
        usually = setup.bench.prove_joints and self.conditions.method == 1 and has_free_port
        return (setup.procedure.prove_joints or usually) and not setup.bench.analyser.is_vector

    @property
    def sweeps_per_pair(self) -> int:
        return max(len(self.position_mm), 1)

    @property
    def remotes(self) -> dict[Role, Remote]:
        """The instruments that this plan uses."""
        unused = [role.name for role in all_roles() if not role.is_used(self.setup)]
        return {role: each for role, each in self.setup.bench.remotes.items() if role not in unused}

    @property
    def equipment(self) -> dict[str, Equipment]:
        fixed_load = self.setup.bench.fixed_load
        uses_it = self.load == "fixed" and self.conditions.connections == "each"
        uses_it &= not self.conditions.topology.is_isolator
        used: dict[str, Equipment] = {str(role): each for role, each in self.remotes.items()}
        return used | ({"fixed_load": fixed_load} if fixed_load and uses_it else {})

    @property
    def needs_hands(self) -> bool:
        """Whether a person has more to do than to put a device in its fixture."""
        bench = self.setup.bench
        if self.setup.reconnects_by_hand or any(r.driver == MANUAL for r in self.remotes.values()):
            return True
        through_by_hand = bench.analyser.source is not None and not self.routes_through
        return through_by_hand or self.rf_off == "by_hand"

    def check(self, climate: Climate, today: date) -> list[Finding]:
        """All that can be said before an instrument is touched."""
        own = self.setup.product.climate
        findings = [
            *self.findings,
            *check_age(self.setup, today),
            *check_study(self.setup.bench, self.conditions.method),
            *conformity.check_climate(
                climate, own.temperature_c, own.humidity_percent, own.pressure_kpa
            ),
        ]
        if self.rf_off == "held":
            findings.append(Finding.of("rf_held"))
        for role, each in self.equipment.items():
            if each.verified_until is not None or not self.setup.bench.simulated:
                name = role_text(role)
                findings += conformity.check_verification(name, each.verified_until, today)
        return findings


def make_plan(setup: Setup, conditions: Conditions | None = None) -> Plan:
    """Work a set-up out, touching nothing. A replay passes the `conditions` of its record."""
    procedure, bench, product = setup.procedure, setup.bench, setup.product
    pairs = ordered_pairs(setup)
    for role in all_roles():
        role.require_fit(setup)
    if procedure.connections == "one":
        _require_one_connection(setup)
    elif len(product.topology().ports) == 4 and bench.matrix is not None:
        raise InputError(
            msg("The joints of a four-port are proved with shorts: there is a matrix.")
        )
    frequency_hz = _frequencies_hz(setup)
    findings: list[Finding] = []
    if conditions is None:
        stated = replace(
            bench_conditions(procedure, bench, product.topology()),
            swept=bench.analyser.driver != MANUAL,
            # Only on the ideal simulated bench do two connections give the same trace.
            reconnected=not bench.simulated or bench.simulation.imperfect,
        )
        conditions, findings = with_known_load(with_product(stated, product), setup, frequency_hz)
    findings += [
        *conformity.check_range(product.line, product.band_hz, conditions),
        *conformity.check_load(conditions),
        *step_findings(frequency_hz, conditions),
        *check_fixture(conditions, product.band_hz, pairs, phased=_has_phases(bench)),
        *check_datasheet(setup, conditions, frequency_hz),
        *(finding for role in all_roles() for finding in role.warnings(setup)),
    ]
    for path in bench.paths:
        findings += conformity.check_adapters(path.vswr or 1.0, path.loss_db, path.loss_error_db)
    findings += conformity.check_adapters(bench.adapters.load_side_vswr, 0.0, None)
    position_mm: tuple[float, ...] = ()
    if procedure.method == 2 and bench.sliding_load is not None:
        short = bench.sliding_load
        travel_mm = short.travel_mm[1] - short.travel_mm[0]
        too_short = conformity.check_travel(product.band_hz[0], short.cutoff_hz, travel_mm)
        findings += too_short
        if not too_short and bench.analyser.driver != MANUAL:
            count = procedure.position_count
            position_mm = plan_positions_mm(short, frequency_hz, count, procedure.search == "fit")
            findings += conformity.check_positions(real(position_mm), frequency_hz, conditions)
    sweep = Sweep(
        *product.band_hz,
        _points(setup),
        procedure.power_dbm,
        procedure.if_bandwidth_hz,
        procedure.averages,
    )
    if conditions.connections == "one":
        ports = len(conditions.topology.ports) if conditions.method == 1 else 2
        sweep = replace(sweep, parameters=get_args(Parameter)[: ports**2])
        derives = conditions.method == 2 and any(3 in (p.source, p.target) for p in pairs)
        if derives and not conditions.derived_allowed:
            findings.append(Finding.of("one_connection_not_allowed"))
    elif (conditions.method == 1 and conditions.known_load is not None) or (
        bench.analyser.is_vector
        and (conditions.fixture or limited_paths(conditions, pairs, "port"))
    ):
        sweep = replace(sweep, parameters=("S21", "S12", "S11", "S22"))
    elif bench.analyser.is_vector:
        sweep = replace(sweep, optional=("S11", "S22"))
    plan = Plan(setup, conditions, pairs, sweep, frequency_hz, position_mm, tuple(findings))
    return replace(plan, socket=min(plan.sockets, default=None))


def _has_phases(bench: Bench) -> bool:
    """At the device's flanges, or at the connectors of its fixture."""
    return bench.analyser.is_vector and bench.matrix is None and not bench.adapters.loss_db


def _require_one_connection(setup: Setup) -> None:
    bench, method = setup.bench, setup.procedure.method
    if not _has_phases(bench):
        text = msg(
            "One connection needs a vector analyser that is calibrated at the device's flanges, "
            "with no switch matrix and no adapter loss to subtract."
        )
        raise InputError(text)
    four = len(bench.analyser.ports) == 4 and setup.profiles["analyser"].four_ports
    if method == 1 and len(setup.product.topology().ports) == 4 and not four:
        text = msg(
            "One connection of a four-port needs four analyser.ports, and a driver that measures "
            "them. With two, connect each pair."
        )
        raise InputError(text)
    if method == 1 and not (
        len(bench.analyser.ports) > 2 and setup.profiles["analyser"].three_ports
    ):
        text = msg(
            "One connection by method 1 needs three analyser.ports, and a driver that measures "
            "them. With two, use method 2."
        )
        raise InputError(text)


def plan_positions_mm(
    short: SlidingLoad, frequency_hz: Real, count: int, fitted: bool
) -> tuple[float, ...]:
    """Ascending, with room before the first to take up the backlash."""
    low_mm, high_mm = short.travel_mm
    steps_mm = positions.stepped_offsets_mm(count, float(frequency_hz[0]), short.cutoff_hz)
    first_mm = low_mm + min(short.approach_mm, high_mm - low_mm - float(steps_mm[-1]))
    offsets_mm = tuple(steps_mm.tolist())
    if fitted:
        points_hz = tuple(frequency_hz.tolist())
        offsets_mm = positions.fitted_offsets_mm(
            count, points_hz, short.cutoff_hz, high_mm - first_mm
        )
    return tuple(min(round(first_mm + offset_mm, 4), high_mm) for offset_mm in offsets_mm)


def _points(setup: Setup) -> int:
    profile, wanted = setup.profiles.get("analyser"), setup.procedure.points
    return wanted if profile is None else profile.points_for(wanted)


def _frequencies_hz(setup: Setup) -> Real:
    procedure, product = setup.procedure, setup.product
    start_hz, stop_hz = product.band_hz
    if setup.bench.analyser.driver != MANUAL:
        frequency_hz = real(np.linspace(start_hz, stop_hz, _points(setup)))
    elif procedure.frequencies_hz:
        frequency_hz = real(np.unique(procedure.frequencies_hz))
        if (frequency_hz[0], frequency_hz[-1]) != product.band_hz:
            text = msg(
                "The procedure's frequencies must start and end with the product's band, {band}.",
                band=band_text(start_hz, stop_hz),
            )
            raise InputError(text)
    else:
        edges_hz = [edge_hz for band_hz in product.sub_bands_hz for edge_hz in band_hz]
        frequency_hz = real(np.unique([start_hz, (start_hz + stop_hz) / 2.0, stop_hz, *edges_hz]))
    for band_hz in product.sub_bands_hz:
        if not within(frequency_hz, *band_hz).any():
            text = msg(
                "No point falls in the sub-band {band}. Raise points in the procedure.",
                band=band_text(*band_hz),
            )
            raise InputError(text)
    return frequency_hz

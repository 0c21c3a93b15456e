"""Reading the pieces of a morning check, and holding each against its allowance."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from circiso.core.arrays import Complex, Real, Wave, real, to_amplitude, to_attenuation_db, to_gamma
from circiso.core.checks.calibration import Allowances, circle
from circiso.core.findings import Finding
from circiso.core.text import Text, frequency_text, joined, msg
from circiso.core.traces import Pair
from circiso.engine.calcheck.cover import chain_of
from circiso.engine.calcheck.steps import (
    Look,
    Step,
    attenuator_db,
    load_vswr,
    parameter,
    piece_text,
    steps_of,
)
from circiso.engine.measuring import prompts
from circiso.engine.measuring.calibration import CalibrationCache, calibrate
from circiso.engine.measuring.rig import Rig
from circiso.engine.measuring.typed import typed_series
from circiso.engine.planning.conditions import error_sources
from circiso.engine.planning.plan import Plan
from circiso.engine.session import Session
from circiso.errors import BenchError
from circiso.instruments.operator import Prompt
from circiso.instruments.roles.analyser import AnalyserRole
from circiso.instruments.roles.matrix import MatrixRole
from circiso.instruments.roles.sliding_load import SlidingLoadRole
from circiso.instruments.sweep import Parameter
from circiso.record.calcheck import CalCheck, Curves, Name, Residual, residual_title

# No stale calibration is off by so much over half the band: another piece is connected, or none.
_OTHER_PIECE: dict[Name, float] = {
    "directivity": 0.5,
    "source_match": 0.6,
    "transmission": 7.0,
    "attenuation": 8.0,
}
# Of the loss of an adapter that serves as the through.
_THROUGH_ERROR_DB = 0.05
_LEAST_RADIUS = 0.002


@dataclass(frozen=True, eq=False)
class _Curve:
    name: Name
    values: Real
    allowed: float

    @property
    def ok(self) -> bool:
        return bool(self.values.max() <= self.allowed)


def check_calibration(session: Session, operator: str | None) -> tuple[CalCheck, Curves | None]:
    """A fault of the bench gives a check with no residuals and no curves, not to be kept."""
    setup, rig = session.plan.setup, _rig(session, session.plan)
    read: list[tuple[Step, _Curve]] = []
    faults: list[Finding] = []
    try:
        session.await_hands(look=True)
        rig.attempt(rig.connect, reconnect=False)
        role = rig.role(AnalyserRole)
        if role is not None and role.driver.is_vector and role.driver.parameters == ("S21",):
            # A one-path analyser gives its reflection only to a sweep that insists on it.
            faults += rig.make_safe()
            sweep = replace(rig.plan.sweep, parameters=("S21", "S11"), optional=())
            rig = _rig(session, replace(rig.plan, sweep=sweep))
            rig.attempt(rig.connect, reconnect=False)
        read = PieceReader(rig).read()
    except BenchError as error:
        faults += error.findings
    finally:
        faults += rig.make_safe()
    residuals = [
        Residual(
            curve.name,
            _named(rig, step),
            float(curve.values.max()),
            curve.allowed,
            float(rig.frequency_hz[curve.values.argmax()]),
        )
        for step, curve in read
    ]
    if faults and all(each.ok for each in residuals):
        residuals = []
    findings = [*faults, *(_failure(each) for each in residuals if not each.ok)]
    if any(not each.ok for each in residuals):
        kind = "vector" if setup.bench.analyser.is_vector else "scalar"
        findings.append(Finding.of(f"calcheck_advice.{kind}"))
    analyser = next(each for each in rig.instruments() if each.role == "analyser")
    check = CalCheck(
        session.station,
        setup.product.band_hz,
        chain_of(setup.bench),
        tuple(residuals),
        (*findings, *rig.identity_findings(), *rig.take_notes()),
        bench=setup.bench.name,
        product=setup.product.name,
        operator=operator,
        analyser=analyser.identity,
        simulated=setup.bench.simulated or any(each.is_simulator for each in rig.instruments()),
    )
    if not residuals:
        return check, None
    return check, Curves(rig.frequency_hz, np.stack([curve.values for _, curve in read]))


def _rig(session: Session, plan: Plan) -> Rig:
    rig = session.rig(plan)
    rig.proves_band = True
    return rig


def _failure(residual: Residual) -> Finding:
    return Finding.of(
        "calcheck_failed",
        name=residual_title(residual.name),
        ports=_ports_text(residual.ports),
        value=residual.value,
        frequency=frequency_text(residual.frequency_hz),
        allowed=residual.allowed,
    )


def _ports_text(ports: tuple[int, ...]) -> Text:
    if len(ports) == 1:
        return msg("port {number}", number=ports[0])
    return msg("ports {first} and {second}", first=ports[0], second=ports[1])


def _named(rig: Rig, step: Step) -> tuple[int, ...]:
    """The ports by the numbers that the operator sees."""
    bench = rig.plan.setup.bench
    return step.ports if bench.matrix else tuple(bench.analyser.ports[at - 1] for at in step.ports)


class PieceReader:
    """Takes the operator through the steps on a rig that is connected."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self._bench = rig, (bench := rig.plan.setup.bench)
        role = rig.role(AnalyserRole)
        self._analyser = None if role is None else role.driver
        sources = error_sources(bench)
        more = rig.plan.sweep.averages / rig.plan.setup.procedure.averages
        sources = replace(sources, noise_db=sources.noise_db / more**0.5)
        loss_error_db = sum(path.loss_error_db or 0.0 for path in bench.paths)
        points = len(rig.frequency_hz)
        self._allow = Allowances(sources, points, bench.analyser.is_vector, loss_error_db)
        # What a perfect through reads, and a perfect short.
        self._unit = to_amplitude(np.full(points, sources.adapter_loss_db))
        # By port, from the sliding load.
        self._directivity: dict[int, Complex] = {}
        self._sliding: tuple[float, float] | None = None
        if rig.plan.load == "sliding" and (short := bench.sliding_load) is not None:
            self._sliding = to_gamma(short.vswr), to_gamma(short.residual_vswr)

    def read(self) -> list[tuple[Step, _Curve]]:
        rig, analyser = self._rig, self._analyser
        if analyser is not None and not analyser.is_vector:
            unkept = CalibrationCache(lambda: None, lambda _: None)
            self._unit = real(self._unit * calibrate(rig, analyser, unkept).through)
        steps = steps_of(rig.plan, analyser.parameters if analyser else ())
        if self._bench.analyser.is_vector and steps[0].piece != "short":
            rig.notes.append(Finding.of("calcheck_no_reflection"))
        if (matrix := self._bench.matrix) is not None and matrix.sockets:
            rig.notes.append(Finding.of("calcheck_one_socket", socket=matrix.sockets[0]))
        read: list[tuple[Step, _Curve]] = []
        for number, step in enumerate(steps, 1):
            count = msg("Step {number} of {count}.", number=number, count=len(steps))
            try:
                read += [(step, curve) for curve in self._with_second_try(step, count)]
            except BenchError as error:
                # A failure that was seen stands, whatever ends the check.
                if all(curve.ok for _, curve in read):
                    raise
                rig.notes += error.findings
                break
        return read

    def _with_second_try(self, step: Step, count: Text) -> list[_Curve]:
        """A bad joint or a slip must not put a day's runs in doubt."""
        rig, lead = self._rig, [count]
        names = {
            "ports": _ports_text(_named(rig, step)),
            "piece": piece_text(step.piece, self._bench),
        }
        for again in (False, True):
            if (short := rig.role(SlidingLoadRole)) is not None and step.piece == "sliding":
                rig.attempt(short.start_return)
            rig.ask(self._prompt(step, lead))
            curves = rig.attempt(partial(self._curves, step))
            if all(curve.ok for curve in curves):
                if again:
                    rig.notes.append(Finding.of("calcheck_repeated", None, "", **names))
                return curves
            lead = [count, msg("The reading is out of bounds. Undo the joint and look at it.")]
        if np.median(curves[0].values) > max(_OTHER_PIECE[curves[0].name], 2.0 * curves[0].allowed):
            raise BenchError.of("calcheck_wrong_piece", **names)
        return curves

    def _prompt(self, step: Step, lead: list[Text]) -> Prompt:
        bench, ports = self._bench, _named(self._rig, step)
        ends = [msg("the analyser's port {port}", port=port) for port in ports]
        if bench.matrix is not None:
            ends = [msg("the line to the device's port {port}", port=port) for port in ports]
        elif not bench.analyser.is_vector:
            ends = [msg("the analyser's output"), msg("the analyser's input")]
        piece = piece_text(step.piece, bench)
        if len(ports) == 1:
            deed = msg("Put {piece} on {end}.", piece=piece, end=ends[0])
        elif step.piece == "through":
            deed = msg("Join {first} and {second}, with no device.", first=ends[0], second=ends[1])
        else:
            deed = msg(
                "Put {piece} between {first} and {second}.",
                piece=piece,
                first=ends[0],
                second=ends[1],
            )
        where = msg("Leave the cables and adapters as they are for a device.")
        if bench.matrix is not None and bench.matrix.sockets:
            where = msg("Use socket {socket}.", socket=bench.matrix.sockets[0])
        if bench.fixture is not None:
            where = msg("Take the fixture off, and connect where the analyser was calibrated.")
        text = joined([*lead, prompts.safety(self._rig.plan), deed, where], " ")
        return Prompt("piece", text, pair=Pair(step.ports[0], step.ports[-1]), piece=step.piece)

    def _curves(self, step: Step) -> list[_Curve]:
        """Each quantity at the worst of the step's looks. The piece's own comes first."""
        found: dict[Name, list[Real]] = {}
        for look in step.looks:
            position_mm, waves = self._sweep(step, look)
            for name, values in self._residuals(step, look, position_mm, waves):
                found.setdefault(name, []).append(values)
        return [
            _Curve(name, np.max(own, axis=0), self._allowed(name)) for name, own in found.items()
        ]

    def _sweep(self, step: Step, look: Look) -> tuple[Real, dict[Parameter, Wave]]:
        """Where the short stood, and each parameter as positions × frequencies."""
        rig, analyser = self._rig, self._analyser
        if analyser is None:
            if len(look.ports) == 1:
                vswr = typed_series(rig, Pair(1, 2), "vswr")
                return real([]), {"S11": real([[to_gamma(each) for each in vswr]]) / self._unit}
            wave = to_amplitude([typed_series(rig, Pair(1, 2), "attenuation")])
            return real([]), {"S21": wave / self._unit}
        matrix, spec, channels = rig.role(MatrixRole), self._bench.matrix, None
        if matrix is not None and spec is not None and look.route is not None:
            channels = spec.channels(look.route, "fixed") or spec.channels(look.route, "sliding")
            matrix.driver.route(channels or ())
        short = rig.role(SlidingLoadRole) if step.piece == "sliding" else None
        wanted = [parameter(a, b) for a in look.ports for b in look.ports]
        waves: dict[Parameter, list[Wave]] = {p: [] for p in wanted if p in analyser.parameters}
        position_mm = []
        analyser.rf_on()
        for index in range(len(rig.plan.position_mm) if short else 1):
            if short is not None:
                short.start_move(index)
                position_mm.append(short.arrive())
            analyser.trigger()
            for name, own in waves.items():
                own.append(analyser.fetch(name) / self._unit)
        analyser.verify()
        if matrix is not None and channels:
            matrix.driver.verify(channels)
        rig.switch_off()
        return real(position_mm), {name: np.stack(own) for name, own in waves.items()}

    def _residuals(
        self, step: Step, look: Look, position_mm: Real, waves: dict[Parameter, Wave]
    ) -> list[tuple[Name, Real]]:
        first = next(iter(waves.values()))
        if step.piece == "short":
            return [("source_match", real(np.abs(np.abs(first[0]) - 1.0)))]
        if step.piece == "fixed":
            return [("directivity", real(np.abs(first[0])))]
        if step.piece == "sliding":
            return [("directivity", self._centre(look.ports[0], position_mm, first))]
        passed = [to_attenuation_db(w[0]) for name, w in waves.items() if name[1] != name[2]]
        if step.piece == "attenuator":
            return [("attenuation", np.abs(each - attenuator_db(self._bench))) for each in passed]
        loss_db = self._bench.calcheck.through_loss_db
        found: list[tuple[Name, Real]] = [("transmission", np.abs(db - loss_db)) for db in passed]
        for port in look.ports:
            if (wave := waves.get(parameter(port, port))) is not None:
                found.append(
                    ("load_match", real(np.abs(wave[0] - self._directivity.get(port, 0.0))))
                )
        return found

    def _centre(self, port: int, position_mm: Real, readings: Wave) -> Real:
        short = self._bench.sliding_load
        assert short is not None
        waves = np.asarray(readings, dtype=complex)
        centre, radius = circle(waves, position_mm, self._rig.frequency_hz, short.cutoff_hz)
        # A short that stands still would pass its whole reflection off as directivity.
        if (
            np.median(radius) < _LEAST_RADIUS
            and np.median(np.abs(centre)) < _OTHER_PIECE["directivity"]
        ):
            raise BenchError.of("not_rotating.load")
        self._directivity[port] = centre
        return real(np.abs(centre))

    def _allowed(self, name: Name) -> float:
        allow, bench, pieces = self._allow, self._bench, self._bench.calcheck
        if name == "directivity" and self._sliding is not None:
            return allow.sliding_load(*self._sliding)
        if name == "directivity":
            return allow.fixed_load(to_gamma(load_vswr(bench)))
        if name == "source_match":
            return allow.short()
        if name == "load_match":
            return allow.load_match(self._sliding)
        if name == "attenuation":
            error_db = pieces.attenuator_error_db
            return allow.transmission_db(attenuator_db(bench), error_db, attenuator=True)
        error_db = _THROUGH_ERROR_DB if pieces.through_loss_db else 0.0
        return allow.transmission_db(pieces.through_loss_db, error_db, attenuator=False)

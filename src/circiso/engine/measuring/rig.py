"""The instruments of one run: reaching them, trying again, and leaving them safe."""

import logging
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from circiso.core.arrays import Real
from circiso.core.findings import Finding
from circiso.core.text import Text, msg, verbatim
from circiso.core.traces import Pair
from circiso.engine.events import Notice, Observer
from circiso.engine.planning.plan import Plan
from circiso.errors import BenchError, InputError, LinkError, SetupError
from circiso.instruments.driver import Context, Identity, build_driver
from circiso.instruments.links.link import links_of
from circiso.instruments.links.ports import Ports
from circiso.instruments.operator import Operator, Prompt
from circiso.instruments.roles import BenchRole, StateLostError, all_roles
from circiso.instruments.roles.analyser import AnalyserRole
from circiso.instruments.soak import ChamberProgress
from circiso.instruments.tape import ReplayError, Tape
from circiso.record.run import Cover, InstrumentRecord, Measurement, Run
from circiso.specs.sections.equipment import Remote, Role, role_text

T = TypeVar("T")
RoleT = TypeVar("RoleT", bound=BenchRole[Any])

ATTEMPTS = 3
_log = logging.getLogger(__name__)


class Rig:
    """The roles that a plan uses, each with its driver, in the order that they state."""

    def __init__(
        self,
        plan: Plan,
        ports: Ports,
        tape: Tape,
        operator: Operator,
        observe: Observer,
        *,
        checking: bool = False,
    ) -> None:
        self.plan, self.tape, self.observe = plan, tape, observe
        self.notes: list[Finding] = []
        self._operator = operator
        # The pairs that are still to be measured.
        self.ahead = plan.pairs
        # The morning check that speaks for this work, and whether this work is such a check.
        self.cover: Cover | None = None
        self.proves_band = False
        self._moves = False
        self._told: list[Finding] = []
        self._identities: dict[Role, list[Identity]] = {}
        self._strangers: set[Role] = set()
        setup = plan.setup
        self._noted: list[Finding] = []
        self._on_leaving: dict[Role, list[Callable[[], None]]] = {}
        links = links_of(setup, ports, tape)

        def context(role: Role) -> Context:
            return Context(
                setup.bench,
                setup.profiles,
                links,
                self.ask,
                self._note,
                self._on_leaving.setdefault(role, []).append,
                checking,
                band_proven=lambda: self.proves_band or self.is_covered,
                load_corrected=plan.conditions.known_load is not None
                or plan.conditions.fixture is not None
                or plan.conditions.connections == "one",
            )

        self._roles = [
            kind(
                build_driver(setup.profiles[kind.name], context(kind.name)), plan, tape, self._tell
            )
            for kind in all_roles()
            if kind.name in plan.remotes and kind.name in setup.profiles
        ]

    def role(self, kind: type[RoleT]) -> RoleT | None:
        """None if this run has no such instrument, or one that is read by eye."""
        return next((role for role in self._roles if isinstance(role, kind)), None)

    @property
    def frequency_hz(self) -> Real:
        """The analyser's own points, once connected."""
        analyser = self.role(AnalyserRole)
        return self.plan.frequency_hz if analyser is None else analyser.frequency_hz

    @property
    def is_covered(self) -> bool:
        """Whether the analyser that has answered is the one of the morning check."""
        analyser = next(each for each in self.instruments() if each.role == "analyser")
        return self.cover is not None and self.cover.analyser == analyser.identity

    def ask(self, prompt: Prompt) -> str:
        """Put a prompt to the operator, through the tape."""
        if prompt.needs_hands:
            self.await_hands()
        # The wording stays out of the record, so that a later release can improve it.
        about = [prompt.pair and prompt.pair.label, prompt.position_mm, prompt.frequency_hz]
        sent = " ".join(str(each) for each in [*about, prompt.reading] if each is not None)

        def ask() -> bytes:
            return self._operator.ask(prompt).encode(errors="replace")

        return self.tape.exchange("operator", prompt.kind, sent.encode(), ask).decode()

    def await_hands(self) -> None:
        """Return once the device may be touched."""
        for role in self._roles:
            self.attempt(partial(role.await_hands, self.ahead))

    def _tell(self, news: ChamberProgress | Finding) -> None:
        if isinstance(news, ChamberProgress):
            self.observe(news)
        else:
            self._note(news)
            self._told.append(news)

    def connect(self, *, move: bool = True) -> None:
        """From any state to: identified, safe, configured and, with `move`, homed."""
        self._moves = move
        for _, _, act in self.connection_steps(move=move):
            act()

    def connection_steps(self, *, move: bool) -> Iterator[tuple[Role, Text, Callable[[], None]]]:
        """What `connect` does: to which instrument, in what words, and the act itself."""
        for role in self._roles:
            yield role.name, msg("identify"), partial(self._identify, role)
            yield role.name, msg("switch off or stop"), role.make_safe
        yield "analyser", msg("allowed by the product"), self._require_allowed_analyser
        if (known := self.plan.setup.characterization) is not None and known.served_at:
            yield "analyser", msg("the one that measured the loads"), self._require_simulator
        for role in self._roles:
            yield role.name, msg("set up and read back"), partial(role.open, move=move)

    def begin_pair(self, pair: Pair) -> None:
        """Route the pair, bias it and switch RF on."""
        for role in reversed(self._roles):
            role.begin_pair(pair)

    def check_pair(self, pair: Pair) -> None:
        """Between two sweeps or readings."""
        for role in self._roles:
            role.check(pair)

    def end_pair(self, pair: Pair, measured: Measurement) -> Measurement:
        """Have each role check itself and add to the record, then switch off."""
        for role in self._roles:
            measured = role.end_pair(pair, measured)
        self.switch_off()
        return measured

    def end_run(self, run: Run) -> Run:
        """Have each role add what it has gathered since the last pair."""
        for role in self._roles:
            run = role.end_run(run)
        return run

    def switch_off(self) -> None:
        """Everything that must be off before the device is touched (4.5.4)."""
        for role in self._roles:
            if role.live:
                role.make_safe()

    def attempt(self, act: Callable[[], T], *, reconnect: bool = True) -> T:
        """Repeat `act`, which must be safe to repeat, if a link fails or a state is lost."""
        failure: BenchError | None = None
        for left in reversed(range(ATTEMPTS)):
            try:
                if failure is not None and reconnect:
                    self.connect()
                outcome = act()
                break
            except (LinkError, StateLostError) as error:
                _log.warning("Fault, %d attempts left: %s", left, error)
                failure = error
                if not left:
                    raise
        if isinstance(failure, StateLostError):
            self.notes.append(
                Finding.of("pair_repeated.soaked", cause=failure.text, clause=failure.clause)
            )
        elif failure is not None:
            self.notes.append(Finding.of("link_recovered", cause=failure.text))
        return outcome

    def _note(self, finding: Finding) -> None:
        """A driver says the same again after each reconnection."""
        if finding not in self._noted:
            self._noted.append(finding)
            self.notes.append(finding)

    def take_notes(self) -> tuple[Finding, ...]:
        """What was noted since the last call."""
        notes, self.notes = tuple(self.notes), []
        return notes

    def make_safe(self, leaving: type[BenchRole[Any]] | None = None) -> list[Finding]:
        """For every exit. Goes on past faults and past Ctrl-C, and says what it could not do.

        The role that it is `leaving` goes on with its work, for the next device of a tray.
        """
        interrupts: list[KeyboardInterrupt] = []
        roles = [role for role in self._roles if type(role) is not leaving]
        with self.tape.unstoppable():
            causes = {role.name: self._make_safe(role, interrupts) for role in roles}
            for role in roles:
                safe = causes[role.name] is None and role.name not in self._strangers
                # On some analysers a setting starts a sweep, which only the last step stops.
                if safe and not interrupts and not self._put_back(role.name, interrupts):
                    causes[role.name] = self._make_safe(role, interrupts)
        findings = []
        for name, cause in causes.items():
            if cause is not None and name not in self._strangers:
                findings.append(Finding.of("not_made_safe", name=role_text(name), cause=cause))
        # Only now, and not at the cost of the record: an observer may raise anything.
        for finding in (*findings, *self._told):
            _log.error("%s", finding.message)
            try:
                self.observe(Notice(finding))
            except Exception:
                _log.exception("An observer failed")
        if interrupts:
            raise KeyboardInterrupt
        return findings

    def _put_back(self, role: Role, interrupts: list[KeyboardInterrupt]) -> bool:
        """The settings that its driver has noted as found. A failure costs no measurement."""
        try:
            for put_back in self._on_leaving[role]:
                put_back()
            return True
        except KeyboardInterrupt as interrupt:
            interrupts.append(interrupt)
        except BenchError as error:
            self._note(Finding.of("not_put_back", cause=error.text))
        return False

    def _make_safe(self, role: BenchRole[Any], interrupts: list[KeyboardInterrupt]) -> Text | None:
        """Why the instrument could not be made safe, or None if it was."""
        cause = None
        for _ in range(ATTEMPTS):
            try:
                if role.name not in self._identities and role.name not in self._strangers:
                    self._identify(role)
                if role.name not in self._strangers:
                    role.close(move=self._moves)
                return None
            except (BenchError, InputError) as error:
                cause = error.text
            except KeyboardInterrupt as interrupt:
                interrupts.append(interrupt)
                cause = msg("Interrupted.")
            except ReplayError:
                raise
            except Exception as error:
                # A defect of one driver must not leave the other instruments on.
                _log.exception("The driver of the %s failed", role.name)
                cause = verbatim(repr(error))
        # One that never answered was never told to move.
        return None if role.comes_to_rest and role.name not in self._identities else cause

    def instruments(self) -> tuple[InstrumentRecord, ...]:
        """The equipment in use, with what each instrument has said of itself."""
        said = {each.role: each for group in self._identities.values() for each in group}
        records = []
        for role, spec in self.plan.equipment.items():
            identity = said.get(role)
            profile = self.plan.setup.profiles.get(role)
            record = InstrumentRecord(
                role=role,
                name=spec.name
                or (identity and identity.model)
                or (profile and profile.title)
                or "",
                driver=spec.driver if isinstance(spec, Remote) else None,
                serial=spec.serial or (identity and identity.serial) or None,
                verified_until=spec.verified_until,
                certificate=spec.certificate,
                identity=identity.reply if identity else None,
                address=spec.address if isinstance(spec, Remote) else None,
            )
            records.append(record)
        return tuple(records)

    def identity_findings(self) -> list[Finding]:
        """A verification date belongs to one instrument: the one with the bench file's serial."""
        findings = []
        for identity in (each for group in self._identities.values() for each in group):
            stated = self.plan.remotes[identity.role].serial
            if stated and identity.serial and identity.serial not in (stated, "SIMULATED"):
                findings.append(
                    Finding.of(
                        "serial_differs",
                        name=role_text(identity.role),
                        found=identity.serial,
                        stated=stated,
                    )
                )
        return findings

    def _identify(self, role: BenchRole[Any]) -> None:
        try:
            found = role.driver.identify()
        except (BenchError, InputError) as error:
            if not isinstance(error, LinkError):
                # Another program's instrument, or not the one named: it gets no command.
                self._strangers.add(role.name)
            raise
        if self._identities.setdefault(role.name, found) != found:
            self._strangers.add(role.name)
            raise BenchError.of("wrong_instrument.reconnected", name=role_text(role.name))

    def _require_simulator(self) -> None:
        """A real analyser may have taken the address at which the loads were simulated."""
        analysers = (each for each in self.instruments() if each.role == "analyser")
        if not self.plan.setup.bench.simulated and not any(a.is_simulator for a in analysers):
            raise SetupError([Finding.of("characterization_mismatch")])

    def _require_allowed_analyser(self) -> None:
        allowed, spec = self.plan.setup.product.analysers, self.plan.setup.bench.analyser
        said = [each.reply for each in self._identities.get("analyser", [])[:1]]
        # An instrument that can name itself is not taken on the bench file's word.
        names = [spec.driver, *(said or [spec.name or ""])]
        if allowed and not any(a.casefold() in n.casefold() for a in allowed for n in names):
            raise SetupError(
                [
                    Finding.of(
                        "analyser_not_allowed",
                        allowed=", ".join(allowed),
                        found=names[-1] or spec.driver,
                    )
                ]
            )

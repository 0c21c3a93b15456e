"""The drivers of one run: reaching them, trying again, and leaving them safe."""

import importlib
from collections.abc import Callable
from functools import cache
from typing import TypeVar, cast

from circiso.core.arrays import Real
from circiso.core.conformity import refusal
from circiso.core.findings import Finding, Severity
from circiso.core.text import msg
from circiso.engine.events import Notice, Observer
from circiso.engine.plan import Plan
from circiso.engine.short import Short
from circiso.errors import BenchError, InputError, LinkError, SetupError
from circiso.instruments.link import Link, role_text
from circiso.instruments.operator import Operator, Prompt
from circiso.instruments.ports import Ports
from circiso.instruments.roles import (
    Analyser,
    BiasSupply,
    Context,
    Identity,
    Instrument,
    Matrix,
    SlidingLoad,
)
from circiso.instruments.tape import Tape
from circiso.record.run import InstrumentRecord
from circiso.specs.equipment import Remote, Role
from circiso.specs.profile import Profile

T = TypeVar("T")

ATTEMPTS = 3
# RF first: it is what can hurt.
_SAFETY_ORDER: tuple[Role, ...] = ("analyser", "bias", "sliding_load", "matrix")


class Rig:
    def __init__(
        self, plan: Plan, ports: Ports, tape: Tape, operator: Operator, observe: Observer
    ) -> None:
        self.plan, self.tape, self.observe = plan, tape, observe
        self.frequency_hz: Real = plan.frequency_hz
        self.notes: list[Finding] = []
        self._ports, self._operator = ports, operator
        self._identities: dict[Role, list[Identity]] = {}
        self._strangers: set[Role] = set()
        setup = plan.setup
        context = Context(setup.bench, setup.profiles, cache(self._link), self.ask)
        self._drivers = {
            role: _build(setup.profiles[role], context)
            for role in _SAFETY_ORDER
            if role in plan.remotes and role in setup.profiles
        }
        self.analyser = cast("Analyser | None", self._drivers.get("analyser"))
        self.bias = cast("BiasSupply | None", self._drivers.get("bias"))
        self.matrix = cast("Matrix | None", self._drivers.get("matrix"))
        motor = cast("SlidingLoad | None", self._drivers.get("sliding_load"))
        spec = setup.bench.sliding_load
        self.short = Short(motor, spec, plan.position_mm) if motor and spec else None

    def ask(self, prompt: Prompt) -> str:
        # The wording stays out of the record, so that a later release can improve it.
        about = [prompt.pair and prompt.pair.label, prompt.position_mm, prompt.frequency_hz]
        sent = " ".join(str(each) for each in [*about, prompt.reading] if each is not None)

        def ask() -> bytes:
            return self._operator.ask(prompt).encode(errors="replace")

        return self.tape.exchange("operator", prompt.kind, sent.encode(), ask).decode()

    def connect(self, *, move: bool = True) -> None:
        """From any state to: identified, safe, configured and, with `move`, homed."""
        for role in self._drivers:
            self._identify(role)
            self._drivers[role].make_safe()
        self._require_allowed_analyser()
        if self.analyser is not None:
            self.frequency_hz = self.analyser.configure(self.plan.sweep)
        if self.short is not None and move:
            self.short.prepare()

    def switch_off(self) -> None:
        """RF, then the control current (4.5.4)."""
        for source in (self.analyser, self.bias):
            if source is not None:
                source.make_safe()

    def attempt(self, act: Callable[[], T], *, reconnect: bool = True) -> T:
        """Repeat `act`, which must be safe to repeat, if a link fails."""
        failure: LinkError | None = None
        for left in reversed(range(ATTEMPTS)):
            try:
                if failure is not None and reconnect:
                    self.connect()
                outcome = act()
                break
            except LinkError as error:
                failure = error
                if not left:
                    raise
        if failure is not None:
            text = msg("The step was repeated after reconnecting. {cause}", cause=failure.text)
            self.notes.append(Finding("link_recovered", "", Severity.NOTE, text))
        return outcome

    def take_notes(self) -> tuple[Finding, ...]:
        notes, self.notes = tuple(self.notes), []
        return notes

    def make_safe(self) -> list[Finding]:
        """For every exit. Goes on past faults and past Ctrl-C, and says what it could not do."""
        findings = []
        interrupted = False
        with self.tape.unstoppable():
            for role, driver in self._drivers.items():
                cause = None
                for _ in range(ATTEMPTS):
                    try:
                        if role not in self._identities and role not in self._strangers:
                            self._identify(role)
                        if role not in self._strangers:
                            driver.make_safe()
                        cause = None
                        break
                    except (BenchError, InputError) as error:
                        cause = error.text
                    except KeyboardInterrupt:
                        interrupted, cause = True, msg("Interrupted.")
                if cause is not None and role not in self._strangers:
                    text = msg(
                        "Could not confirm that the instrument ({name}) is off or stopped. "
                        "Switch it off by hand before touching the bench. {cause}",
                        name=role_text(role),
                        cause=cause,
                    )
                    findings.append(Finding("not_made_safe", "4.5.4", Severity.FAULT, text))
                    self.observe(Notice(findings[-1]))
        if interrupted:
            raise KeyboardInterrupt
        return findings

    def instruments(self) -> tuple[InstrumentRecord, ...]:
        said = {each.role: each for group in self._identities.values() for each in group}
        records = []
        for role, spec in self.plan.equipment.items():
            identity = said.get(cast("Role", role))
            profile = self.plan.setup.profiles.get(cast("Role", role))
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
                text = msg(
                    "The instrument ({name}) gives serial number {found}; the bench file says "
                    "{stated}. Make sure that the verification is this instrument's.",
                    name=role_text(identity.role),
                    found=identity.serial,
                    stated=stated,
                )
                findings.append(Finding("serial_differs", "4.2.1", Severity.WARNING, text))
        return findings

    def _link(self, role: Role) -> Link:
        remote, profile = self.plan.remotes[role], self.plan.setup.profiles[role]
        termination = b"\r\n" if profile.link.write_termination == "CRLF" else b"\n"

        return Link(
            role,
            lambda: self._ports.get(role, remote, profile),
            self.tape,
            remote.timeout_s,
            termination,
        )

    def _identify(self, role: Role) -> None:
        try:
            found = self._drivers[role].identify()
        except (BenchError, InputError) as error:
            if not isinstance(error, LinkError):
                # Another program's instrument, or not the one named: it gets no command.
                self._strangers.add(role)
            raise
        if self._identities.setdefault(role, found) != found:
            self._strangers.add(role)
            text = msg(
                "Another instrument ({name}) answers after reconnecting. Check the address.",
                name=role_text(role),
            )
            raise BenchError("wrong_instrument", text)

    def _require_allowed_analyser(self) -> None:
        allowed, spec = self.plan.setup.product.analysers, self.plan.setup.bench.analyser
        said = [each.reply for each in self._identities.get("analyser", [])[:1]]
        # An instrument that can name itself is not taken on the bench file's word.
        names = [spec.driver, *(said or [spec.name or ""])]
        if allowed and not any(a.casefold() in n.casefold() for a in allowed for n in names):
            text = msg(
                "The product allows only these analysers: {allowed}. This one is {found}.",
                allowed=", ".join(allowed),
                found=names[-1] or spec.driver,
            )
            raise SetupError([refusal("analyser_not_allowed", "5.2.2", text)])


def _build(profile: Profile, context: Context) -> Instrument:
    name = f"circiso.instruments.drivers.{profile.protocol}"
    try:
        module = importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        text = msg(
            "The profile “{title}” names an unknown protocol, {protocol}.",
            title=profile.title,
            protocol=profile.protocol,
        )
        raise InputError(text) from None
    return cast("Instrument", module.build(context))

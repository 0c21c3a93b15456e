"""Finds the bench as it is between runs and makes it safe, with a shift open or not."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from circiso.app.station import open_station
from circiso.core.findings import Finding, Severity, having
from circiso.engine.planning.plan import Plan, make_plan
from circiso.engine.session import Session, station_name
from circiso.errors import CircisoError, InputError
from circiso.instruments.memory import memory_of
from circiso.instruments.roles import all_roles
from circiso.specs.bench import Bench
from circiso.specs.setup import load_setup
from circiso.store.facts import Fact
from circiso.store.store import Store
from circiso.web.station.choices import recall
from circiso.web.station.state import Heat, Rf, findings_of, once

_SOURCES = ("source", *(role.name for role in all_roles() if role.live))
# No lot has this name, so its facts are free for what belongs to a station.
_NO_LOT = ""
# For a bench whose last files are gone. Switching off needs no particular product.
_ANY = (("method1", "x-band"), ("method2", "x-band"))


class Keeper:
    """For the worker thread. With no `session` it opens the bench for a moment, as last used."""

    def __init__(self, bench_file: str, bench: Bench, store: Store) -> None:
        self._bench_file, self.bench, self._store = bench_file, bench, store
        self.session: Session | None = None

    @property
    def station(self) -> str:
        return station_name(self.bench.name)

    @property
    def _last_used(self) -> Fact[list[str]]:
        return Fact(f"set-up {self.station}", list[str])

    @property
    def _in_use(self) -> Fact[bool]:
        return Fact(f"in use {self.station}", bool)

    def take(self, procedure: str, product: str) -> None:
        """Before anything is switched on, so that a server that is killed leaves word of it."""
        self._store.set_fact(_NO_LOT, self._last_used, [procedure, product])
        self._store.set_fact(_NO_LOT, self._in_use, True)

    def give_back(self, rf: Rf) -> None:
        if rf is not Rf.UNSAFE:
            with suppress(CircisoError):  # the next start then switches off once more
                self._store.set_fact(_NO_LOT, self._in_use, None)

    @property
    def is_taken(self) -> bool:
        with suppress(CircisoError):
            return bool(self._store.fact(_NO_LOT, self._in_use))
        return True

    def secure(self, findings: tuple[Finding, ...]) -> tuple[Rf, tuple[Finding, ...]]:
        """After an ending that is not the usual one, "off" needs each source's own word."""
        if unsafe(findings):
            return Rf.UNSAFE, findings
        try:
            with self._reached() as session:
                rig = session.rig()
                left_on = rig.make_safe()
        except Exception as error:
            return Rf.UNKNOWN, once([*findings, *findings_of(error)])
        if left_on:
            return Rf.UNSAFE, (*findings, *left_on)
        # An instrument that is not the one named gets no command, and gives no finding.
        reached = all(each.identity for each in rig.instruments() if each.role in _SOURCES)
        return Rf.OFF if reached else Rf.UNKNOWN, findings

    def watch(self, *, look: bool, after_s: float = 0.0) -> Heat:
        """With `look`, a chamber that the product uses is read even if it was left mild."""
        known = self.session is not None or memory_of(self.bench).get()
        if self.bench.chamber is None or not (look or known):
            return None
        try:
            with self._reached() as session:
                used = bool(session.plan.setup.product.temperatures)
                return session.watch_chamber(look=look and used, after_s=after_s)
        except Exception as error:
            return Finding.of("chamber_unread", cause=findings_of(error)[0].text)

    @contextmanager
    def _reached(self) -> Iterator[Session]:
        if self.session is not None:
            yield self.session
        else:
            plan = self._last_plan()
            with open_station(plan.setup, None, plan=plan) as station:
                yield station.session

    def _last_plan(self) -> Plan:
        files: list[Sequence[str]] = list(_ANY)
        with suppress(CircisoError):
            form = recall(self._store, self.station)
            last = self._store.fact(_NO_LOT, self._last_used) or [form.procedure, form.product]
            files = [last, *files] if all(last) else files
        errors = []
        for procedure, product in files:
            try:
                setup = load_setup(procedure, self._bench_file, product, characterized=False)
                return make_plan(setup)
            except InputError as error:
                errors.append(error)
        raise errors[0]


def unsafe(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple(f for f in having(Severity.FAULT, findings) if f.code == "not_made_safe")

"""Scanning a tray's devices into their sockets, and having it measured. In the worker thread."""

from contextlib import suppress
from dataclasses import replace

from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.engine.lots.trays import TraySession
from circiso.errors import CircisoError, InputError
from circiso.web.station.keeper import Keeper
from circiso.web.station.panel import OperatorPanel
from circiso.web.station.state import DeviceView, Phase, Rf, findings_of, once
from circiso.web.station.trays.state import Slot, TrayView


def tray_of(work: TraySession) -> TrayView:
    """As a shift finds it: empty, or with the devices of a cycle that was stopped."""
    tray = TrayView(tuple(map(Slot, work.session.plan.sockets)))
    for run in work.stopped_tray():
        tray = tray.with_slot(Slot(run.socket or 0, run.serial or "", len(run.measurements)))
    return tray


def scan(work: TraySession, panel: OperatorPanel, typed: str) -> None:
    """A scan that takes no socket is refused aloud, or the next would take the wrong one."""
    view = panel.view
    assert view.tray is not None
    tray, serial, findings = view.tray.unloaded(), "", tuple[Finding, ...]()
    try:
        serial = work.settled(typed) or ""
        socket = _socket_for(serial or typed, work, tray, settled=bool(serial))
    except BaseException as error:
        findings, tray = findings_of(error), replace(tray, repeated=serial)
    else:
        in_place = tray.in_place | {serial} if view.heat is None else tray.in_place - {serial}
        tray = replace(tray, cursor=socket, repeated="", in_place=in_place)
        tray = tray.with_slot(Slot(socket, serial))
    phase = Phase.REFUSED if findings else Phase.READY
    panel.advance(phase, tray=tray, device=DeviceView(findings=findings), rf=panel.rf_before)


def _socket_for(serial: str, work: TraySession, tray: TrayView, *, settled: bool) -> int:
    problem: Text | None = None
    work.require_device(serial)
    if not settled:
        problem = msg("“{text}” was not taken.", text=serial[:40])
    elif held := [socket for socket, each in tray.serials.items() if each == serial]:
        problem = msg("{serial} is in socket {socket} already.", serial=serial, socket=held[0])
    elif tray.next_socket is None:
        problem = msg("The tray is full. Press Enter to measure it, or a socket to empty that.")
    elif work.outlook(serial).earlier_verdict is not None and serial != tray.repeated:
        problem = msg(
            "{serial} has a verdict in this lot. For a retest, scan it again.", serial=serial
        )
    if problem is not None:
        raise InputError(problem)
    return tray.next_socket or 0


def measure(
    work: TraySession, panel: OperatorPanel, keeper: Keeper
) -> tuple[Phase, dict[str, object]]:
    """Returns the phase and the changes of the view with which the station comes to rest."""
    loaded = panel.view.tray
    assert loaded is not None
    phase, failure, sound = Phase.READY, tuple[Finding, ...](), False
    panel.loaded = {(at, each) for at, each in loaded.serials.items() if each in loaded.in_place}
    try:
        sound = all(run.verdict is not Verdict.ERROR for run in work.measure_tray(loaded.serials))
    except KeyboardInterrupt:
        phase = Phase.STOPPED
    except BaseException as error:
        phase, failure = Phase.REFUSED, findings_of(error)
    panel.loaded, view = set(), panel.view
    tray = replace(view.tray or loaded, active=None, in_place=frozenset())
    rf, findings, lot = Rf.OFF, once([*view.device.findings, *failure]), view.lot
    if not sound:
        rf, findings = keeper.secure(findings)
    with suppress(CircisoError):  # the tally can wait; the verdicts cannot
        lot = work.lot.store.lot(work.id)
    # The view's `heat` tells of a hot tray, for as long as it is true.
    lasting = tuple(each for each in findings if each.code != "device_not_at_room")
    return phase, {"rf": rf, "tray": tray, "lot": lot, "device": DeviceView(findings=lasting)}

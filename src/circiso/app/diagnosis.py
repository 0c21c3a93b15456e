"""One text that a laboratory can send when a bench will not work."""

import json
import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from circiso.app.output import require_writable
from circiso.app.passwords import without_passwords
from circiso.app.station import open_station
from circiso.core.findings import Finding, Severity
from circiso.core.text import Text, msg
from circiso.engine.measuring.rig import Rig
from circiso.engine.session import CheckResult, Shift
from circiso.engine.survey import Step, survey
from circiso.errors import InputError
from circiso.i18n import Language, render
from circiso.instruments.links.pyvisa_internals import library_of
from circiso.record.run import now
from circiso.record.transcript import Exchange
from circiso.specs.profile import FOLDER
from circiso.specs.setup import Setup
from circiso.version import __version__

_MARK = "circiso diagnosis"
_PACKAGES = ("pyvisa", "pyvisa-py", "pyserial", "pyusb", "gpib-ctypes", "numpy", "pydantic")
_SHOWN_BYTES = 200
_STOPS = (Severity.REFUSAL, Severity.FAULT)


def diagnose_bench(setup: Setup, shift: Shift, language: Language) -> tuple[CheckResult, str]:
    """Check a bench, going on past failures. Returns the outcome and the text of its diagnosis."""
    with open_station(setup, None) as station:
        session = station.session
        planned = tuple(session.plan.check(shift.climate, now().date()))
        rig = session.rig(checking=True)
        steps = [Step(msg("The set-up against the standard"), planned, (), 0.0), *survey(rig)]
    return _diagnosis(rig, steps, language)


def diagnose_link(setup: Setup, language: Language) -> tuple[CheckResult, str]:
    """Of a bench with one instrument: only have it name itself and switch off."""
    with open_station(setup, None) as station:
        rig = station.session.rig(checking=True)
        # A folder names nobody, and is first read when the sweep is set.
        count = None if setup.profiles["analyser"].protocol == FOLDER else 2
        return _diagnosis(rig, survey(rig, count), language)


def _diagnosis(rig: Rig, steps: list[Step], language: Language) -> tuple[CheckResult, str]:
    setup = rig.plan.setup
    steps.append(Step(msg("Serial numbers"), tuple(rig.identity_findings()), (), 0.0))
    lines = [*_versions(), *_visa(setup.bench.visa)]
    for number, step in enumerate(steps, start=1):
        lines += ["", *_step(number, step, language)]
    lines += ["", json.dumps(setup.snapshot(), indent=1, ensure_ascii=False, default=str)]
    findings = tuple(finding for step in steps for finding in step.findings)
    return CheckResult(findings, rig.instruments()), _text(lines)


def diagnose_input(error: InputError, language: Language) -> str:
    """The diagnosis of a set-up whose files cannot be used."""
    step = Step(msg("The set-up against the standard"), error.findings, (), 0.0)
    return _text([*_versions(), "", *_step(1, step, language)])


def require_diagnosis_file(path: Path) -> None:
    """A slip such as --diagnose bench.yaml must not spoil that file."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(40).decode("utf-8-sig", errors="replace")
            if head and not head.startswith(_MARK):
                text = msg("{file} exists and is not a diagnosis. Choose another name.", file=path)
                raise InputError(text)
    require_writable(path)


def _text(lines: list[str]) -> str:
    return without_passwords("\n".join(lines)) + "\n"


def _versions() -> list[str]:
    lines = [
        f"{_MARK}, {now().isoformat(timespec='seconds')}",
        f"circiso {__version__}",
        f"Python {platform.python_version()}, {platform.architecture()[0]}",
        platform.platform(),
    ]
    for name in _PACKAGES:
        try:
            lines.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            lines.append(f"{name} —")
    return lines


def _visa(visa: str) -> list[str]:
    import pyvisa

    try:
        about = library_of(pyvisa.ResourceManager(visa))
    except Exception as error:  # back ends raise anything
        about = " ".join(str(error).split())
    return [f"VISA {visa}: {about}"]


def _step(number: int, step: Step, language: Language) -> list[str]:
    outcome = msg("done")
    if step.seconds is None:
        outcome = msg("left out after the failure above")
    elif any(finding.severity in _STOPS for finding in step.findings):
        outcome = msg("FAILED")
    took = f" ({step.seconds:.2f} s)" if step.seconds else ""
    lines = [f"{number}. {render(step.title, language)}: {render(outcome, language)}{took}"]
    lines += [f"   {_exchange(each)}" for each in step.traffic]
    for finding in step.findings:
        lines.append(f"   {finding.severity} {finding.code}: {render(finding.text, language)}")
        if advice := advice_for(finding):
            lines.append(f"      {render(advice, language)}")
    return lines


def _exchange(exchange: Exchange) -> str:
    line = f"{exchange.channel} {exchange.action} {repr(exchange.sent[:_SHOWN_BYTES])[1:]}"
    if exchange.error is not None:
        return f"{line} -> {exchange.error[0]}"
    if exchange.received:
        line += f" -> {repr(exchange.received[:_SHOWN_BYTES])[1:]}"
    return line + f"… [{len(exchange.received)}]" * (len(exchange.received) > _SHOWN_BYTES)


def advice_for(finding: Finding) -> Text | None:
    """For the failures whose own words cannot know the cause. The first that fits."""
    table = {
        r"link_failed.*(refused|10061)": msg(
            "Likely cause: the computer at this address is there, but nothing listens on the port. "
            "Next: start the analyser's program, switch its socket server or LAN remote control "
            "on, and compare the port number."
        ),
        r"link_failed.*(install|library|wrapper)": msg(
            "Likely cause: the VISA back end lacks support for this kind of link. Next: install "
            "the maker's VISA and set visa in the bench file, or use a LAN socket."
        ),
        r"link_failed.*ASRL": msg(
            "Likely cause: there is no such serial port, or another program holds it. Next: look "
            "up the port's number in the device manager, and close the maker's program."
        ),
        r"link_failed": msg(
            "Likely cause: a wrong address, a cable that is out, or a firewall. Next: compare the "
            "address with the one on the instrument's screen, and ping it."
        ),
        r"no_reply.*reports:|instrument_error": msg(
            "Likely cause: this model or firmware lacks a command of the driver, or refuses a "
            "value. Next: look up the last commands above in its programming manual, and correct "
            "them in a copy of the profile beside the bench file."
        ),
        r"(no_reply|garbled_reply).*(ASRL|GRBL)": msg(
            "Likely cause: another baud rate, or a cable of the wrong kind. Next: compare baud "
            "with the instrument's setting, and try a cable that crosses the data and DTR/DSR "
            "lines."
        ),
        r"no_reply|garbled_reply": msg(
            "Likely cause: another program or an open dialog holds the instrument, or the address "
            "is another device's. Next: close them, and try again with a longer timeout."
        ),
        r"wrong_instrument": msg(
            "Likely cause: two addresses are swapped, or the driver is of another family. Next: "
            "choose the driver by the identity above."
        ),
        r"setting_refused": msg(
            "Likely cause: the value is beyond the instrument's range or between its steps. Next: "
            "try it on the panel, and put one that it takes in the procedure."
        ),
    }
    said = f"{finding.code} {finding.message}"
    return next((text for kind, text in table.items() if re.match(kind, said, re.I | re.S)), None)

"""The set-up's first two steps, which make the bench file: the analyser, then the loads."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from circiso.app.diagnosis import advice_for, diagnose_link
from circiso.app.spec_files import SpecFile, analyser_alone, visa_address
from circiso.core.text import msg
from circiso.engine.session import CheckResult
from circiso.errors import InputError
from circiso.specs import loading
from circiso.specs.editing import Key
from circiso.specs.profile import FOLDER, Profile
from circiso.specs.sections.equipment import MANUAL, role_text
from circiso.web.desk import Desk
from circiso.web.kit import Kit, Region, Words, address, box
from circiso.web.setup.spec_form import SpecForm, Typed, slow_button


class BenchSteps:
    """Both on one page, since a bench file is whole only with its loads."""

    def __init__(self, kit: Kit, desk: Desk, file: SpecFile, first: str) -> None:
        self._kit, self._desk, self._form = kit, desk, SpecForm(kit, file)
        self._profiles = {
            name: loading.read(Profile, path)[0] for name, path in loading.bundled(Profile).items()
        }
        self._remotes: dict[Key, tuple[ui.select, ui.input]] = {}
        self._cards = {"analyser": self._analyser(), "loads": self._loads()}
        self.turn_to(first)

    def turn_to(self, step: str) -> None:
        for name, card in self._cards.items():
            card.set_visibility(name == step)

    def _analyser(self) -> ui.element:
        kit, form = self._kit, self._form
        with kit.card(msg("The analyser"), "setup step-analyser") as card:
            with box("fields"):
                form.text("name", msg("Name of the bench"))
                form.text("laboratory.name", msg("Laboratory, for the reports"))
            own = {FOLDER: msg("Any other: it saves .s2p files into a folder")}
            own[MANUAL] = msg("A meter that is read by eye")
            with box("fields"):
                self._remote("analyser", msg("Analyser"), self._drivers("analyser") | own)
            note = msg(
                "An IP address, with :port if it is not the usual one; 127.0.0.1 if the analyser's "
                "program runs on this computer; a COM port, a VISA address or the folder."
            )
            kit.text(note, "caption")
            with box("fields") as source:
                self._remote("analyser.source", msg("Generator"), self._drivers("source"))
            self._show_when("analyser", source, self._is_scalar)
            self._equipment("analyser")
            with box("fields"):
                form.text("analyser.error.offset", msg("Its own error, dB"), kit.number(0.5))
                form.text(
                    "analyser.error.slope", msg("plus this share of the reading"), kit.number(0.05)
                )
                example = msg("such as 46 dB")
                form.text("analyser.directivity", msg("Directivity after calibration"), example)
                form.text("analyser.port_match", msg("Port match after calibration"), example)
            self._show_when("analyser", self._calibration(), self._is_vector)
            outcome = Region("outcome")
            with box("actions"):
                show = partial(diagnosis_view, kit)
                slow_button(kit, msg("Test the link"), outcome, self._test, show, "test")
                if not form.is_new:
                    self._save_button(outcome, "loads")
                kit.button(msg("Next"), partial(self.turn_to, "loads"), "go")
        return card

    def _calibration(self) -> ui.element:
        form = self._form
        with box("stack") as fields:
            with box("fields"):
                form.text(
                    "analyser.recall", msg("Calibration to load, by its name on the analyser")
                )
                title = msg("If its calibration or fixturing is in doubt")
                choices: dict[str, Words] = {"warn": msg("Warn"), "refuse": msg("Do not measure")}
                form.choice("analyser.on_doubt", title, choices, "warn")
            form.switch("analyser.fixturing", msg("Its fixturing or port extension is meant"))
        return fields

    def _loads(self) -> ui.element:
        kit, form = self._kit, self._form
        with kit.card(msg("The loads"), "setup step-loads") as card:
            kit.text(msg("The fixed load, for method 1. Leave it empty if there is none."))
            self._equipment("fixed_load", vswr=msg("VSWR, at most"))
            kit.text(msg("The sliding load, for method 2."))
            drives: dict[str, Words] = {"": msg("There is none")}
            drives |= self._drivers("sliding_load") | {MANUAL: msg("By hand, with a micrometer")}
            with box("fields"):
                self._remote("sliding_load", msg("The short is moved"), drives)
            with box("stack") as short:
                with box("fields"):
                    form.text("sliding_load.vswr", msg("Rotating VSWR, at most"))
                    form.text("sliding_load.measured_vswr", msg("The same as measured, if known"))
                    form.text("sliding_load.residual_vswr", msg("Pad's residual VSWR"))
                with box("fields"):
                    title = msg("Waveguide; empty for a coaxial line")
                    form.text("sliding_load.waveguide", title, msg("such as 23x10 or WR90"))
                    ends = msg("Travel from, mm"), msg("Travel to, mm")
                    form.span("sliding_load.travel", ends, ("0", "50"))
                self._equipment("sliding_load")
            self._show_when("sliding_load", short, bool)
            outcome = Region("outcome")
            with box("actions"):
                kit.button(msg("Back"), partial(self.turn_to, "analyser"))
                self._save_button(outcome, "product", "go")
        return card

    def _save_button(self, outcome: Region, next_step: str, classes: str = "") -> None:
        def onward(_: None) -> None:
            ui.navigate.to(address("/setup", step=next_step))

        slow_button(self._kit, msg("Save the bench"), outcome, self._save, onward, classes)

    def _drivers(self, role: str) -> dict[str, Words]:
        return {name: each.title for name, each in self._profiles.items() if each.role == role}

    def _is_scalar(self, driver: str | None) -> bool:
        profile = self._profiles.get(driver or "")
        # A lab's own profile may be either.
        return bool(profile.source if profile else self._form.found("analyser.source"))

    def _is_vector(self, driver: str | None) -> bool:
        return bool(driver) and driver not in (MANUAL, FOLDER) and not self._is_scalar(driver)

    def _remote(self, section: Key, title: Words, drivers: dict[str, Words]) -> None:
        driver = self._form.choice(f"{section}.driver", title, drivers, "")
        field = self._form.text(f"{section}.address", msg("Address"))
        self._remotes[section] = driver, field
        self._show_when(section, field, lambda name: bool(name) and name != MANUAL)

    def _show_when(self, section: Key, element: ui.element, wanted: Callable[[Any], bool]) -> None:
        driver = self._remotes[section][0]
        element.set_visibility(wanted(driver.value))
        driver.on_value_change(lambda: element.set_visibility(wanted(driver.value)))

    def _equipment(self, section: Key, **first: Words) -> None:
        with box("fields"):
            for key, title in first.items():
                self._form.text(f"{section}.{key}", title)
            self._form.text(f"{section}.serial", msg("Serial"))
            self._form.text(f"{section}.verified_until", msg("Verified until"), msg("YYYY-MM-DD"))
            self._form.text(f"{section}.certificate", msg("Certificate of verification"))

    def _changes(self) -> dict[Key, Typed]:
        changes = self._form.changes()
        drivers = {section: driver.value for section, (driver, _) in self._remotes.items()}
        if not drivers["analyser"]:
            raise InputError(msg("Choose the analyser."))
        for section, driver in drivers.items():
            key = f"{section}.address"
            if driver == MANUAL:
                changes[key] = None
            elif isinstance(typed := changes.get(key), str) and driver != FOLDER:
                changes[key] = visa_address(typed, driver)
        if not self._is_vector(drivers["analyser"]):
            changes |= {f"analyser.{key}": None for key in ("recall", "on_doubt", "fixturing")}
        absent = {
            "analyser.error": not any(
                changes.get(key, self._form.found(key))
                for key in ("analyser.error.offset", "analyser.error.slope")
            ),
            "analyser.source": not (
                drivers["analyser.source"] and self._is_scalar(drivers["analyser"])
            ),
            "sliding_load": not drivers["sliding_load"],
            "fixed_load": not any(
                changes.get(key, self._form.found(key))
                for key in ("fixed_load.vswr", "fixed_load.serial", "fixed_load.verified_until")
            ),
        }
        for section in (section for section, is_absent in absent.items() if is_absent):
            changes = {k: v for k, v in changes.items() if not k.startswith(f"{section}.")}
            changes[section] = None
        return changes

    def _test(self) -> tuple[CheckResult, str]:
        setup = analyser_alone(self._form.file, self._changes())
        if setup.bench.analyser.driver == MANUAL:
            raise InputError(msg("A meter that is read by eye has no link to test."))
        return self._desk.alone(partial(diagnose_link, setup, self._kit.language))

    def _save(self) -> None:
        changes = self._changes()
        if all(section in changes for section in ("fixed_load", "sliding_load")):
            raise InputError(msg("Describe at least one load."))
        self._desk.change_bench(partial(self._form.file.save, changes))


def diagnosis_view(kit: Kit, diagnosed: tuple[CheckResult, str]) -> None:
    """Who answered, what failed and its likely cause, and the whole text to download."""
    checked, text = diagnosed
    with box("actions"):
        if checked.exit_status:
            kit.text(msg("The check has failed"), "tag is-fail")
        else:
            kit.text(msg("The check has passed"), "tag is-pass")
        save = partial(ui.download.content, text.encode(errors="replace"), "diagnosis.txt")
        kit.button(msg("Download the diagnosis"), save, "small")
    for each in checked.instruments:
        if each.identity:
            kit.text(f"{kit(role_text(each.role))}: {each.identity}")
    for advice in dict.fromkeys(kit(a) for f in checked.findings if (a := advice_for(f))):
        kit.text(advice, "finding is-warning advice")
    kit.findings(checked.findings)

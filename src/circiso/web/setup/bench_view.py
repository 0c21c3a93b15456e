"""The set-up's first steps, which make the bench file."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from circiso.app.diagnosis import advice_for, diagnose_link
from circiso.app.lab.open_lots import lots_stopped_by
from circiso.app.lab.slips import bench_slips
from circiso.app.spec_files import SpecFile, analyser_alone
from circiso.app.workspace import Workspace
from circiso.core.text import Text, msg
from circiso.engine.session import CheckResult
from circiso.errors import InputError
from circiso.specs.bench import Bench
from circiso.specs.sections.equipment import MANUAL, role_text
from circiso.specs.setup import load_bench
from circiso.specs.yaml_document import Place
from circiso.web.kit import Kit, address, box
from circiso.web.server_state import ServerState
from circiso.web.setup.spec_form import SpecForm

# The last step has every other key.
_KEYS = {
    "analyser": ["name", "laboratory", "analyser"],
    "loads": ["fixed_load", "prove_joints", "sliding_load", "adapters"],
}
BENCH_STEPS = (*_KEYS, "rest")


class BenchView:
    """All steps on one page, since they are saved together. `turned` is told of the step."""

    def __init__(
        self,
        kit: Kit,
        server_state: ServerState,
        workspace: Workspace,
        turned: Callable[[str], None],
    ) -> None:
        self._kit, self._server_state, self._turned = kit, server_state, turned
        file = SpecFile(Bench, workspace.bench, kit.language)
        with box("card setup", "section") as self._card:
            self._form = form = SpecForm(kit, file, server_state.unsaved, bench_slips)
        if not file.path.exists() and file.path not in server_state.unsaved:
            form.draft.put(("prove_joints",), "true")
        form.turn_to = self._turn_to_field
        show = partial(diagnosis_view, kit)
        test = msg("Test the link")
        form.button(test, self._test, show, "test", within=("analyser",), questions=None)
        with form.actions:
            kit.button(msg("Next"), partial(self.turn_to, "loads"), "next")
        onward = address("/setup", step="product")
        form.button(
            msg("Save the bench"),
            self._save,
            lambda _: ui.navigate.to(onward),
            "go" if file.path.exists() else "go first",
            questions=self._questions,
        )

    def turn_to(self, step: str) -> None:
        taken = [key for keys in _KEYS.values() for key in keys]
        rest = [each.key for each in self._form.draft.form.fields if each.key not in taken]
        self._form.show(_KEYS.get(step, rest))
        self._card.classes(replace=f"card setup step-{step}")
        self._turned(step)

    def _turn_to_field(self, place: Place) -> None:
        steps = (step for step, keys in _KEYS.items() if set(place[:1]) <= set(keys))
        self.turn_to(next(steps, "rest"))

    def _test(self) -> tuple[CheckResult, str]:
        draft = self._form.draft
        setup = analyser_alone(draft.file, draft.changes())
        if setup.bench.analyser.driver == MANUAL:
            raise InputError(msg("A meter that is read by eye has no link to test."))
        return self._server_state.alone(partial(diagnose_link, setup, self._kit.language))

    def _questions(self) -> list[Text]:
        own, draft = self._server_state.own, self._form.draft
        if own is None:
            return []
        after = draft.file.load(draft.file.draft(draft.changes()), load_bench)[0]
        if not (lots := lots_stopped_by(own.bench, after, own.store)):
            return []
        text = msg(
            "These open lots were begun on the bench as it is, and cannot go on after this "
            "change: {lots}.",
            lots=", ".join(lots),
        )
        return [text]

    def _save(self) -> None:
        self._server_state.change_bench(self._form.draft.save)
        self._form.saved()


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

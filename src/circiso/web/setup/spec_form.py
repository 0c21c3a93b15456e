"""A spec file's form, built from its model, with each remark beside its field."""

import copy
from asyncio import to_thread
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from nicegui import ui

from circiso.app.lab.draft import Draft, Remark
from circiso.app.lab.slips import remarks_on
from circiso.app.spec_files import SpecFile
from circiso.core.text import Text, msg
from circiso.errors import CircisoError
from circiso.specs.fields import SpecField
from circiso.specs.yaml_document import Place
from circiso.web.kit import Kit, Region, Words, box
from circiso.web.setup.controls import control, title

T = TypeVar("T")

# In sight from the start, with the required keys. Any other key is under "More".
_FIRST = {
    "bench.name", "laboratory.name", "analyser.error", "offset", "slope", "directivity",
    "port_match", "source", "range", "address", "serial", "verified_until", "certificate",
    "measured_vswr", "residual_vswr", "waveguide", "travel", "adapters.vswr", "adapters.loss",
    "adapters.loss_error", "spec", "kind", "line", "product.circulation", "min_isolation",
    "limits", "min", "max", "product.max_vswr", "insertion_loss", "decision", "current",
    "voltage", "hold", "soak", "points", "power", "if_bandwidth", "prove_joints", "stop_at_fail",
    "socket", "load",
}  # fmt: skip
_SHOW_FIRST_REMARK = (
    "setTimeout(() => document.querySelector('.remark.is-refusal, .remark.is-warning')"
    "?.scrollIntoView({block: 'center'}), 100)"
)


class SpecForm:
    """What is typed is kept in `unsaved`, by the file's path, until it is saved or dropped."""

    def __init__(
        self,
        kit: Kit,
        file: SpecFile,
        unsaved: dict[Path, dict[str, Any]],
        slips: Callable[[Draft], Iterable[Remark]] = lambda _: (),
    ) -> None:
        self.kit, self._unsaved, self._slips = kit, unsaved, slips
        self.draft = Draft(file, unsaved.get(file.path))
        # Brings the field at a place into the form, if the form has several steps.
        self.turn_to: Callable[[Place], None] = lambda _: None
        self._remarks: list[Remark] = []
        # An empty field is a mistake only once the form was to be used.
        self._submitted = False
        self._checks = 0
        self._keys: Sequence[str] | None = None
        self._cells: dict[Place, tuple[SpecField, ui.element]] = {}
        self._notes: dict[Place, Region] = {}
        self._folds: dict[ui.element, list[Place]] = {}
        self._body = Region("form")
        self._bar = box("bar")
        with self._bar:
            self.outcome, self.actions = Region("outcome"), box("actions")
        with self.actions:
            self._state = Region("unsaved")

    def show(self, keys: Sequence[str] | None = None) -> None:
        """Build the form, or only these of its top keys."""
        self._keys = keys
        self._remarks = self._found()
        self._build()

    def button(
        self,
        words: Words,
        work: Callable[[], T],
        then: Callable[[T], object],
        classes: str = "",
        *,
        within: Place = (),
        questions: Callable[[], Sequence[Text]] | None = lambda: (),
    ) -> None:
        """`work` is done only if nothing `within` is refused, and once all questions are answered.

        With no `questions`, none is asked.
        """

        def attempt(*, sure: bool) -> Callable[[], object]:
            self._submitted, self._remarks = True, self._found()
            own = [each for each in self._remarks if each.place[: len(within)] == within]
            if refused := [each for each in own if each.refuses]:
                return partial(self._stop, refused, [msg("Put right what is marked.")], None)
            if questions is not None and not sure:
                is_new = not self.draft.file.path.exists()
                doubts = [each for each in own if is_new or self.draft.is_changed(each.place)]
                asked = [msg("Look at what is marked.")] if doubts else []
                if asked := [*asked, *questions()]:
                    return partial(self._stop, doubts, asked, partial(attempt, sure=True))
            return partial(finish, work())

        def finish(done: T) -> None:
            self._refresh()
            then(done)

        with self.actions:
            slow_button(self.kit, words, self.outcome, partial(attempt, sure=False), _do, classes)

    def saved(self) -> None:
        self._unsaved.pop(self.draft.file.path, None)

    def _stop(
        self, remarks: list[Remark], words: list[Text], anyway: Callable[[], Any] | None
    ) -> None:
        if remarks and not any(self._note_for(each.place) for each in remarks):
            self.turn_to(remarks[0].place)
        self._refresh()
        unplaced = [each.text for each in remarks if not each.place]
        for text in (*words, *unplaced):
            self.kit.text(text, f"finding is-{'warning' if anyway else 'refusal'}")
        if anyway is not None:
            with box("actions"):
                slow_button(self.kit, msg("Save as it is"), self.outcome, anyway, _do, "anyway")
        ui.run_javascript(_SHOW_FIRST_REMARK)

    def _found(self) -> list[Remark]:
        return remarks_on(self.draft, self._slips(self.draft))

    async def _check(self) -> None:
        """In a thread, since a folder on the network can be slow to answer."""
        self._checks += 1
        own, draft = self._checks, copy.deepcopy(self.draft)
        found = await to_thread(lambda: remarks_on(draft, self._slips(draft)))
        if own == self._checks and draft.data == self.draft.data:
            self._remarks = found
            self._refresh()

    def _put(self, place: Place, value: Any) -> None:
        self.draft.put(place, value)
        self._unsaved[self.draft.file.path] = copy.deepcopy(self.draft.data)
        if not self.draft.is_changed():
            self.saved()
        self._remarks = [each for each in self._remarks if each.place[: len(place)] != place]
        # An answer, or a leave to save, was for other values.
        self.outcome.show(None, lambda: None)
        self._refresh()

    def _drop(self) -> None:
        self.saved()
        ui.navigate.reload()

    def _build(self) -> None:
        self._cells, self._notes, self._folds = {}, {}, {}
        form = self.draft.form
        if self._keys is None:
            self._body.show(object(), lambda: self._section(form.fields, ()))
        else:
            own = [each for key in self._keys for each in form.fields if each.key == key]
            self._body.show(object(), lambda: self._grid(own, ()))
        self._refresh(unfold=True)

    def _refresh(self, *, unfold: bool = False) -> None:
        draft, kit = self.draft, self.kit
        shown = {place: draft.shows(field, place) for place, (field, _) in self._cells.items()}
        for place, (_, cell) in self._cells.items():
            cell.set_visibility(shown[place])
        said: dict[Place, Remark] = {}
        for remark in self._remarks:
            place = self._note_for(remark.place)
            value = draft.at(place)
            whole = value and not (isinstance(value, list) and "" in value)
            if place and (self._submitted or whole):
                said.setdefault(place, remark)
        for place, note in self._notes.items():
            note.show(said.get(place), partial(_remark, kit, said.get(place)))
        for fold, places in self._folds.items():
            fold.set_visibility(any(shown[place] for place in places))
            marked = any(own[: len(place)] == place for own in said for place in places)
            if marked or (unfold and any(draft.at(place) for place in places)):
                fold.props["open"] = True
        is_unsaved = draft.file.path in self._unsaved
        self._state.show(is_unsaved, lambda: self._unsaved_mark() if is_unsaved else None)

    def _unsaved_mark(self) -> None:
        self.kit.text(msg("Not saved"), "tag is-indeterminate", "span")
        self.kit.button(msg("Drop the changes"), self._drop, "small drop-changes")

    def _note_for(self, place: Place) -> Place:
        """The nearest field or section that is in the form now; empty if there is none."""
        return next((place[:n] for n in range(len(place), 0, -1) if place[:n] in self._notes), ())

    def _section(self, fields: Sequence[SpecField], place: Place) -> None:
        first = [each for each in fields if _is_first(each)] or list(fields)
        # The driver decides which of the others there are.
        order = ("driver", "address", "vswr")
        first.sort(key=lambda each: order.index(each.key) if each.key in order else len(order))
        self._grid(first, place)
        if rest := [each for each in fields if each not in first]:
            with box("more", "details") as fold:
                self.kit.text(msg("More"), tag="summary")
                self._grid(rest, place)
            self._folds[fold] = [(*place, each.key) for each in rest]

    def _grid(self, fields: Sequence[SpecField], place: Place) -> None:
        with box("cells"):
            # Single fields first, so that none stands under the heading of a section.
            for field in sorted(fields, key=lambda each: bool(each.fields)):
                if field.kind == "map":
                    for key in field.choices:
                        self._entry(field, (*place, field.key), key)
                else:
                    self._cell(field, (*place, field.key))

    def _entry(self, field: SpecField, place: Place, key: str) -> None:
        with box(f"cell {_class_of((*place, key))}"):
            words = f"{title(self.kit, field)} {key}"
            line = self.kit.field(words, str(self.draft.at((*place, key)) or "")).props("dense")
            line.on_value_change(
                lambda: self._put((*place, key), (line.value or "").strip() or None)
            )
            line.on("blur", self._check, args=[])
            self._notes[*place, key] = Region()

    def _cell(self, field: SpecField, place: Place) -> None:
        with box(f"cell as-{field.kind} {_class_of(place)}") as cell:
            if field.fields:
                self.kit.text(title(self.kit, field), tag="h3")
            else:
                put = partial(self._put, place)
                control(self.kit, field, self.draft.at(place), put, self._check)
            self._notes[place] = Region()
            if field.kind == "section":
                self._section(field.fields, place)
            elif field.kind == "rows":
                self._rows(field, place)
        self._cells[place] = field, cell

    def _rows(self, field: SpecField, place: Place) -> None:
        def change(remove: int | None) -> None:
            rows = list(self.draft.at(place) or ())
            rows = [*rows, {}] if remove is None else rows[:remove] + rows[remove + 1 :]
            self._put(place, rows or None)
            self._submitted = False
            self.show(self._keys)

        for index, _ in enumerate(self.draft.at(place) or ()):
            with box("line"):
                with box("stack"):
                    self._section(field.fields, (*place, index))
                    self._notes[*place, index] = Region()
                self.kit.button(msg("Remove"), partial(change, index), "small remove")
        self.kit.button(msg("Add"), partial(change, None), "small add")


def _do(act: Callable[[], object]) -> object:
    return act()


def _is_first(field: SpecField) -> bool:
    if field.path[1:] == ("laboratory", "address"):
        return False
    return field.required or not _FIRST.isdisjoint((field.key, ".".join(field.path[-2:])))


def _remark(kit: Kit, remark: Remark | None) -> None:
    if remark is not None:
        words = kit(remark.text)
        look = "refusal" if remark.refuses else "warning"
        kit.text(words[:1].upper() + words[1:], f"remark is-{look}")


def _class_of(place: Place) -> str:
    return f"at-{'-'.join(map(str, place))}"


def slow_button(
    kit: Kit,
    title: Words,
    outcome: Region,
    work: Callable[[], T],
    then: Callable[[T], object],
    classes: str = "",
) -> None:
    """`work` runs in a thread. `outcome` shows its refusal, or what `then` builds."""

    async def press() -> None:
        if button.props.get("disabled"):
            return
        button.props["disabled"] = True
        outcome.show(object(), lambda: ui.spinner(size="lg"))
        try:
            done = await to_thread(work)
        except CircisoError as error:
            findings = error.findings
            outcome.show(object(), lambda: kit.findings(findings))
        except Exception:
            outcome.show(object(), lambda: None)
            raise
        else:
            outcome.show(object(), lambda: then(done))
        finally:
            # One that stood in the outcome has gone with it.
            if not button.is_deleted:
                button.props["disabled"] = False

    button = kit.button(title, press, classes)

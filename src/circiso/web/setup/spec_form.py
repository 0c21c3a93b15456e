"""Fields that stand for the keys of a spec file."""

from asyncio import to_thread
from collections.abc import Callable
from typing import Any, TypeVar

from nicegui import ui

from circiso.app.spec_files import SpecFile
from circiso.errors import CircisoError
from circiso.specs.base import folded
from circiso.specs.editing import Key, value_at
from circiso.web.kit import Kit, Region, Words

T = TypeVar("T")
Typed = str | list[Any] | None


class SpecForm:
    """Of a file that exists it changes only what was changed here. In a new one an empty field
    takes the starter's example out."""

    def __init__(self, kit: Kit, file: SpecFile) -> None:
        self.kit, self.file = kit, file
        self.is_new = not file.path.exists()
        self._data = file.data()
        self._fields: dict[Key, tuple[Callable[[], Typed], Typed]] = {}

    def found(self, key: Key) -> Any:
        return value_at(self._data, key)

    def text(self, key: Key, title: Words, example: Words = "") -> ui.input:
        field = self._input(key, title, self.found(key), example)
        self._add(key, lambda: _typed(field))
        return field

    def span(self, key: Key, titles: tuple[Words, Words], examples: tuple[Words, Words]) -> None:
        found = self.found(key)
        ends = found if isinstance(found, list) and len(found) == 2 else (found, None)
        fields = [self._input(key, *each) for each in zip(titles, ends, examples, strict=True)]
        self._add(key, lambda: [typed for each in fields if (typed := _typed(each))] or None)

    def limits(self, titles: dict[str, Words], example: Words) -> dict[str, ui.input]:
        """A field for the general max of each quantity. The file's other limits stay."""
        found = self.found("limits")
        listed = found if isinstance(found, list) else []

        def general(line: Any) -> str | None:
            plain = isinstance(line, dict) and line.keys() == {"quantity", "max"}
            return str(line["quantity"]) if plain else None

        # Of two lines for one quantity the field has the last.
        places = {general(line): index for index, line in enumerate(listed)}
        fields = {}
        for name, title in titles.items():
            value = listed[places[name]]["max"] if name in places else None
            fields[name] = self._input(f"limits.{name}", title, value, example)

        def read() -> Typed:
            lines = dict(enumerate(listed))
            for new, (name, field) in enumerate(fields.items(), len(listed)):
                typed = _typed(field)
                lines[places.get(name, new)] = typed and {"quantity": name, "max": typed}
            return list(filter(None, lines.values())) or None

        self._add("limits", read)
        return fields

    def choice(
        self, key: Key, title: Words, options: dict[str, Words], usual: str | None = None
    ) -> ui.select:
        """A list's items are chosen as one text, joined by dashes. "" stands for no value."""
        found = self.found(key)
        now = "-".join(map(str, found)) if isinstance(found, list) else found
        if now is not None:
            now = folded(str(now)) if folded(str(now)) in options else str(now)
            options = options | {now: options.get(now, now)}
        shown = {value: self.kit(words) for value, words in options.items()}
        field = self.kit.choice(title, shown, now or usual).props("dense")
        field.classes(_class_of(key))
        self._add(key, lambda: field.value or None)
        return field

    def switch(self, key: Key, title: Words) -> None:
        is_on = folded(str(self.found(key))) in ("true", "yes", "on", "1", "y", "t")
        field = ui.checkbox(self.kit(title), value=is_on).classes(_class_of(key))
        self._add(key, lambda: "true" if field.value else None)

    def changes(self) -> dict[Key, Typed]:
        now = {key: (read(), first) for key, (read, first) in self._fields.items()}
        return {key: value for key, (value, first) in now.items() if self.is_new or value != first}

    def _add(self, key: Key, read: Callable[[], Typed]) -> None:
        self._fields[key] = read, read()

    def _input(self, key: Key, title: Words, value: Any, example: Words) -> ui.input:
        field = self.kit.field(title, "" if value is None else str(value)).props("dense")
        field.props["placeholder"] = self.kit(example)
        return field.classes(_class_of(key))


def _class_of(key: Key) -> str:
    return f"at-{key.replace('.', '-')}"


def _typed(field: ui.input) -> str | None:
    return (field.value or "").strip() or None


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
            button.props["disabled"] = False

    button = kit.button(title, press, classes)

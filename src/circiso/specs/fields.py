"""A spec model as the fields of a form. A new key is in it with no further code."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from circiso.specs.base import Spec
from circiso.specs.units import Unit

Kind = Literal["text", "date", "switch", "choice", "span", "list", "map", "section", "rows"]

# Keys that no form has, and why.
LEFT_TO_THE_FILE = {
    ("bench", "characterization"): "Upkeep writes it.",
    ("bench", "study"): "It names a file that a study wrote, or has that file's figures.",
    ("bench", "simulation"): "It is for tests and training, and means nothing on a real bench.",
}


@dataclass(frozen=True)
class SpecField:
    """`path` begins with the kind of file. A section, and each of `rows`, has `fields`.

    The `choices` of a map are its keys.
    """

    path: tuple[str, ...]
    kind: Kind
    required: bool = False
    default: Any = None
    unit: Unit | None = None
    choices: tuple[str, ...] = ()
    fields: tuple["SpecField", ...] = ()

    @property
    def key(self) -> str:
        return self.path[-1]

    def walk(self) -> Iterator["SpecField"]:
        yield self
        for each in self.fields:
            yield from each.walk()


@cache
def form_of(model: type[Spec]) -> SpecField:
    """The whole file as one section."""
    return _field((model.__name__.lower(),), model, [], None, required=True)


def _field(
    path: tuple[str, ...], annotation: Any, marks: list[Any], default: Any, *, required: bool
) -> SpecField:
    inner, marks = _unwrapped(annotation, marks)
    origin, arguments = get_origin(inner), get_args(inner)
    kind: Kind = "text"
    choices: tuple[Any, ...] = ()
    if origin is tuple:
        item, marks = _unwrapped(arguments[0], marks)
        if arguments[-1] is ...:
            kind, inner = "rows" if _is(item, Spec) else "list", item
        elif item is not int:
            # Two whole numbers are a pair of ports, which is typed as one word.
            kind = "span"
    elif origin is dict:
        bounds = [m for each in _unwrapped(arguments[0], [])[1] for m in each.metadata]
        low, high = (next(getattr(m, n) for m in bounds if hasattr(m, n)) for n in ("ge", "le"))
        kind, choices = "map", tuple(range(low, high + 1))
    elif origin is Literal or _is(inner, Enum):
        kind, choices = "choice", arguments or tuple(each.value for each in inner)
    elif _is(inner, Spec):
        kind = "section"
    elif inner in (bool, date):
        kind = "switch" if inner is bool else "date"
    owners = (getattr(getattr(mark, "func", None), "__self__", None) for mark in marks)
    unit = next((each for each in owners if isinstance(each, Unit)), None)
    fields = tuple(_fields(path, inner)) if kind in ("section", "rows") else ()
    return SpecField(path, kind, required, default, unit, tuple(map(str, choices)), fields)


def _fields(path: tuple[str, ...], model: type[Spec]) -> Iterator[SpecField]:
    for name, info in model.model_fields.items():
        own, required = (*path, info.alias or name), info.is_required()
        if own not in LEFT_TO_THE_FILE:
            default = None if required else info.default
            yield _field(own, info.annotation, info.metadata, default, required=required)


def _unwrapped(annotation: Any, marks: list[Any]) -> tuple[Any, list[Any]]:
    """The type without `| None`, and what it is annotated with."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _unwrapped(arguments[0], [*marks, *arguments[1:]])
    if origin in (Union, UnionType):
        return _unwrapped(next(each for each in arguments if each is not NoneType), marks)
    return annotation, marks


def _is(annotation: Any, kind: type) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, kind)

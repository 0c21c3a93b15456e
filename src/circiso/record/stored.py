"""The link between a class of the program and the type in which it is stored.

The stored type alone fixes the names, choices and defaults on disk. Renaming a class needs no
change here, and renaming a field needs one entry in `renamed`.
"""

import dataclasses
from collections.abc import Callable, Mapping
from enum import Enum
from functools import cache
from typing import Any, TypeVar, get_args, get_type_hints

import msgspec


class Stored(msgspec.Struct, kw_only=True):
    """A stored type. A field may be added with a default; none is ever renamed or removed."""

    def upgrade(self) -> dict[str, Any]:
        """The class's values that follow from fields which only earlier releases wrote."""
        return {}

    def compact(self) -> None:
        """Take a smaller form before being written. `upgrade` undoes it."""


StoredT = TypeVar("StoredT", bound=type[Stored])
Convert = Callable[[Any], Any]

_STORED_TYPES: dict[type, type[Stored]] = {}
_LINKS: dict[type, tuple[type, Mapping[str, str]]] = {}


def stores(kind: type, *retired: str, **renamed: str) -> Callable[[StoredT], StoredT]:
    """Declare the stored type of a dataclass. `renamed` maps stored names to the class's own.

    The class lacks the `retired` fields, and only `Stored.upgrade` reads them.
    """

    def link(stored: StoredT) -> StoredT:
        own = {renamed.get(name, name) for name in stored.__struct_fields__} - {*retired}
        if odd := own ^ {field.name for field in dataclasses.fields(kind)}:
            raise TypeError(f"{kind.__name__} and its stored type differ in {sorted(odd)}")
        _STORED_TYPES[kind], _LINKS[stored] = stored, (kind, renamed)
        return stored

    return link


def stored_type(kind: Any) -> Any:
    """Plain data, such as `list[str]`, are their own stored type."""
    return _STORED_TYPES[kind] if dataclasses.is_dataclass(kind) else kind  # type: ignore[index]


def to_stored(value: Any) -> Any:
    """The value with each dataclass in it replaced by its stored type."""
    if not hasattr(value, "__dataclass_fields__"):
        return _each(to_stored, value)
    stored, values = _STORED_TYPES[type(value)], {}
    for name, own, read in _fields(stored):
        field = getattr(value, own)
        values[name] = field if read is None or field is None else to_stored(field)
    made = stored(**values)
    made.compact()
    return made


def from_stored(value: Any) -> Any:
    """The reverse of `to_stored`."""
    if isinstance(value, Stored):
        values = {}
        for name, own, read in _fields(type(value)):
            field = getattr(value, name)
            values[own] = field if read is None or field is None else read(field)
        return _LINKS[type(value)][0](**values | value.upgrade())
    return _each(from_stored, value)


def _each(convert: Convert, value: Any) -> Any:
    if isinstance(value, (tuple, list)):
        return type(value)(map(convert, value))
    if isinstance(value, dict):
        return {key: convert(item) for key, item in value.items()}
    return value


@cache
def _fields(stored: type[Stored]) -> list[tuple[str, str, Convert | None]]:
    """The stored name, the class's name, and what reads the value unless it is plain."""
    kind, renamed = _LINKS[stored]
    stored_hints, own_hints = get_type_hints(stored), get_type_hints(kind)
    fields: list[tuple[str, str, Convert | None]] = []
    for name in stored.__struct_fields__:
        if (own := renamed.get(name, name)) not in own_hints:
            continue
        nested = from_stored if _subclass_in(stored_hints[name], Stored) else None
        fields.append((name, own, nested or _subclass_in(own_hints[own], Enum)))
    return fields


def _subclass_in(annotation: Any, base: type) -> Any:
    if not (arguments := get_args(annotation)):
        return annotation if isinstance(annotation, type) and issubclass(annotation, base) else None
    return next(filter(None, (_subclass_in(each, base) for each in arguments)), None)

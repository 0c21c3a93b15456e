"""Every key of the spec files and the driver profiles, from the models and their docstrings."""

import re
from enum import Enum
from typing import Annotated, Literal, get_args, get_origin

from pydantic import PlainSerializer, TypeAdapter

from circiso.core.quantities import quantities
from circiso.instruments.drivers import (
    anritsu,
    hp8753,
    hp8757,
    modbus_chamber,
    power_meter,
    scpi_matrix,
    scpi_supply,
    vna_commands,
)
from circiso.specs.base import Spec
from circiso.specs.bench import Bench
from circiso.specs.limits import LimitSpec
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.profile import Profile
from circiso.specs.sections.equipment import Remote
from circiso.specs.units import Unit
from tests.reference.markup import anchor, meanings, one_line, table

OPENING = """# Keys

The keys of the [product](#product), [procedure](#procedure) and [bench](#bench) files, and of a
driver's [profile](#profile). A quantity may be given in any of its units, English or Russian, as in
`8.5 GHz` or `8500 МГц`.
"""
FILES = {"product": Product, "procedure": Procedure, "bench": Bench, "profile": Profile}
# The `commands` of a profile, by its protocol.
PROTOCOLS = {
    "scpi_vna": vna_commands.Commands,
    "hp8753": hp8753.Commands,
    "anritsu": anritsu.Commands,
    "hp8757": hp8757.Commands,
    "hp8757: source": hp8757.SweeperCommands,
    "power_meter": power_meter.MeterCommands,
    "power_meter: source": power_meter.GeneratorCommands,
    "scpi_supply": scpi_supply.Commands,
    "scpi_matrix": scpi_matrix.Commands,
    "modbus_chamber": modbus_chamber.RegisterMap,
}
_LARGER = {"s": {"d": 86400, "h": 3600, "min": 60}, "Hz": {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3}}


def headings():
    """Each model, under the key by which it is first reached."""
    found = {}

    def visit(model, heading):
        if model in found:
            return
        found[model] = heading
        if model is Bench:
            found[Remote] = "instrument"
        for name, field in model.model_fields.items():
            key = field.alias or name
            for section in _sections(field.annotation):
                alone = heading in FILES and key not in found.values()
                visit(section, key if alone else f"{heading}: {key}")

    for heading, model in (FILES | PROTOCOLS).items():
        visit(model, heading)
    return found


def lines():
    known, found = headings(), [OPENING]
    for model, heading in known.items():
        found += [f"{'##' if heading in FILES | PROTOCOLS else '###'} {heading}", ""]
        about, fields = [one_line(model.__doc__)], dict(model.model_fields)
        if heading in PROTOCOLS:
            about.insert(0, f"The `commands` of a profile whose `protocol` is `{_first(heading)}`.")
        if issubclass(model, Remote) and model is not Remote:
            about.append("It also takes the keys of any [instrument](#instrument).")
            fields = {k: field for k, field in fields.items() if k not in Remote.model_fields}
        said = meanings(model)
        rows = (
            (f"`{field.alias or name}`", _takes(field, known), _default(field), said.get(name, ""))
            for name, field in fields.items()
        )
        found += [" ".join(about), "", *table(("Key", "Takes", "Default", "Meaning"), rows)]
        if model is LimitSpec:
            found += table(("`quantity`", "Needs", "Unit"), map(_quantity, quantities().items()))
    return found


def _first(heading):
    return heading.partition(":")[0]


def _quantity(named):
    name, quantity = named
    needs = "`max` or `min`" if quantity.two_sided else f"`{quantity.side}`"
    return f"`{name}`", needs, quantity.unit


def _sections(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Spec):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections(argument)


def _takes(field, known):
    return _kind(field.annotation, field.metadata, known)


def _kind(kind, notes, known):
    """A type in the words of a file's author. `notes` are what `Annotated` adds to it."""
    origin, inner = get_origin(kind), [a for a in get_args(kind) if a is not type(None)]
    if origin is Annotated:
        own = [n for note in inner[1:] for n in getattr(note, "metadata", [note])]
        return _kind(inner[0], [*own, *notes], known)
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in inner)
    if origin is tuple:
        each = _kind(inner[0], [], known)
        if inner[-1] is ...:
            return f"list of {each}"
        return "pair" if inner[0] is int else f"low and high, {each}"
    if origin is dict:
        return "mapping"
    if origin is not None:
        return " or ".join(_kind(each, notes, known) for each in inner)
    if kind in known:
        return f"[{known[kind]}](#{anchor(known[kind])})"
    if issubclass(kind, Enum):
        return ", ".join(f"`{member.value}`" for member in kind)
    if kind in (int, float):
        return _number(notes) or ("integer" if kind is int else "number")
    return {str: "text", bool: "`true`, `false`"}.get(kind, kind.__name__.lower())


def _number(notes):
    """Its unit, or else its bounds."""
    bounds, signs = {}, {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
    for note in notes:
        unit = getattr(note.func, "__self__", None) if isinstance(note, PlainSerializer) else None
        if isinstance(unit, Unit):
            return unit.base
        bounds |= {key: getattr(note, key) for key in signs if hasattr(note, key)}
    if bounds.keys() == {"ge", "le"}:
        return f"{bounds['ge']:.7g} to {bounds['le']:.7g}"
    if "gt" in bounds:
        bounds.pop("ge", None)
    return ", ".join(f"{signs[key]} {bounds[key]:g}" for key in signs if key in bounds)


def _default(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, (), {}, "") or isinstance(value, Spec):
        return ""
    kind = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    return f"`{_typed(TypeAdapter(kind).dump_python(value, mode='json'))}`"


def _typed(value):
    """As a person would write it: 4 h, and not 14400.0 s."""
    if isinstance(value, list):
        return f"[{', '.join(map(_typed, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and (found := re.fullmatch(r"(-?[\d.]+) (\S+)", value)):
        number, unit = float(found[1]), found[2]
        for larger, size in _LARGER.get(unit, {}).items():
            if number and number % size == 0:
                return f"{number / size:g} {larger}"
        return f"{number:g} {unit}"
    return f"{value:.4g}" if isinstance(value, float) else str(value)

"""What a spec model lets through, though it cannot work or is most likely a slip of the hand."""

import ipaddress
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from circiso.app.lab import products
from circiso.app.lab.draft import Draft, Remark, bundled_profiles
from circiso.app.workspace import Workspace
from circiso.core.quantities import quantities
from circiso.core.text import Text, frequency_text, msg
from circiso.errors import InputError
from circiso.instruments.links.prologix import adapter_address
from circiso.record.run import now
from circiso.specs.base import folded
from circiso.specs.bench import Bench
from circiso.specs.profile import FOLDER
from circiso.specs.sections.equipment import MANUAL, SIMULATED
from circiso.specs.units import DBC, DBM, DECIBEL, NUMBER, parse_date, parse_frequency_hz
from circiso.specs.yaml_document import Place

# No verification holds for longer.
_MAX_YEARS = 10
# The largest standard waveguide, WR2300, cuts off at 257 MHz.
_LOWEST_WAVEGUIDE_HZ, _LOWEST_HZ, _HIGHEST_HZ = 250e6, 10e6, 330e9
# What is usual, by a key's last parts.
_USUAL: dict[Place, tuple[Callable[[Any], float], float, float]] = {
    ("fixed_load", "vswr"): (NUMBER.parse, 1.001, 1.5),
    ("sliding_load", "vswr"): (NUMBER.parse, 1.01, 1.5),
    ("residual_vswr",): (NUMBER.parse, 1.0, 1.2),
    ("adapters", "vswr"): (NUMBER.parse, 1.0, 2.0),
    ("adapters", "loss"): (DECIBEL.parse, 0.0, 10.0),
    ("error", "offset"): (DECIBEL.parse, 0.005, 3.0),
    ("error", "slope"): (NUMBER.parse, 0.0, 0.2),
    ("harmonics",): (lambda typed: abs(DBC.parse(typed)), 10.0, 120.0),
    ("min_isolation",): (DECIBEL.parse, 10.0, 60.0),
    ("max_vswr",): (NUMBER.parse, 1.0, 3.0),
    ("insertion_loss",): (DECIBEL.parse, 0.05, 5.0),
    ("power",): (DBM.parse, -40.0, 20.0),
}
_USUAL_LIMITS = {
    "isolation": (DECIBEL.parse, 10.0, 60.0),
    "insertion_loss": (DECIBEL.parse, 0.05, 3.0),
    "vswr": (NUMBER.parse, 1.02, 3.0),
    "return_loss": (DECIBEL.parse, 6.0, 40.0),
}


def remarks_on(draft: Draft, slips: Iterable[Remark]) -> list[Remark]:
    """One for a field. A slip that the file already has is said, and refuses no other change."""
    found: dict[Place, Remark] = {}
    for remark in draft.problems():
        found.setdefault(remark.place, remark)
    for remark in (*slips, *_unusual(draft)):
        # An address is right or wrong with its driver.
        about = remark.place[:-1] if remark.place[-1:] == ("address",) else remark.place
        stands = remark.refuses and (draft.is_changed(about) or not draft.file.path.exists())
        found.setdefault(remark.place, replace(remark, refuses=stands))
    return list(found.values())


def _unusual(draft: Draft) -> Iterator[Remark]:
    values = [
        (place, value, usual)
        for _, place, value in draft.filled()
        if (usual := _USUAL.get(place[-2:]) or _USUAL.get(place[-1:]))
    ]
    for index, line in enumerate(draft.at(("limits",)) or ()):
        if usual := _USUAL_LIMITS.get(str(line.get("quantity"))):
            sides = (side for side in ("min", "max") if side in line)
            values += [(("limits", index, side), line[side], usual) for side in sides]
    for place, value, (parse, low, high) in values:
        with suppress(ValueError):
            if not low <= parse(value) <= high:
                text = msg("Is that meant? {low:g} to {high:g} is usual.", low=low, high=high)
                yield Remark(place, text, refuses=False)


def bench_slips(draft: Draft) -> Iterator[Remark]:
    """Mistakes and likely slips in a bench that its model does not see."""
    shown, beside = draft.shown(), draft.file.path.parent
    analyser = shown.get("analyser", {})
    profile = bundled_profiles().get(folded(str(analyser.get("driver"))))
    needs_source = profile and profile.source and analyser.get("address") != SIMULATED
    if needs_source and "source" not in analyser:
        yield Remark(("analyser", "source", "driver"), msg("is required but missing."))
    if not {"fixed_load", "sliding_load"} & shown.keys():
        text = msg("With no load, only isolators can be measured.")
        yield Remark(("fixed_load",), text, refuses=False)
    for field, place, value in draft.filled():
        if field.kind == "date":
            yield from _date_slips(place, value)
        elif field.kind == "section" and "driver" in value:
            if problem := _address_problem(value, beside, shown.get("visa", "@py")):
                yield Remark((*place, "address"), problem)
        elif place == ("fixture", "ports"):
            for port, name in value.items():
                yield from _file_slips((*place, port), beside / str(name).replace("\\", "/"))
        elif place == ("laboratory", "logo"):
            yield from _file_slips(place, beside / os.path.expanduser(str(value)))


def _date_slips(place: Place, typed: Any) -> Iterator[Remark]:
    with suppress(ValueError):
        day, today = parse_date(typed), now().date()
        if day < today:
            yield Remark(place, msg("This day is past, so nothing can be measured."), refuses=False)
        elif day.year > today.year + _MAX_YEARS:
            text = msg("Is the year {year} meant? No verification holds so long.", year=day.year)
            yield Remark(place, text, refuses=False)


def _file_slips(place: Place, path: Path) -> Iterator[Remark]:
    if not os.path.isfile(path):
        yield Remark(place, msg("{file}: there is no such file.", file=path))


def _address_problem(section: dict[str, Any], beside: Path, visa: str) -> Text | None:
    from pyvisa import rname

    driver, address = folded(str(section["driver"])), str(section.get("address", ""))
    if driver == MANUAL or folded(address) == SIMULATED or not address:
        return None
    if driver == FOLDER:
        folder = beside / os.path.expanduser(address)
        missing = msg("{folder}: there is no such folder.", folder=folder)
        return None if os.path.isdir(folder) else missing
    # A vendor's VISA has aliases.
    if visa != "@py" and re.fullmatch(r"[^\W\d][\w-]*", address):
        return None
    with suppress(ValueError):
        parsed = rname.parse_resource_name(adapter_address(address) or address)
        host = str(getattr(parsed, "host_address", "localhost"))
        if not re.search(r"[^\W\d]", host):
            ipaddress.IPv4Address(host)
        if re.fullmatch(r"[\w.-]+", host) and 0 < int(getattr(parsed, "port", 1)) < 65536:
            return None
    return msg(
        "“{value}” is not an address like 192.168.0.10:5025, COM3 or GPIB0::16::INSTR.",
        value=address,
    )


def product_slips(
    draft: Draft, bench: Bench, workspace: Workspace, others: Iterable[Path]
) -> Iterator[Remark]:
    """`others` are the files of the other products."""
    shown = draft.shown()
    if isinstance(name := shown.get("name"), str):
        if products.namesake(name, others):
            yield Remark(("name",), msg("There is a product of this name already."))
        elif products.namesake(name, products.retired(workspace)):
            yield Remark(("name",), msg("A retired product has this name. Bring it back instead."))
    with suppress(ValueError, TypeError, InputError):
        start_hz, stop_hz = map(parse_frequency_hz, shown.get("band", ()))
        lowest_hz = _LOWEST_HZ
        if folded(str(shown.get("line", "waveguide"))) == "waveguide":
            short = bench.sliding_load
            lowest_hz = (short and short.cutoff_hz) or _LOWEST_WAVEGUIDE_HZ
        if start_hz <= lowest_hz or stop_hz > _HIGHEST_HZ:
            text = msg(
                "Is the unit right? This line carries {low} to {high} at most.",
                low=frequency_text(float(f"{lowest_hz:.3g}")),
                high=frequency_text(_HIGHEST_HZ),
            )
            yield Remark(("band",), text, refuses=False)
    for index, line in enumerate(shown.get("limits", ())):
        quantity = quantities().get(str(line.get("quantity")))
        if quantity and quantity.of == "port" and not bench.analyser.is_vector:
            text = msg("This bench's analyser reads no reflection, so it cannot judge this.")
            yield Remark(("limits", index, "quantity"), text, refuses=False)

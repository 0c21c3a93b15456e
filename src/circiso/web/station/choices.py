"""What a shift is begun with: the files to choose from, and the answers last given."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from circiso.app import values
from circiso.app.handler import Handler
from circiso.core.text import Text, band_text, joined, msg, verbatim
from circiso.engine.lots.reference import ReferenceOptions
from circiso.engine.lots.resuming import SHIFT_LENGTH
from circiso.engine.session import Shift
from circiso.errors import InputError
from circiso.record.run import now
from circiso.record.stored import Stored, stores
from circiso.specs import loading
from circiso.specs.base import SpecT
from circiso.specs.bench import Bench
from circiso.specs.decoding import read_text
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.units import NUMBER
from circiso.specs.yaml_document import MAX_BYTES
from circiso.store.facts import Fact
from circiso.store.store import Store

# After this long the name and the climate are someone else's and another day's.
# No lot has this name, so its facts are free for what belongs to a station.
_NO_LOT = ""


@dataclass(frozen=True)
class Settings:
    """What `circiso serve` was started with."""

    bench: str
    folders: Sequence[Path] = ()
    dut: Path | None = None
    handler: Handler | None = None


@dataclass(frozen=True)
class ShiftForm:
    """The form that begins a shift, as it was typed."""

    product: str = ""
    procedure: str = ""
    lot: str = ""
    operator: str = ""
    temperature: str = ""
    humidity: str = ""
    pressure: str = ""
    # None once the shift has been ended.
    begun_at: datetime | None = None
    reference: str = ""
    reference_every: str = ""
    max_drift: str = ""

    @property
    def current(self) -> bool:
        return self.begun_at is not None and timedelta() <= now() - self.begun_at < SHIFT_LENGTH

    def for_next_shift(self) -> "ShiftForm":
        """Without what belongs to one person and one day."""
        return replace(self, operator="", temperature="", humidity="", pressure="", begun_at=None)

    def reference_device(self) -> ReferenceOptions:
        """What is blank is left to the lot. Raises InputError for a value that cannot be used."""
        every, drift = self.reference_every.strip(), self.max_drift.strip()
        return ReferenceOptions(
            self.reference.strip() or None,
            int(values.ranged("--reference-every", NUMBER.parse, every, 1, 1e6)) if every else None,
            values.decibels("--max-drift", drift) if drift else None,
        )

    def shift(self) -> Shift:
        if not all(
            each.strip() for each in (self.product, self.procedure, self.lot, self.operator)
        ):
            raise InputError(msg("Choose a product and a procedure; enter the lot and your name."))
        air = (each.strip() or None for each in (self.temperature, self.humidity, self.pressure))
        return Shift(self.operator, values.climate(*air), self.lot)


@stores(ShiftForm)
class _StoredForm(Stored):
    product: str
    procedure: str
    lot: str
    operator: str
    temperature: str
    humidity: str
    pressure: str
    begun_at: datetime | None
    reference: str = ""
    reference_every: str = ""
    max_drift: str = ""


def _form_fact(station: str) -> Fact[ShiftForm]:
    return Fact(f"shift {station}", ShiftForm)


def recall(store: Store, station: str) -> ShiftForm:
    return store.fact(_NO_LOT, _form_fact(station)) or ShiftForm()


def remember(store: Store, station: str, choices: ShiftForm) -> None:
    store.set_fact(_NO_LOT, _form_fact(station), choices)


@dataclass(frozen=True)
class SpecChoice:
    """`reference` is a bundled name, or the full path of one of the user's `own` files."""

    reference: str
    title: Text
    own: bool


def products(settings: Settings) -> list[SpecChoice]:
    return list(_offers(settings, Product, "band|min_isolation|sub_bands", product_text))


def procedures(settings: Settings) -> list[SpecChoice]:
    return list(_offers(settings, Procedure, "method|search", procedure_text))


def product_text(product: Product) -> Text:
    levels_db = sorted(set(product.levels_db))
    limits = joined([msg("≥ {limit:g} dB", limit=level_db) for level_db in levels_db], " / ")
    return joined([verbatim(product.name), band_text(*product.band_hz), limits], ", ")


def procedure_text(procedure: Procedure) -> Text:
    method = msg("Method {method}", method=procedure.method)
    if procedure.method == 2:
        search = msg("fitted") if procedure.search == "fit" else msg("stepped")
        method = joined([method, search], ", ")
    return joined([verbatim(procedure.name), method], ": ") if procedure.name else method


def _offers(
    settings: Settings, model: type[SpecT], keys: str, describe: Callable[[SpecT], Text]
) -> Iterator[SpecChoice]:
    own = {str(path): path for path in _files(settings) if _has_key(path, keys)}
    for reference, path in (own | loading.bundled(model)).items():
        try:
            title = describe(loading.load(model, path))
        except InputError:
            # Still offered: choosing it shows what is wrong, where hiding it would not.
            title = msg("has an error")
        name = verbatim(f"({path.name if reference in own else reference})")
        yield SpecChoice(reference, joined([title, name], " "), reference in own)


def _files(settings: Settings) -> Iterator[Path]:
    folders = list(settings.folders)
    if Path(settings.bench).is_file() or settings.bench not in loading.bundled(Bench):
        folders.insert(0, Path(settings.bench).parent)
    for folder in folders:
        for place in (folder, folder / "products", folder / "procedures"):
            with suppress(OSError):
                paths = sorted(place.resolve().iterdir())
                yield from (path for path in paths if path.suffix.lower() in (".yaml", ".yml"))


def _has_key(path: Path, keys: str) -> bool:
    try:
        text = read_text(path, MAX_BYTES)
    except InputError:
        return False
    # A file may be indented as a whole; its top level is then the least indented.
    found = re.findall(r"^([ \u00a0]*)[\"']?(\w+)[\"']?\s*:", text, re.MULTILINE)
    top = min((len(indent) for indent, _ in found), default=0)
    return any(len(indent) == top and re.fullmatch(keys, key) for indent, key in found)

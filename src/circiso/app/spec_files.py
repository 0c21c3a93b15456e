"""A lab's spec files as a form sees them: read, changed, checked, and only then written."""

import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from circiso.app.output import write_file
from circiso.core.text import Text
from circiso.errors import InputError
from circiso.i18n import Language
from circiso.specs import loading
from circiso.specs.base import Spec, keys_of
from circiso.specs.bench import Bench
from circiso.specs.data import DATA
from circiso.specs.decoding import read_bytes, read_text
from circiso.specs.editing import Changes, edited
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.setup import Setup, load_bench
from circiso.specs.yaml_document import MAX_BYTES, parse

T = TypeVar("T")

_SOCKET_PORTS = {
    **dict.fromkeys(("planar", "keysight-ena", "keysight-pna", "rs-znb"), "5025"),
    "librevna": "19542",
    **dict.fromkeys(("anritsu", "anritsu-rf-off"), "5001"),
}


@dataclass(frozen=True)
class SpecFile:
    """One that does not exist yet starts as `earlier`, or as the commented starter."""

    model: type[Spec]
    path: Path
    language: Language = "en"
    earlier: Path | None = None

    def data(self) -> Any:
        """What the file says. A starter's figures are nobody's, so it says nothing."""
        return self.start() if self.path.exists() or self.earlier else {}

    def start(self) -> Any:
        """What changes are made to."""
        return parse(self._text(), str(self.path), keys_of(self.model)).data

    def draft(self, changes: Changes) -> str:
        return edited(self._text(), str(self.path), changes, keys_of(self.model))

    def save(self, changes: Changes) -> None:
        """Raises InputError, with the file untouched, for what loading it would refuse."""
        text = self.draft(changes)
        self.load(text, load_bench if self.model is Bench else partial(loading.load, self.model))
        if self.path.exists():
            if text == self._text():
                return
            if b"\r" in read_bytes(self.path, MAX_BYTES):
                text = text.replace("\n", "\r\n")
        write_file(self.path, text.encode(errors="replace"))

    def load(self, text: str, load: Callable[[Path], T]) -> T:
        """What `load` would make of the file if it had this text, and in the same words."""
        draft = self.path.with_name(f".circiso-{secrets.token_hex(4)}.draft")
        write_file(draft, text.encode(errors="replace"))
        try:
            return load(draft)
        except InputError as error:
            raise InputError(_renamed(error.text, str(draft), str(self.path))) from None
        finally:
            draft.unlink()

    def _text(self) -> str:
        starters = DATA / "config" / "starter" / ("ru" if self.language == "ru" else "")
        starter = starters / f"{self.model.__name__.lower()}.yaml"
        return read_text(self.path if self.path.exists() else self.earlier or starter, MAX_BYTES)


def _renamed(value: Any, old: str, new: str) -> Any:
    if isinstance(value, Text):
        return replace(value, values={k: _renamed(v, old, new) for k, v in value.values.items()})
    return new if value == old else value


def analyser_alone(bench: SpecFile, changes: Changes) -> Setup:
    """A set-up that reaches the analyser of a bench not yet saved, and no other instrument."""
    others = dict.fromkeys(key for key in keys_of(Bench) if key not in ("analyser", "visa"))
    text = bench.draft({**changes, **others})
    # A plan needs a load and a product, though a test of the link uses neither.
    text = edited(text, str(bench.path), {"fixed_load.vswr": "1.04"}, keys_of(Bench))
    alone, profiles = bench.load(text, load_bench)
    procedure = loading.read(Procedure, loading.bundled(Procedure)["method1"])[0]
    product = loading.read(Product, loading.bundled(Product)["x-band"])[0]
    return Setup(procedure, alone, product, profiles)


def visa_address(typed: str, driver: str) -> str:
    """`COM3`, `192.0.2.10` and `host:5025` as VISA spells them. Anything else stays."""
    if serial := re.fullmatch(r"[CС][OО][MМ] ?(\d+)", typed, re.IGNORECASE):
        return f"ASRL{serial[1]}::INSTR"
    if named := re.fullmatch(r"([A-Za-z0-9.-]{2,}):(\d{1,5})", typed):
        return f"TCPIP0::{named[1]}::{named[2]}::SOCKET"
    if driver in _SOCKET_PORTS and re.fullmatch(r"\d+(\.\d+){3}|localhost", typed):
        return f"TCPIP0::{typed}::{_SOCKET_PORTS[driver]}::SOCKET"
    return typed

"""One run with its transcript as a single file, for another installation to replay."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from circiso.core.findings import Finding
from circiso.core.result import Verdict, most_severe
from circiso.core.text import msg
from circiso.errors import AlteredError, InputError, newer_release
from circiso.record import stored_basics, stored_types
from circiso.record.codec import DamagedError, NewerError, pack, unpack
from circiso.record.lot import run_with
from circiso.record.run import Run
from circiso.record.stored import Stored, stores
from circiso.record.transcript import Chunk
from circiso.specs.decoding import read_bytes
from circiso.store import reading
from circiso.store.rows import run_digest

SUFFIX = ".circiso"
_MAGIC = b"circiso run "
_UNSEALED, _SEALED = _MAGIC + b"1", _MAGIC + b"2"
_SEAL_BYTES = 32
_MAX_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Sealed:
    """A run in the very bytes that its store sealed, and what was added to it there."""

    packed: list[list[Any]]
    finished: bool
    serial: str | None
    added: tuple[Finding, ...]
    at_upgrade: bool


@stores(Sealed)
class _StoredSealed(Stored):
    packed: list[list[bytes | None]]
    finished: bool
    serial: str | None
    added: tuple[stored_basics.Finding, ...]
    at_upgrade: bool


@dataclass(frozen=True)
class Bundle:
    """A run with its instrument traffic: the content of a .circiso file.

    A file of version 1 has no seal, and gains none by being exported again.
    """

    run: Run
    transcript: tuple[Chunk, ...]
    sealed: Sealed | None = None

    @property
    def digest(self) -> str | None:
        """The same as `Store.digest` gives where the run was measured; None without a seal."""
        return None if self.sealed is None else run_digest(self.sealed.packed)

    def to_bytes(self) -> bytes:
        if self.sealed is None:
            return _UNSEALED + b"\n" + pack(_Unsealed(self.run, self.transcript))
        data = _SEALED + b"\n" + pack(self.sealed)
        return data + hashlib.sha256(data).digest()


@dataclass(frozen=True)
class _Unsealed:
    run: Run
    transcript: tuple[Chunk, ...]


@stores(_Unsealed)
class _StoredUnsealed(Stored):
    run: stored_types.Run
    transcript: tuple[stored_types.Chunk, ...]


def read_bundle(path: Path) -> Bundle:
    """Raises InputError for a file that is damaged, changed, foreign or of a newer release."""
    data = read_bytes(path, _MAX_BYTES)
    head, _, body = data.partition(b"\n")
    if not head.startswith(_MAGIC) or not head.removeprefix(_MAGIC).isdigit():
        raise InputError(msg("{file}: not a run exported by circiso.", file=path))
    if head not in (_UNSEALED, _SEALED):
        raise InputError(msg("{file}: exported by a newer circiso. Update this one.", file=path))
    try:
        if head == _UNSEALED:
            bundle = Bundle(**vars(unpack(body, _Unsealed)))
            whole = not _contradicts_itself(bundle.run)
        else:
            bundle = _opened(unpack(body, Sealed))
            whole = hashlib.sha256(data[:-_SEAL_BYTES]).digest() == data[-_SEAL_BYTES:]
    except NewerError as error:
        raise InputError(newer_release(path, error)) from None
    except (DamagedError, IndexError) as error:
        text = msg("{file}: the file is damaged ({cause}). Copy it again.", file=path, cause=error)
        raise InputError(text) from None
    if not whole:
        text = msg(
            "{file}: run {run} is damaged or was changed after it was exported. Do not use its "
            "verdict; export it again.",
            file=path,
            run=bundle.run.id,
        )
        raise _AlteredFileError(text)
    return bundle


class _AlteredFileError(InputError):
    code = AlteredError.code


def _opened(sealed: Sealed) -> Bundle:
    run = replace(reading.unpacked(sealed.packed, sealed.finished), serial=sealed.serial)
    return Bundle(run_with(sealed.added, run), reading.transcript(sealed.packed), sealed)


def _contradicts_itself(run: Run) -> bool:
    """All that can be checked without a seal: no pass over a pair or a number that fails."""
    below = any((p.worst.margin or 0.0) < 0.0 for p in run.lines if p.verdict is Verdict.PASS)
    worst = most_severe([Verdict.PASS, *(line.verdict for line in run.lines)])
    return below or (run.verdict is Verdict.PASS and worst is not Verdict.PASS)

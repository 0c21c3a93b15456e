"""One run with its transcript as a single file, for another installation to replay."""

from dataclasses import dataclass
from pathlib import Path

from circiso.core.text import msg
from circiso.errors import InputError, newer_release
from circiso.record import stored_types
from circiso.record.codec import DamagedError, NewerError, pack, unpack
from circiso.record.run import Run
from circiso.record.stored import Stored, stores
from circiso.record.transcript import Chunk
from circiso.specs.decoding import read_bytes

SUFFIX = ".circiso"
_MAGIC = b"circiso run "
_VERSION = b"1"
_MAX_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Bundle:
    """A run with its instrument traffic: the content of a .circiso file."""

    run: Run
    transcript: tuple[Chunk, ...]

    def to_bytes(self) -> bytes:
        return _MAGIC + _VERSION + b"\n" + pack(self)


@stores(Bundle)
class _StoredBundle(Stored):
    run: stored_types.Run
    transcript: tuple[stored_types.Chunk, ...]


def read_bundle(path: Path) -> Bundle:
    """Raises InputError for a file that is damaged, foreign or of a newer release."""
    head, _, body = read_bytes(path, _MAX_BYTES).partition(b"\n")
    if not head.startswith(_MAGIC) or not head.removeprefix(_MAGIC).isdigit():
        raise InputError(msg("{file}: not a run exported by circiso.", file=path))
    if head != _MAGIC + _VERSION:
        raise InputError(msg("{file}: exported by a newer circiso. Update this one.", file=path))
    try:
        return unpack(body, Bundle)
    except NewerError as error:
        raise InputError(newer_release(path, error)) from None
    except DamagedError as error:
        text = msg("{file}: the file is damaged ({cause}). Copy it again.", file=path, cause=error)
        raise InputError(text) from None

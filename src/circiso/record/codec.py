"""Records as compressed MessagePack or as JSON, by way of their stored types.

Reading one builds only the type that was asked for. Long arrays may follow in a stream of their
own, which a reader that wants none of them need not inflate.
"""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar, cast

import msgspec
import numpy as np
from isal import isal_zlib

from circiso.record import stored_types  # noqa: F401 (it registers them)
from circiso.record.stored import from_stored, stored_type, to_stored
from circiso.record.stored_basics import by_columns, by_rows

T = TypeVar("T")

MAX_UNPACKED_BYTES = 2_000_000_000
_DTYPES = ("<f8", "<c16", "|u1")
_IN_COLUMNS, _APART = "columns ", "apart "
_SHORT_BYTES = 128
# Of ISA-L, which makes the same format as Python's zlib in a fifth of the time.
_LEVEL = 2
# How msgspec words a value that is none of a field's choices.
_UNKNOWN_VALUE = "Invalid enum value"


class DamagedError(ValueError):
    """The bytes are not a record of the type asked for."""


class NewerError(ValueError):
    """The record is whole, but holds a value that only a newer release knows."""


def pack(value: object, *, apart: bool = False) -> bytes:
    """A record, or plain data, as the bytes that are stored. `apart` is for its long arrays."""
    arrays = bytearray()

    def moved(array: Any) -> Any:
        plain = _from_array(array)
        if not (isinstance(plain, list) and _is_long(plain[0], plain[2])):
            return plain
        arrays.extend(plain[2])
        return [_APART + plain[0], plain[1], [len(arrays) - len(plain[2]), len(arrays)]]

    record = msgspec.msgpack.encode(to_stored(value), enc_hook=moved if apart else _from_array)
    return b"".join(isal_zlib.compress(each, _LEVEL) for each in (record, arrays) if each)


def identity(value: object) -> bytes:
    """Equal for equal records, which their packed bytes need not be."""
    return msgspec.msgpack.encode(to_stored(value), enc_hook=_from_array)


def unpack(data: bytes, kind: type[T], *, outline: bool = False) -> T:
    """The reverse of `pack`. Raises DamagedError or NewerError.

    In an `outline` a long array may have only its shape, and be full of NaN.
    """
    arrays = b""

    def array(_: type, value: Any) -> Any:
        nonlocal arrays
        dtype, shape, held = value
        if isinstance(dtype, str) and dtype.startswith(_APART):
            dtype = dtype.removeprefix(_APART)
            if outline:
                return _blank(dtype, *shape)
            arrays = arrays or _inflated(rest)[0]
            held = arrays[slice(*held)]
        elif outline and _is_long(dtype, held):
            return _blank(dtype, *shape)
        return _to_array(dtype, shape, held)

    with _reading():
        record, rest = _inflated(data)
        stored = msgspec.msgpack.decode(record, type=stored_type(kind), dec_hook=array)
        return cast("T", from_stored(stored))


def to_json(value: object) -> str:
    """A record that has no arrays, as the text that is stored."""
    return msgspec.json.encode(to_stored(value), enc_hook=_from_array).decode()


def from_json(text: str, kind: type[T]) -> T:
    """The reverse of `to_json`. Raises DamagedError or NewerError."""
    with _reading():
        return cast("T", from_stored(msgspec.json.decode(text, type=stored_type(kind))))


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (zlib.error, msgspec.DecodeError, RecursionError, UnicodeError, TypeError) as error:
        newer = str(error).startswith(_UNKNOWN_VALUE)
        raise (NewerError if newer else DamagedError)(str(error)) from None


def _inflated(data: bytes) -> tuple[bytes, bytes]:
    """The first stream's content, and what follows that stream."""
    inflater = zlib.decompressobj()
    raw = inflater.decompress(data, MAX_UNPACKED_BYTES)
    if not inflater.eof:
        raise DamagedError("cut short or too large")
    return raw, inflater.unused_data


def _from_array(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    dtype = {"c": "<c16", "u": "|u1"}.get(value.dtype.kind, "<f8")
    data = value.astype(dtype).tobytes()
    if dtype == "|u1":
        return [dtype, value.shape, data]
    return [_IN_COLUMNS + dtype, value.shape, by_columns(data, 8)]


def _is_long(dtype: object, data: bytes) -> bool:
    return len(data) > _SHORT_BYTES and dtype in (f"{_IN_COLUMNS}<f8", f"{_IN_COLUMNS}<c16")


@lru_cache(maxsize=64)
def _blank(dtype: str, *shape: int) -> Any:
    return np.broadcast_to(np.array(np.nan, dtype.removeprefix(_IN_COLUMNS)), shape)


def _to_array(dtype: Any, shape: Any, data: bytes) -> Any:
    if isinstance(dtype, str) and dtype.startswith(_IN_COLUMNS):
        dtype, data = dtype.removeprefix(_IN_COLUMNS), by_rows(data, 8)
    if dtype not in _DTYPES:
        raise ValueError(f"{_UNKNOWN_VALUE} {dtype!r}")
    return np.frombuffer(data, dtype=dtype).reshape(shape)

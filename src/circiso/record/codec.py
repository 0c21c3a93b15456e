"""Records as compressed MessagePack. Reading one builds only the type asked for."""

import zlib
from typing import Any, TypeVar

import msgspec
import numpy as np

T = TypeVar("T")

MAX_UNPACKED_BYTES = 2_000_000_000
_DTYPES = ("<f8", "<c16", "|u1")


class DamagedError(ValueError):
    """The bytes are not a record of the type asked for."""


def pack(value: object) -> bytes:
    # Level 1: noisy doubles and digits gain little from more, and a lot has no time for it.
    return zlib.compress(msgspec.msgpack.encode(value, enc_hook=_from_array), 1)


def unpack(data: bytes, kind: type[T]) -> T:
    try:
        inflater = zlib.decompressobj()
        raw = inflater.decompress(data, MAX_UNPACKED_BYTES)
        if not inflater.eof:
            raise DamagedError("cut short or too large")
        return msgspec.msgpack.decode(raw, type=kind, dec_hook=_to_array)
    except (zlib.error, msgspec.DecodeError, RecursionError, UnicodeError) as error:
        raise DamagedError(str(error)) from None


def _from_array(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    dtype = {"c": "<c16", "u": "|u1"}.get(value.dtype.kind, "<f8")
    return [dtype, value.shape, value.astype(dtype).tobytes()]


def _to_array(_: type, value: Any) -> Any:
    dtype, shape, data = value
    if dtype not in _DTYPES:
        raise ValueError(f"an array of {dtype}")
    return np.frombuffer(data, dtype=dtype).reshape(shape)

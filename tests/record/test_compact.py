"""What is stored in columns comes back byte for byte."""

import numpy as np
import pytest

from circiso.record.codec import pack, unpack
from circiso.record.transcript import Chunk, Exchange

VALUES = np.random.default_rng(1).normal(0.0, 0.05, 402)
EVEN = ",".join(f"{value:+.11E}" for value in VALUES).encode()
UNEVEN = ",".join(map(str, VALUES)).encode()


def chunk(reply):
    return Chunk(True, (Exchange("analyser", "query", b"DATA?\n", reply),))


@pytest.mark.parametrize(
    "reply", [b"", b",", b"," * 99, EVEN, EVEN + b",", EVEN[:-7], UNEVEN, VALUES.tobytes()], ids=len
)
def test_a_reply_is_kept_exactly(reply):
    assert unpack(pack(chunk(reply)), Chunk) == chunk(reply)


def test_a_number_of_twelve_digits_takes_no_more_than_a_double():
    assert len(pack(chunk(EVEN))) < VALUES.nbytes


@pytest.mark.parametrize("array", [VALUES, VALUES.view(complex).reshape(3, 67).T, np.zeros((0, 3))])
def test_an_array_is_kept_exactly(array):
    back = unpack(pack(array), np.ndarray)
    assert (back.dtype, back.shape, back.tobytes()) == (array.dtype, array.shape, array.tobytes())

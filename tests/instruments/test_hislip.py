"""The link over HiSLIP (IVI-6.1), where the protocol marks the end of each reply."""

import struct
from contextlib import contextmanager

import pytest

from tests.instruments.rigs import fault, link_to, peer

HEADER = struct.Struct("!2sBBIQ")
INITIALIZED, DATA_END, SIZE_AGREED, ASYNC_INITIALIZED = 1, 7, 16, 18
CLEAR_COMPLETE, CLEARED, ASYNC_CLEAR, ASYNC_CLEARED = 8, 9, 19, 23


def receive(stream):
    """The kind, the parameter and the payload of the next message."""
    header = stream.read(HEADER.size)
    if not header:
        raise ConnectionError
    _, kind, _, parameter, length = HEADER.unpack(header)
    return kind, parameter, stream.read(length)


def send(client, kind, control=0, parameter=0, payload=b""):
    client.sendall(HEADER.pack(b"HS", kind, control, parameter, len(payload)) + payload)


def session(*replies, heard=None):
    """Its two channels. It prefers overlapped mode; a reply of None closes the connection."""
    heard = [] if heard is None else heard

    def next_command(client, stream):
        while (message := receive(stream))[0] == CLEAR_COMPLETE:
            heard.append("device clear")
            send(client, CLEARED, control=1)
        heard.append(message[2])
        return message[1]

    def synchronous(client):
        with client.makefile("rb") as stream:
            receive(stream)
            send(client, INITIALIZED, control=1, parameter=0x0100_0001)
            for reply in replies:
                message_id = next_command(client, stream)
                if reply is None:
                    return
                send(client, DATA_END, parameter=message_id, payload=reply)
            while True:
                next_command(client, stream)

    def asynchronous(client):
        with client.makefile("rb") as stream:
            receive(stream)
            send(client, ASYNC_INITIALIZED)
            while True:
                kind, _, payload = receive(stream)
                send(client, ASYNC_CLEARED if kind == ASYNC_CLEAR else SIZE_AGREED, payload=payload)

    return synchronous, asynchronous


@contextmanager
def hislip_link(*channels):
    with (
        peer(*channels) as number,
        link_to(f"TCPIP0::127.0.0.1::hislip0,{number}::INSTR") as (link, _),
    ):
        yield link


@pytest.mark.parametrize("trailer", [b"\n", b""])
def test_lines_and_blocks_need_no_trailer_and_nothing_is_printed(trailer, capsys):
    data = bytes(range(256)) * 200
    replies = [reply + trailer for reply in (b"one", b"#551200" + data, b"two")]
    with hislip_link(*session(*replies)) as link:
        assert link.query("A?") == "one"
        assert link.query_block("DATA?") == data
        assert link.query("B?") == "two"
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("reply", [b"#210abc", None])
def test_a_cut_block_or_a_closed_peer_fails_without_waiting(reply):
    with hislip_link(*session(reply), *session(b"back\n")) as link:
        with fault("link_failed"):
            link.query_block("DATA?", 3600.0)
        assert link.query("A?") == "back"


def test_silence_times_out():
    with hislip_link(*session()) as link, fault("no_reply"):
        link.query("A?", 0.05)


def test_a_reopened_link_is_cleared_before_its_first_command():
    heard = []
    with hislip_link(*session(), *session(heard=heard)) as link:
        with fault("no_reply"):
            link.query("*OPC?", 0.05)
        link.write("OUTP 0")
    assert heard == ["device clear", b"OUTP 0\n"]

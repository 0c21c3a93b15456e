"""The link against each trap of PyVISA and pyvisa-py on a raw socket and a serial line."""

import gc
import os
import re
import socket
import struct
import threading
import time

import numpy as np
import pytest
import pyvisa

from circiso.errors import LinkError
from circiso.instruments.links import pyvisa_internals
from circiso.instruments.links.visa_port import VisaPort
from circiso.instruments.tape import Stopped
from tests.instruments.rigs import PROFILES, answering, fault, link_to, need_terminals, socket_link

BRIEF_S = 0.05


def test_commands_end_with_lf_alone_and_replies_with_either_ending():
    heard = []

    def conversation(client):
        with client.makefile("rb") as lines:
            for reply in (b"", b"one\n", b"two\r\n"):
                heard.append(lines.readline())
                client.sendall(reply)
            lines.read()

    with socket_link(conversation) as (link, _):
        link.write("SET 1")
        assert [link.query("A?"), link.query("B?")] == ["one", "two"]
    assert heard == [b"SET 1\n", b"A?\n", b"B?\n"]


def test_nagle_is_off_on_every_connection():
    with socket_link(answering(), answering()) as (link, port):
        for _ in range(2):
            assert link.open()
            resource = port._resource
            backend = resource.visalib.sessions[resource.session].interface
            assert backend.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
            port.close()


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_a_cyrillic_reply_is_read(encoding):
    with socket_link(answering("0, Нет ошибок\n".encode(encoding))) as (link, _):
        assert link.query("SYST:ERR?") == "0, Нет ошибок"


@pytest.mark.parametrize("trailer", [b"\n", b"\r\n", b""])
@pytest.mark.parametrize("header", [b"#15", b"#6000005"])
def test_a_block_may_hold_lf_and_have_any_trailer(header, trailer):
    block = header + b"\na\r\n\n" + trailer
    with socket_link(answering(block, block, b"one\n", b"two\n")) as (link, _):
        assert [link.query_block("DATA?") for _ in range(2)] == [b"\na\r\n\n"] * 2
        assert [link.query("A?"), link.query("B?")] == ["one", "two"]


def test_a_trailer_that_comes_after_the_next_query_is_not_its_answer():
    with socket_link(answering(b"#12ab", b"\r\none\n", b"two\n")) as (link, _):
        assert link.query_block("DATA?") == b"ab"
        assert [link.query("A?"), link.query("B?")] == ["one", "two"]


@pytest.mark.parametrize("size", [4095, 4096, 4097, 8192, 1_600_000])
def test_blocks_of_any_size_arrive_whole(size):
    data = np.random.default_rng(size).bytes(size)
    with socket_link(answering(b"#7%07d%b\n" % (size, data), b"next\n")) as (link, _):
        assert link.query_block("DATA?") == data
        assert link.query("A?") == "next"


@pytest.mark.parametrize("reply", [b"#0abc\n", b"1.0,2.0\n", b"#2x4abcd\n", b"#9999999999a\n"])
def test_what_is_not_a_definite_block_is_an_error_and_leaves_nothing_behind(reply):
    with socket_link(answering(reply), answering(b"fresh\n")) as (link, _):
        with fault("link_failed"):
            link.query_block("DATA?")
        assert link.query("A?") == "fresh"


def test_a_block_that_is_cut_short_times_out():
    with socket_link(answering(b"#210abc")) as (link, _), fault("no_reply"):
        link.query_block("DATA?", BRIEF_S)


def test_a_time_out_is_a_deadline_even_for_a_reply_that_trickles_for_ever():
    def trickle(client):
        client.recv(100)
        while True:
            client.sendall(b"1")
            time.sleep(0.002)

    with socket_link(trickle) as (link, _), fault("no_reply") as caught:
        link.query("DATA?", BRIEF_S)
    assert "[DATA?]" in str(caught.value)


def test_a_late_reply_does_not_answer_the_next_query():
    def slow(client):
        client.recv(100)
        client.recv(100)  # the next query, or the end of the connection
        client.sendall(b"late\n")

    with socket_link(slow, answering(b"right\n")) as (link, _):
        with fault("no_reply"):
            link.query("A?", BRIEF_S)
        assert link.query("B?") == "right"


def test_a_surplus_reply_does_not_answer_the_next_query():
    with socket_link(answering(b"one\nsurplus\n")) as (link, _):
        assert link.query("A?") == "one"
        with fault("link_failed") as caught:
            link.query("B?")
    assert "surplus" in str(caught.value)


@pytest.mark.parametrize("reset", [False, True])
def test_a_closed_peer_is_a_failed_link_and_not_a_time_out(reset):
    def hang_up(client):
        client.recv(100)
        if reset:
            layout = "hh" if os.name == "nt" else "ii"
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack(layout, 1, 0))

    with socket_link(hang_up, answering(b"back\n")) as (link, _):
        with fault("link_failed"):
            link.query("*OPC?", 3600.0)
        assert link.query("A?") == "back"


def test_draining_a_closed_peer_ends():
    def drain(link):
        while True:
            link.unread()

    with socket_link(lambda client: None) as (link, _), fault("link_failed"):
        drain(link)


@pytest.mark.parametrize("form", ["::{}::SOCKET", ",{}::inst0::INSTR", "::hislip0,{}::INSTR"])
@pytest.mark.filterwarnings(
    "ignore::ResourceWarning"
)  # pyvisa-py leaves the socket to the collector
def test_a_refused_connection_names_the_address(form, monkeypatch):
    monkeypatch.setattr(pyvisa.logger, "propagate", False)  # pytest's log would keep the socket
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"TCPIP0::127.0.0.1{form.format(deaf.getsockname()[1])}"
        with link_to(address, 1.0) as (link, _), pytest.raises(LinkError, match=address):
            link.query("*IDN?")
    gc.collect()


def test_connecting_gets_the_bench_time_out_and_a_bare_exception_is_worded(mocker):
    opening = mocker.patch.object(pyvisa.ResourceManager, "open_resource")
    opening.side_effect = Exception("could not connect: -1073807339")
    with link_to("TCPIP0::vna.invalid::5025::SOCKET", 2.0) as (link, _), fault("link_failed"):
        link.open()
    assert opening.call_args.kwargs == {"open_timeout": 2000}


def test_a_visa_library_that_is_absent_is_a_clear_fault(tmp_path):
    library = str(tmp_path / "visa64.dll")
    with link_to("GPIB0::16::INSTR", visa=library) as (link, _), fault("link_failed") as caught:
        link.open()
    assert "visa64.dll" in str(caught.value)


def test_closing_one_instrument_leaves_the_others_open():
    with socket_link(answering(b"one\n", b"two\n")) as (link, _):
        assert link.query("A?") == "one"
        with socket_link(answering(b"other\n")) as (other, _):
            assert other.query("A?") == "other"
        assert link.query("B?") == "two"


def test_a_stop_ends_a_long_wait():
    stop = threading.Event()

    def conversation(client):
        client.recv(100)
        stop.set()
        client.recv(100)

    with socket_link(conversation, stop=stop) as (link, _), pytest.raises(Stopped):
        link.query("*OPC?", 3600.0)


def test_listening_in_vain_keeps_the_connection_and_what_has_come():
    word = re.compile(rb"<\w+>")
    with socket_link(answering(b"<Id", b"le>rest")) as (link, _):
        link.write("first")
        assert link.listen(word, BRIEF_S) == b""
        link.write("second")
        assert link.read_until(word) == b"<Idle>"
        assert link.read_bytes(4) == b"rest"


@pytest.mark.parametrize("reply", [b"nan\n", b"inf\n", b"ready\n", b"\n"])
def test_a_number_is_finite(reply):
    with socket_link(answering(reply)) as (link, _), fault("garbled_reply"):
        link.query_number("N?")


def test_a_command_cannot_carry_a_second_line():
    with link_to("unused") as (link, _), pytest.raises(ValueError, match="one line"):
        link.write("MMEM:LOAD 'a'\n*RST")


def test_a_socket_works_where_its_backend_is_out_of_reach_as_in_a_vendor_visa(mocker):
    mocker.patch.object(pyvisa_internals, "socket_of", return_value=None)
    replies = b"one\n", b"#14a\nb\n\n", b"two\n", b"\n\x00gets"
    with socket_link(answering(*replies)) as (link, port):
        assert link.query("A?") == "one"
        assert port._socket is None
        assert link.query_block("DATA?") == b"a\nb\n"
        assert link.query("B?") == "two"
        link.write("binary")
        assert link.read_bytes(6) == b"\n\x00gets"
        with fault("no_reply"):
            link.query("C?", BRIEF_S)


@pytest.mark.parametrize(
    ("driver", "baud", "two_stop_bits", "xon_xoff"),
    [
        ("smc100", 57600, False, True),
        ("grbl", 115200, False, False),
        ("standa", 115200, True, False),
    ],
)
def test_a_serial_line_is_set_as_its_controller_needs(driver, baud, two_stop_bits, xon_xoff):
    need_terminals()
    import termios

    master, slave = os.openpty()
    port = VisaPort(f"ASRL{os.ttyname(slave)}::INSTR", "@py", PROFILES[driver].link, 20.0)
    try:
        port.open()
        inputs, _, control, _, speed, *_ = termios.tcgetattr(slave)
        assert speed == getattr(termios, f"B{baud}")
        assert bool(control & termios.CSTOPB) == two_stop_bits
        assert bool(inputs & termios.IXON) == xon_xoff
        data = bytes(byte for byte in range(256) if not xon_xoff or byte not in b"\x11\x13")
        os.write(master, data)
        assert port.read_exactly(len(data), time.monotonic() + 20.0, lambda: None) == data
    finally:
        port.close()
        os.close(master)
        os.close(slave)

"""Every byte that each motor controller is sent, with replies as its maker's sources show them."""

import struct

import pytest

from circiso.instruments.drivers.standa import crc
from tests.instruments.rigs import fault, lines, scripted, setup_with


def move(folder, name, steps, position_mm, **keys):
    """A run's first move, and a stop during its second."""
    with scripted(setup_with(folder, "sliding_load", name, **keys), "sliding_load", steps) as motor:
        (identity,) = motor.identify()
        motor.make_safe()
        motor.prepare()
        motor.start_move(position_mm)
        found_mm = motor.wait()
        motor.start_move(0.0)
        motor.make_safe()
    return identity.reply, found_mm


SMC100 = """
    1VE -> 1VE SMC_CC - Controller-driver version 3.1.2
    1TS -> 1TS00000A
    1TE -> 1TEA
    1TS -> 1TS00000A
    1OR
    1TE -> 1TE@
    1TS -> 1TS00001E
    1TS -> 1TS000032
    1SL? -> 1SL0
    1SR? -> 1SR50
    1VA5
    1TE -> 1TE@
    1PA12.5000
    1TE -> 1TE@
    1TS -> 1TS000028
    1TS -> 1TS000033
    1TP -> 1TP12.49998
    1PA0.0000
    1TE -> 1TE@
    1TS -> 1TS000028
    1ST
    1TS -> 1TS000028
    1TS -> 1TS000033
"""


def test_smc100(tmp_path):
    found = move(tmp_path, "smc100", lines(SMC100, "\r\n"), 12.5)
    assert found == ("SMC_CC - Controller-driver version 3.1.2", 12.49998)


@pytest.mark.parametrize(
    ("right", "wrong", "code"),
    [
        ("1TS000033\n    1TP", "1TS00203D\n    1TP", "motor_fault"),
        ("1TS000033\n    1TP", "1TS00020F\n    1TP", "limit_switch"),
        ("1TS000033\n    1TP", "1TS00000A\n    1TP", "motor_fault"),
        ("12.5000\n    1TE -> 1TE@", "12.5000\n    1TE -> 1TEG", "motor_fault"),
        ("1SR50", "1SR25", "travel_beyond_limits"),
        ("1TP12.49998", "1TS000033", "garbled_reply"),
    ],
)
def test_smc100_with_one_wrong_reply(right, wrong, code, tmp_path):
    assert right in SMC100
    with fault(code):
        move(tmp_path, "smc100", lines(SMC100.replace(right, wrong), "\r\n"), 12.5)


def report(state, x_mm):
    return f"<{state}|MPos:{x_mm:.3f},0.000,0.000|FS:0,0>"


BANNER = "\nGrbl 1.1h ['$' for help]"
ARRIVED = report("Idle", -13.5)
GRBL = [
    ("?", None),  # still in its boot loader
    ("\x18", f"{BANNER}\n[MSG:'$H'|'$X' to unlock]"),
    ("?", report("Alarm", 0)),
    ("$I\n", "[VER:1.1h.20190825:]\n[OPT:V,15,128]\nok"),
    ("?", report("Alarm", 0)),
    ("$$\n", "$10=1\n$13=0\n$22=1\n$23=0\n$27=1.000\n$110=200.000\n$130=60.000\nok"),
    ("$G\n", "[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]\nok"),
    ("$H\n", None),
    ("?", f"{report('Home', -1)}\nok"),
    ("G21 G59 G92 X0\n", "ok"),
    ("$#\n", "[G54:9.000,0.000,0.000]\n[G59:2.000,0.000,0.000]\n[G92:-3.000,0.000,0.000]\nok"),
    ("G21 G90 G94 G53 G1 X-13.5000 F200.0\n", "ok"),
    ("?", report("Idle", -1)),  # the move has not begun
    ("?", report("Run", -13.4)),
    ("?", ARRIVED),
    ("G21 G90 G94 G53 G1 X-1.0000 F200.0\n", "ok"),
    ("?", report("Run", -13)),
    ("!", None),
    ("?", report("Hold:1", -12.9)),
    ("?", report("Hold:0", -12.8)),
    ("\x18", BANNER),
    ("?", report("Idle", -12.8)),
]


def grbl_steps(right="", wrong=""):
    replies = ["" if reply is None else f"{reply}\n".replace(right, wrong) for _, reply in GRBL]
    pairs = zip(GRBL, replies, strict=True)
    return [(sent.encode(), reply.replace("\n", "\r\n").encode()) for (sent, _), reply in pairs]


@pytest.fixture
def no_waiting(mocker):
    mocker.patch("circiso.instruments.tape.Recorder.sleep")


def test_grbl(tmp_path, no_waiting):
    assert move(tmp_path, "grbl", grbl_steps(), 12.5) == ("Grbl 1.1h.20190825", 12.5)


@pytest.mark.parametrize(
    ("right", "wrong", "code"),
    [
        ("VER:1.1h", "VER:0.9j", "wrong_instrument"),
        ("$22=1", "$22=0", "setting_refused"),
        ("$13=0", "$13=1", "setting_refused"),
        ("$130=60.000", "$130=50.000", "travel_beyond_limits"),
        ("$130=60.000", "$130=6\xff\xff", "garbled_reply"),
        (report("Home", -1), "ALARM:9", "motor_fault"),
        (report("Home", -1), report("Alarm", 0), "garbled_reply"),
        ("[G92:-3.000,0.000,0.000]\nok", "error:8", "motor_fault"),
        (ARRIVED, "ALARM:1\n[MSG:Reset to continue]", "limit_switch"),
        (ARRIVED, f"{BANNER}\n{ARRIVED}", "controller_restarted"),
        (ARRIVED, report("Door:1", -13.4), "motor_fault"),
    ],
)
def test_grbl_with_one_wrong_reply(right, wrong, code, tmp_path, no_waiting):
    with fault(code):
        move(tmp_path, "grbl", grbl_steps(right, wrong), 12.5)


def test_the_checksum_is_that_of_the_makers_library_and_of_the_catalogue():
    assert crc(bytes.fromhex("e8030000 4000 cccccccccccc")) == bytes.fromhex("a7b1")
    assert crc(b"123456789") == (0x4B37).to_bytes(2, "little")  # CRC-16/MODBUS


def frame(name, data):
    return name + data + crc(data)


def status(command, flags=0x20, steps=0, microsteps=0, switches=0):
    """The fields of status_t, in the order of the maker's protocol."""
    fields = (0, command, 3, 0, 0x33, steps, microsteps, 0, 0, 0, 9, 2400, 0, 500, 300)
    return b"gets", frame(b"gets", struct.pack("<5Bihqi6hIIB4x", *fields, flags, switches, 0))


SERIAL = frame(b"gser", struct.pack("<I", 4711))
THERE = status(0x01, steps=1000, microsteps=64)
STANDA = [
    (bytes(64) + b"gser", THERE[1][20:] + bytes(64) + SERIAL),  # after the rest of an old reply
    (b"geti", frame(b"geti", b"XIMCSMXISM-USB\x02\x03\x05\x00" + b"\xcc" * 12)),
    (b"gser", SERIAL),
    (b"gnmf", frame(b"gnmf", b"Short\0".ljust(24, b"\xcc"))),
    status(0x00, 0x40),
    (b"gent", frame(b"gent", struct.pack("<BB6x", 3, 2))),
    (b"gfbs", frame(b"gfbs", struct.pack("<HBBI4x", 0, 5, 0, 0))),
    (b"geng", frame(b"geng", struct.pack("<HHIBHhBH12x", 1200, 600, 4000, 0, 0, 0, 9, 200))),
    status(0x00, 0x40),
    (b"stop", b"stop"),
    (b"home", b"home"),
    status(0x86, 0x00, -300),
    status(0x06, 0x20, -700, switches=2),
    (b"zero", b"zero"),
    (frame(b"move", bytes.fromhex("e8030000 4000 000000000000")), b"move"),
    status(0x81, steps=500),
    THERE,
    (frame(b"move", bytes(12)), b"move"),
    status(0x81, steps=900),
    (b"sstp", b"sstp"),
    status(0x88, steps=880),
    status(0x08, steps=870),
]


def test_standa(tmp_path):
    found = move(tmp_path, "standa", STANDA, 1000.25 * 0.00125, step="1,25 мкм")
    assert found == ("XIMC XISM-USB 2.3.5 4711 Short", pytest.approx(1.2503125))


@pytest.mark.parametrize(
    ("wrong", "code"),
    [
        (status(0x41, steps=900, switches=1)[1], "limit_switch"),
        (status(0x01, steps=900, switches=1)[1], "limit_switch"),
        (status(0x41, steps=900)[1], "motor_fault"),
        (status(0x81, 0x60, steps=900)[1], "motor_fault"),
        (status(0x01, 0xA0, 1000, 64)[1], "motor_fault"),
        (status(0x01, 0x00, 1000, 64)[1], "motor_fault"),
        (THERE[1][:9] + b"\xe9" + THERE[1][10:], "garbled_reply"),
        (THERE[1][:30], "no_reply"),
        (b"errd", "garbled_reply"),
        (b"errv", "motor_fault"),
    ],
    ids=range(10),
)
def test_standa_with_one_wrong_reply(wrong, code, tmp_path):
    steps = [(b"gets", wrong) if step is THERE else step for step in STANDA]
    with fault(code):
        move(tmp_path, "standa", steps, 1000.25 * 0.00125, step="1.25 um")

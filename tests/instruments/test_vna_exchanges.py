"""Every byte that each vector analyser is sent, with replies as its maker's sources show them."""

import struct

import pytest

from circiso.instruments.sweep import Sweep
from tests.instruments.rigs import fault, lines, scripted, setup_with

SWEEP = Sweep(8.5e9, 11.5e9, 2, -5.0, 1000.0, 4)
AXIS = struct.pack("<2d", 8.5e9, 11.5e9)
TRACE = struct.pack("<4d", 0.05, -0.01, 0.0, 0.0625)
BLOCKS = {
    "AXIS": b"#216" + AXIS,
    "TRACE": b"#232" + TRACE,
    "AXIS6": b"#6000016" + AXIS,
    "TRACE6": b"#6000032" + TRACE,
}

PLAIN = """
    SYST:ERR? -> 0, No error
    CALC1:MATH:FUNC NORM
    CALC1:FILT:TIME:STAT OFF
    CALC1:TRAN:TIME:STAT OFF
    CALC1:CONV OFF
    CALC1:CORR:EDEL:TIME 0
    CALC1:CORR:OFFS:PHAS 0
    SYST:ERR? -> 0, No error
"""
IS_PLAIN = """
    CALC1:MATH:FUNC? -> NORM
    CALC1:FILT:TIME:STAT? -> 0
    CALC1:TRAN:TIME:STAT? -> 0
    CALC1:CONV? -> 0
    CALC1:CORR:EDEL:TIME? -> +0.0E+00
    CALC1:CORR:OFFS:PHAS? -> +0.0E+00
"""
PLANAR_VERIFY = """
    SENS1:SWE:TYPE? -> LIN
    TRIG:SOUR? -> BUS
    INIT1:CONT? -> 1
    TRIG:SEQ:AVER? -> 1
    SENS1:FREQ:STAR? -> +8.50000000000E+09
    SENS1:FREQ:STOP? -> +1.15000000000E+10
    SENS1:SWE:POIN? -> 2
    SOUR:POW? -> -5.00000000000E+00
    SENS1:BWID? -> +1.00000000000E+03
    SENS1:AVER:COUN? -> 4
    SENS1:AVER:STAT? -> 1
    OUTP:STAT? -> {rf}
    TRIG:SCOP? -> ACT
    SENS1:SWE:POIN:TIME? -> +0.0E+00
    SERV:CHAN:ACT? -> 1
    SENS1:CORR:EXT? -> 0
    CALC1:FSIM:SEND:DEEM:PORT3:STAT? -> 0
    CALC1:FSIM:SEND:DEEM:PORT4:STAT? -> 0
    CALC1:FSIM:SEND:PMC:PORT3:STAT? -> 0
    CALC1:FSIM:SEND:PMC:PORT4:STAT? -> 0
    CALC1:FSIM:SEND:ZCON:STAT? -> 0
    CALC1:PAR1:DEF? -> S43
    CALC1:PAR1:SEL
    {is_plain}
    SENS1:CORR:STAT? -> 1
    SENS1:CORR:TYPE1? -> SOLT2,3,4
    CALC1:PAR2:DEF? -> S34
    CALC1:PAR2:SEL
    {is_plain}
    SENS1:CORR:STAT? -> 1
    SENS1:CORR:TYPE2? -> SOLT2,3,4
    SENS1:FREQ:DATA? -> +8.50000000000E+09,+1.15000000000E+10
    SYST:ERR? -> 0, No error
"""
PLANAR = """
    *IDN? -> Planar, C1209, , 25.1.1/1
    OUTP:STAT 0
    OUTP:STAT? -> 0
    SYST:ERR? -> 211, Trigger ignored
    SYST:ERR? -> 0, No error
    SERV:PORT:COUN? -> 4
    MMEM:LOAD "x.sta"
    *OPC? -> 1
    OUTP:STAT 0
    OUTP:STAT? -> 0
    SYST:ERR? -> 0, No error
    SENS1:FREQ:STAR? -> +8.0E+09
    SENS1:FREQ:STOP? -> +1.2E+10
    DISP:WIND1:ACT
    FORM:DATA ASC
    CALC1:PAR:COUN 2
    CALC1:PAR1:DEF? -> S11
    CALC1:PAR1:DEF S43
    CALC1:PAR2:DEF? -> S34
    CALC1:PAR1:SEL
    {plain}
    CALC1:PAR2:SEL
    {plain}
    SYST:ERR? -> 0, No error
    TRIG:SCOP ACT
    SENS1:SWE:POIN:TIME 0
    SYST:ERR? -> 0, No error
    SENS1:SWE:TYPE LIN
    TRIG:SOUR BUS
    INIT1:CONT ON
    TRIG:SEQ:AVER ON
    SENS1:FREQ:STAR 8500000000
    SENS1:FREQ:STOP 11500000000
    SENS1:SWE:POIN 2
    SOUR:POW -5
    SENS1:BWID 1000
    SENS1:AVER:COUN 4
    SENS1:AVER:STAT 1
    SYST:ERR? -> 0, No error
    {verify_off}
    OUTP:STAT 1
    OUTP:STAT? -> 1
    TRIG:SING
    *OPC? -> 1
    CALC1:PAR1:SEL
    CALC1:SEL:DATA:SDAT? -> +5.0E-02,-1.0E-02,+0.0E+00,+6.25E-02
    SYST:ERR? -> 0, No error
    {verify_on}
"""

ENA_VERIFY = """
    SENS1:SWE:TYPE? -> LIN
    TRIG:SOUR? -> BUS
    INIT1:CONT? -> 1
    TRIG:AVER? -> 1
    SENS1:FREQ:STAR? -> +8.50000000000E+009
    SENS1:FREQ:STOP? -> +1.15000000000E+010
    SENS1:SWE:POIN? -> +2
    SOUR1:POW? -> -5.00000000000E+000
    SENS1:BAND? -> +1.00000000000E+003
    SENS1:AVER:COUN? -> +4
    SENS1:AVER? -> 1
    OUTP? -> {rf}
    TRIG:SCOP? -> ACT
    SERV:CHAN:ACT? -> +1
    SENS1:CORR:EXT? -> 0
    CALC1:FSIM:STAT? -> 0
    CALC1:PAR1:DEF? -> S43
    CALC1:PAR1:SEL
    SENS1:CORR:STAT? -> 1
    SENS1:CORR:TYPE1? -> SOLT2,3,4,0,0
    CALC1:PAR2:DEF? -> S34
    CALC1:PAR2:SEL
    SENS1:CORR:STAT? -> 1
    SENS1:CORR:TYPE2? -> SOLT2,3,4,0,0
    SENS1:FREQ:DATA? -> AXIS6
    SYST:ERR? -> +0,"No error"
"""
ENA = """
    *IDN? -> Agilent Technologies,E5071C,MY46629712,B.13.30
    OUTP 0
    OUTP? -> 0
    SYST:ERR? -> +0,"No error"
    MMEM:LOAD:STAT "x.sta"
    *OPC? -> +1
    OUTP 0
    OUTP? -> 0
    SYST:ERR? -> +0,"No error"
    SENS1:FREQ:STAR? -> +8.0E+09
    SENS1:FREQ:STOP? -> +1.2E+10
    DISP:WIND1:ACT
    FORM:DATA REAL
    FORM:BORD SWAP
    CALC1:PAR:COUN 2
    CALC1:PAR1:DEF? -> S11
    CALC1:PAR1:DEF S43
    CALC1:PAR2:DEF? -> S21
    CALC1:PAR2:DEF S34
    SYST:ERR? -> +0,"No error"
    TRIG:SCOP ACT
    SYST:ERR? -> +0,"No error"
    SENS1:SWE:TYPE LIN
    TRIG:SOUR BUS
    INIT1:CONT ON
    TRIG:AVER ON
    SENS1:FREQ:STAR 8500000000
    SENS1:FREQ:STOP 11500000000
    SENS1:SWE:POIN 2
    SOUR1:POW -5
    SENS1:BAND 1000
    SENS1:AVER:COUN 4
    SENS1:AVER 1
    SYST:ERR? -> +0,"No error"
    SENS1:SWE:TIME? -> +2.00000000000E-003
    {verify_off}
    OUTP 1
    OUTP? -> 1
    SENS1:AVER:CLE
    TRIG:SING
    *OPC? -> +1
    CALC1:PAR1:SEL
    CALC1:SEL:DATA:SDAT? -> TRACE6
    SYST:ERR? -> +0,"No error"
    {verify_on}
"""

PNA_VERIFY = """
    SENS1:SWE:TYPE? -> LIN
    TRIG:SOUR? -> IMM
    TRIG:SCOP? -> ALL
    SENS1:SWE:GRO:COUN? -> +4
    SENS1:FREQ:STAR? -> +8.50000000000E+009
    SENS1:FREQ:STOP? -> +1.15000000000E+010
    SENS1:SWE:POIN? -> +2
    SOUR:POW? -> -5.00000000000E+000
    SENS1:BAND? -> +1.00000000000E+003
    SENS1:AVER:COUN? -> +4
    SENS1:AVER? -> 1
    OUTP? -> {rf}
    CALC1:FSIM:STAT? -> 0
    SENS1:CORR:EXT? -> 0
    CALC1:PAR:CAT:EXT? -> "CH1_S11_1,S11,circiso_S43,S43,circiso_S34,S34"
    CALC1:PAR:SEL 'circiso_S43'
    SENS1:CORR:STAT? -> 1
    CALC1:CORR:IND? -> MAST
    CALC1:PAR:CAT:EXT? -> "CH1_S11_1,S11,circiso_S43,S43,circiso_S34,S34"
    CALC1:PAR:SEL 'circiso_S34'
    SENS1:CORR:STAT? -> 1
    CALC1:CORR:IND? -> INT
    CALC1:X? -> AXIS
    SYST:ERR? -> +0,"No error"
"""
PNA = """
    *IDN? -> Agilent Technologies,N5245A,MY52451750,A.10.49.08
    OUTP 0
    OUTP? -> 0
    SYST:ERR? -> +0,"No error"
    SYST:CAP:HARD:PORT:COUN? -> +4
    SENS1:CORR:CSET:ACT "X band",1
    *OPC? -> +1
    OUTP 0
    OUTP? -> 0
    SYST:ERR? -> +0,"No error"
    SENS1:CORR:CSET:ACT? NAME -> "X band"
    CSET:FREQ:SWEPT? "X band",STAR -> +8.0E+09
    CSET:FREQ:SWEPT? "X band",STOP -> +1.2E+10
    FORM:DATA REAL,64
    FORM:BORD SWAP
    SENS1:SWE:MODE HOLD
    CALC1:PAR:CAT:EXT? -> "CH1_S11_1,S11,circiso_S43,S43"
    CALC1:PAR:DEL 'circiso_S43'
    CALC1:PAR:DEF:EXT 'circiso_S43','S43'
    CALC1:PAR:CAT:EXT? -> "CH1_S11_1,S11,circiso_S43,S43"
    CALC1:PAR:DEF:EXT 'circiso_S34','S34'
    SYST:ERR? -> +0,"No error"
    SENS1:SWE:TYPE LIN
    TRIG:SOUR IMM
    TRIG:SCOP ALL
    SENS1:SWE:GRO:COUN 4
    SENS1:FREQ:STAR 8500000000
    SENS1:FREQ:STOP 11500000000
    SENS1:SWE:POIN 2
    SOUR:POW -5
    SENS1:BAND 1000
    SENS1:AVER:COUN 4
    SENS1:AVER 1
    SYST:ERR? -> +0,"No error"
    SENS1:SWE:TIME? -> +2.00000000000E-003
    {verify_off}
    OUTP 1
    OUTP? -> 1
    SENS1:AVER:CLE
    SENS1:SWE:MODE GRO
    *OPC? -> +1
    SENS1:SWE:MODE? -> HOLD
    CALC1:PAR:SEL 'circiso_S43'
    CALC1:DATA? SDATA -> TRACE
    SYST:ERR? -> +0,"No error"
    {verify_on}
"""

ZNB_VERIFY = """
    SENS1:SWE:TYPE? -> LIN
    TRIG1:SOUR? -> IMM
    INIT1:CONT? -> 0
    SENS1:SWE:COUN? -> 4
    SENS1:FREQ:STAR? -> 8500000000
    SENS1:FREQ:STOP? -> 11500000000
    SENS1:SWE:POIN? -> 2
    SOUR1:POW? -> -5
    SENS1:BAND? -> 1000
    SENS1:AVER:COUN? -> 4
    SENS1:AVER:STAT? -> 1
    OUTP1? -> {rf}
    CALC1:TRAN:VNET:SEND:DEEM3? -> 0
    CALC1:TRAN:VNET:SEND:DEEM4? -> 0
    CALC1:TRAN:VNET:SEND:EMB3? -> 0
    CALC1:TRAN:VNET:SEND:EMB4? -> 0
    SENS1:CORR:OFFS3:STAT? -> 0
    SENS1:CORR:OFFS4:STAT? -> 0
    CALC1:PAR:CAT? -> 'Trc1,S21,circiso_S43,S43,circiso_S34,S34'
    CALC1:PAR:SEL 'circiso_S43'
    CALC1:FILT:TIME:STAT? -> 0
    SENS1:CORR:STAT? -> 1
    SENS1:CORR:SST? -> 'CAL'
    CALC1:PAR:CAT? -> 'Trc1,S21,circiso_S43,S43,circiso_S34,S34'
    CALC1:PAR:SEL 'circiso_S34'
    CALC1:FILT:TIME:STAT? -> 0
    SENS1:CORR:STAT? -> 1
    SENS1:CORR:SST? -> 'Cai'
    CALC1:DATA:STIM? -> AXIS
    SYST:ERR? -> 0,"No error"
"""
ZNB = """
    *IDN? -> Rohde&Schwarz,ZVA40-4Port,1145111042100314,3.80
    OUTP1 0
    OUTP1? -> 0
    SYST:ERR? -> 0,"No error"
    INST:PORT:COUN? -> 4
    MMEM:LOAD:CORR 1,'x.cal'
    *OPC? -> 1
    OUTP1 0
    OUTP1? -> 0
    SYST:ERR? -> 0,"No error"
    SENS1:CORR:STAT? -> 1
    SENS1:CORR:DATA:PAR? STAR -> 8000000000
    SENS1:CORR:DATA:PAR? STOP -> 12000000000
    FORM REAL,64
    FORM:BORD SWAP
    CALC1:PAR:CAT? -> 'Trc1,S21'
    CALC1:PAR:SDEF 'circiso_S43','S43'
    CALC1:PAR:CAT? -> 'Trc1,S21,circiso_S43,S43'
    CALC1:PAR:SDEF 'circiso_S34','S34'
    CALC1:PAR:SEL 'circiso_S43'
    SYST:ERR? -> 0,"No error"
    CALC1:FILT:TIME:STAT OFF
    SYST:ERR? -> 0,"No error"
    CALC1:PAR:SEL 'circiso_S34'
    SYST:ERR? -> 0,"No error"
    CALC1:FILT:TIME:STAT OFF
    SYST:ERR? -> 0,"No error"
    SYST:ERR? -> 0,"No error"
    SENS1:SWE:TYPE LIN
    TRIG1:SOUR IMM
    INIT1:CONT OFF
    SENS1:SWE:COUN 4
    SENS1:FREQ:STAR 8500000000
    SENS1:FREQ:STOP 11500000000
    SENS1:SWE:POIN 2
    SOUR1:POW -5
    SENS1:BAND 1000
    SENS1:AVER:COUN 4
    SENS1:AVER:STAT 1
    SYST:ERR? -> 0,"No error"
    SENS1:SWE:TIME? -> 0.002
    {verify_off}
    OUTP1 1
    OUTP1? -> 1
    SENS1:AVER:CLE
    INIT1:IMM
    *OPC? -> 1
    CALC1:PAR:SEL 'circiso_S43'
    CALC1:DATA? SDAT -> TRACE
    SYST:ERR? -> 0,"No error"
    {verify_on}
"""

FREE_RUN = {
    "planar": "\nTRIG:SOUR INT\nINIT1:CONT ON",
    "keysight-ena": "\nTRIG:SOUR INT\nINIT1:CONT ON",
    "keysight-pna": "\nTRIG:SOUR IMM\nSENS1:SWE:MODE CONT",
    "rs-znb": "\nTRIG1:SOUR IMM\nINIT1:CONT ON",
}
CASES = {
    "planar": (PLANAR, PLANAR_VERIFY, "x.sta", ""),
    "keysight-ena": (ENA, ENA_VERIFY, "x.sta", "MY46629712"),
    "keysight-pna": (PNA, PNA_VERIFY, "X band", "MY52451750"),
    "rs-znb": (ZNB, ZNB_VERIFY, "x.cal", "1145111042100314"),
}


def script(name):
    text, verify, *_ = CASES[name]
    off, on = (verify.format(rf=rf, is_plain=IS_PLAIN) for rf in (0, 1))
    return text.format(verify_off=off, verify_on=on, plain=PLAIN)


def measure(folder, name, text, **blocks):
    setup = setup_with(folder, "analyser", name, ports=[3, 4], recall=CASES[name][2])
    with scripted(setup, "analyser", lines(text, **BLOCKS | blocks)) as analyser:
        (identity,) = analyser.identify()
        analyser.make_safe()
        axis_hz = analyser.configure(SWEEP)
        analyser.rf_on()
        analyser.trigger()
        wave = analyser.fetch("S21")
        analyser.verify()
    return identity.serial, axis_hz.tolist(), wave.tolist()


@pytest.mark.parametrize("name", CASES)
def test_one_averaged_sweep_on_ports_3_and_4_after_a_recall(name, tmp_path):
    expected = CASES[name][3], [8.5e9, 11.5e9], [0.05 - 0.01j, 0.0625j]
    assert measure(tmp_path, name, script(name)) == expected


@pytest.mark.parametrize(
    ("name", "right", "wrong", "code"),
    [
        ("planar", "Planar, C1209", "Siglent, SNA5000A", "wrong_instrument"),
        ("planar", "Planar, C1209, , 25.1.1/1", "0.1,0.2,0.3,0.4", "garbled_reply"),
        ("planar", "OUTP:STAT? -> 0", "OUTP:STAT? -> 1", "setting_refused"),
        ("planar", "OUTP:STAT? -> 0", "OUTP:STAT? -> 0, No error", "garbled_reply"),
        ("planar", "MATH:FUNC? -> NORM", "MATH:FUNC? -> DIV", "setting_refused"),
        ("planar", "CHAN:ACT? -> 1", "CHAN:ACT? -> 2", "setting_refused"),
        ("planar", "STOP? -> +1.2E+10", "STOP? -> +1.1E+10", "correction_off"),
        ("keysight-pna", "STOP -> +1.2E+10", "STOP -> +1.1E+10", "correction_off"),
        ("planar", "TYPE? -> LIN", "TYPE? -> L", "setting_refused"),
        ("planar", "TYPE2? -> SOLT2,3,4", "TYPE2? -> NONE", "correction_off"),
        ("planar", "09,+1.15000000000E+10", "09,+1.14990000000E+10", "setting_refused"),
        ("planar", ",+6.25E-02", "", "garbled_reply"),
        ("planar", "+6.25E-02", "9.91E37", "invalid_data"),
        ("planar", "+6.25E-02", "nan", "invalid_data"),
        ("planar", "+6.25E-02", "0", "invalid_data"),
        ("keysight-ena", "E5071C", "E5080A", "wrong_instrument"),
        ("keysight-ena", "CORR:STAT? -> 1", "CORR:STAT? -> 0", "correction_off"),
        ("keysight-ena", "POW? -> -5.0", "POW? -> -4.0", "setting_refused"),
        ("keysight-ena", "OUTP 1\n    OUTP? -> 1", "OUTP 1\n    OUTP? -> 0", "setting_refused"),
        ("keysight-pna", "MODE? -> HOLD", "MODE? -> GRO", "sweep_unfinished"),
        ("keysight-pna", "IND? -> INT", "IND? -> INV", "correction_off"),
        ("keysight-pna", "circiso_S34,S34", "circiso_S34,S33", "setting_refused"),
        ("rs-znb", "'Cai'", "'Ca?'", "correction_off"),
        ("rs-znb", "'Cai'", "'CAL OFF'", "correction_off"),
        ("rs-znb", "'Cai'", "''", "correction_off"),
    ],
)
def test_one_wrong_reply_stops_the_measurement(name, right, wrong, code, tmp_path):
    assert right in script(name)
    text = script(name).replace(right, wrong)
    if code == "correction_off":  # it is left sweeping, so that it can be calibrated
        text = text[: text.index("\n", text.index(wrong))] + FREE_RUN[name]
    with fault(code):
        measure(tmp_path, name, text)


@pytest.mark.parametrize(
    ("blocks", "code"),
    [
        ({"AXIS": b"#216" + struct.pack(">2d", 8.5e9, 11.5e9)}, "setting_refused"),
        ({"AXIS": b"#18" + struct.pack("<2f", 8.5e9, 11.5e9)}, "garbled_reply"),
        ({"TRACE": b"#232" + TRACE[:8] + b"\xff" * 8 + TRACE[16:]}, "garbled_reply"),
        ({"TRACE": b"#232" + bytes(16) + TRACE[16:]}, "invalid_data"),
        ({"TRACE": b"#232" + TRACE[:24] + struct.pack("<d", 9.91e37)}, "invalid_data"),
        # One byte is lost, and the trailer makes up the length.
        ({"TRACE": b"#232" + TRACE[:3] + TRACE[4:]}, "invalid_data"),
        ({"TRACE": b"#232" + TRACE + b"surplus"}, "link_failed"),
    ],
)
def test_a_damaged_block_gives_no_number(blocks, code, tmp_path):
    with fault(code):
        measure(tmp_path, "rs-znb", script("rs-znb"), **blocks)


def test_a_block_that_is_cut_short_is_followed_by_a_look_at_the_error_queue(tmp_path):
    with fault("no_reply") as caught:
        measure(tmp_path, "rs-znb", script("rs-znb"), TRACE=b"#232" + TRACE[:20])
    assert "raise its timeout" in str(caught.value)


def test_a_sweep_that_does_not_end_is_aborted_before_rf_goes_off(tmp_path):
    text = script("keysight-ena")
    text = text[: text.index("TRIG:SING")]
    text += 'TRIG:SING\n*OPC?\nSYST:ERR? -> +0,"No error"\nABOR\nOUTP 0\nOUTP? -> 0'
    setup = setup_with(tmp_path, "analyser", "keysight-ena", ports=[3, 4], recall="x.sta")
    with scripted(setup, "analyser", lines(text, **BLOCKS)) as analyser:
        analyser.identify()
        analyser.make_safe()
        analyser.configure(SWEEP)
        analyser.rf_on()
        with fault("no_reply"):
            analyser.trigger()
        analyser.make_safe()

role: analyser
title: Planar / Copper Mountain (S2VNA, S4VNA)
protocol: scpi_vna
simulator: planar
three_ports: true
four_ports: true
identity: "^(Planar|CMT|Copper Mountain[^,]*),"
commands:
  one_path: ' (TR|Obzor.?TR|Обзор.?TR) ?\d'
  port_count: "SERV:PORT:COUN?"
  recall: [{send: 'MMEM:LOAD "{file}"'}]
  # Binary transfer does not work on the socket, and one server never answers FORM:DATA?.
  setup: ["FORM:DATA ASC"]
  channel: {query: "SERV:CHAN:ACT?", select: "DISP:WIND{name}:ACT"}
  trace_count: "CALC1:PAR:COUN"
  active_trace: {query: "SERV:CHAN1:TRAC:ACT?", select: "CALC1:PAR{name}:SEL"}
  fixed:
    "SENS1:SWE:TYPE": LIN
    "TRIG:SOUR": BUS
    "INIT1:CONT": "ON"
    # One trigger then restarts the average and runs all of its sweeps.
    "TRIG:SEQ:AVER": "ON"
  neutral:
    "TRIG:SCOP": ACT
    "SENS1:SWE:POIN:TIME": "0"
  # SDAT? gives the trace after all of these.
  neutral_trace:
    "CALC1:MATH:FUNC": NORM
    "CALC1:FILT:TIME:STAT": "OFF"
    "CALC1:TRAN:TIME:STAT": "OFF"
    "CALC1:CONV": "OFF"
    "CALC1:CORR:EDEL:TIME": "0"
    "CALC1:CORR:OFFS:PHAS": "0"
  fixturing:
    - {query: "SENS1:CORR:EXT?"}
    - {query: "CALC1:FSIM:SEND:DEEM:PORT{port}:STAT?"}
    - {query: "CALC1:FSIM:SEND:PMC:PORT{port}:STAT?"}
    - {query: "CALC1:FSIM:SEND:ZCON:STAT?"}
  define: ["CALC1:PAR{trace}:DEF {parameter}"]
  defined: {query: "CALC1:PAR{trace}:DEF?", accept: "{parameter}"}
  start: "SENS1:FREQ:STAR"
  stop: "SENS1:FREQ:STOP"
  points: "SENS1:SWE:POIN"
  power: "SOUR:POW"
  if_bandwidth: "SENS1:BWID"
  averaging: "SENS1:AVER:STAT"
  average_count: "SENS1:AVER:COUN"
  rf: "OUTP:STAT"
  trigger: ["TRIG:SING"]
  select: ["CALC1:PAR{trace}:SEL"]
  data: "CALC1:SEL:DATA:SDAT?"
  axis: "SENS1:FREQ:DATA?"
  correction:
    - {query: "SENS1:CORR:STAT?", accept: '^(\+?1|ON)$'}
    - {query: "SENS1:CORR:TYPE{trace}?", accept: "^(?!\\W*NONE)."}
  abort: [ABOR]
  free_run: ["TRIG:SOUR INT", "INIT1:CONT ON"]
  # No query gives it, so the sweep that is found or recalled stands for it.
  calibration_band: {}
  calibration_kind:
    query: "SENS1:CORR:TYPE{trace}?"
    two_port: '^\W*(SOLT[2-4]|F[2-4]|TRL)'
    one_port: '^\W*(SOLT1|F1|1PATH|ERES)'
    three_port: {query: "SENS1:CORR:TYPE{trace}?", accept: '^\W*(SOLT|F|TRL)[34]'}
evidence:
  tested_against: circiso's simulator only, which QCoDeS's driver reads
  unconfirmed:
    - Sixteen traces of four ports are inferred from those of three, and a three-port calibration of each is accepted.
    - The correction queries, recall and the error queue are from the manual of the one-port program.
    - So are the commands for trace processing and fixturing; the words for a full calibration are a guess from it and from the ENA.
    - CALC1:CORR:STAT? is said to tell an extrapolated calibration (C! on the screen), but its replies are unknown, so it is not asked.
    - Traces of a third port, and the reply for a three-port calibration, are inferred from the two-port ones.
    - CALC1:CONV was seen only in public code.
    - The one-path TR series is taken to speak as the others do.

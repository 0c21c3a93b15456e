role: analyser
title: Planar / Copper Mountain (S2VNA, S4VNA)
protocol: scpi_vna
simulator: planar
identity: "^(Planar|CMT|Copper Mountain[^,]*),"
commands:
  port_count: "SERV:PORT:COUN?"
  recall: [{send: 'MMEM:LOAD "{file}"'}]
  # Binary transfer does not work on the socket, and one server never answers FORM:DATA?.
  setup: ["FORM:DATA ASC", "CALC1:PAR:COUN {count}"]
  fixed:
    "SENS1:SWE:TYPE": LIN
    "TRIG:SOUR": BUS
    "INIT1:CONT": "ON"
    # One trigger then restarts the average and runs all of its sweeps.
    "TRIG:SEQ:AVER": "ON"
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
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - The correction queries, recall and the error queue are from the manual of the one-port program.
    - No query tells an extrapolated calibration (C! on the screen) from a valid one.

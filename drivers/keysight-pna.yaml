role: analyser
title: Keysight PNA (N52xx, E836x, E5080)
protocol: scpi_vna
simulator: keysight_pna
identity: "^(Agilent|Keysight)[^,]*,(N52|E836|E508)"
commands:
  port_count: "SYST:CAP:HARD:PORT:COUN?"
  recall:
    - {names: '\.(csa|cst|sta)$', send: 'MMEM:LOAD "{file}"'}
    # A cal set, with its sweep: a sweep wider than the set's would leave correction off.
    - {send: 'SENS1:CORR:CSET:ACT "{file}",1'}
  setup: ["FORM:DATA REAL,64", "FORM:BORD SWAP", "SENS1:SWE:MODE HOLD"]
  transfer: float64-le
  fixed:
    "SENS1:SWE:TYPE": LIN
    "TRIG:SOUR": IMM
    # SING would make one sweep of an average; a group makes them all.
    "SENS1:SWE:GRO:COUN": "{averages}"
  # The user's own traces stay as they are.
  define: ["CALC1:PAR:DEF:EXT 'circiso_{parameter}','{parameter}'"]
  defined: {query: "CALC1:PAR:CAT:EXT?", accept: '\bcirciso_{parameter},{parameter}\b'}
  start: "SENS1:FREQ:STAR"
  stop: "SENS1:FREQ:STOP"
  points: "SENS1:SWE:POIN"
  power: "SOUR:POW"
  if_bandwidth: "SENS1:BAND"
  averaging: "SENS1:AVER"
  average_count: "SENS1:AVER:COUN"
  rf: "OUTP"
  sweep_time: "SENS1:SWE:TIME?"
  trigger: ["SENS1:AVER:CLE", "SENS1:SWE:MODE GRO"]
  finished: {query: "SENS1:SWE:MODE?", accept: "^HOLD"}
  select: ["CALC1:PAR:SEL 'circiso_{parameter}'"]
  data: "CALC1:DATA? SDATA"
  axis: "CALC1:X?"
  correction:
    - {query: "SENS1:CORR:STAT?", accept: '^(\+?1|ON)$'}
    - {query: "CALC1:CORR:IND?", accept: "^(MAST|INT|DELT)"}
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - The help does not list CALC1:PAR:SEL, CALC1:DATA? and CALC1:X? for the E5080.
    - The shape of the error queue's replies is taken from the ENA.
    - The E8362C has no port count query, which is sent only for ports above 2.

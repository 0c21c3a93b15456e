role: analyser
title: Rohde & Schwarz ZNB, ZNA, ZVA
protocol: scpi_vna
simulator: rs_znb
identity: "^Rohde ?[-&] ?Schwarz,(ZNB|ZNA|ZVA)"
commands:
  port_count: "INST:PORT:COUN?"
  recall:
    - {names: '\.cal$', send: "MMEM:LOAD:CORR 1,'{file}'"}
    - {send: "MMEM:LOAD:STAT 1,'{file}'"}
  # A bare REAL would be 32 bits, too few for a frequency.
  setup: ["FORM REAL,64", "FORM:BORD SWAP"]
  transfer: float64-le
  fixed:
    "SENS1:SWE:TYPE": LIN
    "TRIG1:SOUR": IMM
    "INIT1:CONT": "OFF"
    # An average is complete only after this many sweeps.
    "SENS1:SWE:COUN": "{averages}"
  # The user's own traces stay as they are.
  define: ["CALC1:PAR:SDEF 'circiso_{parameter}','{parameter}'"]
  defined: {query: "CALC1:PAR:CAT?", accept: '\bcirciso_{parameter},{parameter}\b'}
  start: "SENS1:FREQ:STAR"
  stop: "SENS1:FREQ:STOP"
  points: "SENS1:SWE:POIN"
  power: "SOUR1:POW"
  if_bandwidth: "SENS1:BAND"
  averaging: "SENS1:AVER:STAT"
  average_count: "SENS1:AVER:COUN"
  rf: "OUTP1"
  sweep_time: "SENS1:SWE:TIME?"
  trigger: ["SENS1:AVER:CLE", "INIT1:IMM"]
  select: ["CALC1:PAR:SEL 'circiso_{parameter}'"]
  # The ZVA has no CALC:DATA:TRAC?.
  data: "CALC1:DATA? SDAT"
  axis: "CALC1:DATA:STIM?"
  correction:
    - {query: "SENS1:CORR:STAT?", accept: '^(\+?1|ON)$'}
    # Not Cal Off, and not Ca?, which is the analyser's own doubt.
    - {query: "SENS1:CORR:SST?", accept: "^['\"]?(CAL|CAI|CAV|CAL INT)['\"]?$"}
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - TRIG1:SOUR IMM was seen only in public code.
    - The ZNA's identity is from a test fixture, not from an instrument.
    - The averaging mode is left as it is, since the ZVA has no command for it.

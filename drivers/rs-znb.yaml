role: analyser
title: Rohde & Schwarz ZNB, ZNA, ZNC, ZND, ZNL, ZNLE, ZVA, ZVB, ZVL
protocol: scpi_vna
simulator: rs_znb
three_ports: true
four_ports: true
identity: "^Rohde ?[-&] ?Schwarz,(ZN[ABCDL]|ZV[ABL])"
commands:
  maker: "^Rohde ?[-&] ?Schwarz"
  port_count: "INST:PORT:COUN?"
  recall:
    - {names: '\.cal$', send: "MMEM:LOAD:CORR 1,'{file}'"}
    - {send: "MMEM:LOAD:STAT 1,'{file}'"}
  # A bare REAL would be 32 bits, too few for a frequency.
  setup: ["FORM REAL,64", "FORM:BORD SWAP"]
  restore: ["FORM", "FORM:BORD"]
  transfer: float64-le
  fixed:
    "SENS1:SWE:TYPE": LIN
    "TRIG1:SOUR": IMM
    "INIT1:CONT": "OFF"
    # An average is complete only after this many sweeps.
    "SENS1:SWE:COUN": "{averages}"
  # SDAT comes before trace maths. Whether it comes before the gate is not known.
  neutral_trace: {"CALC1:FILT:TIME:STAT": "OFF"}
  # FSIM:STAT and OFFS:COMP only admit whatever is defined.
  fixturing:
    - {query: "CALC1:TRAN:VNET:SEND:DEEM{port}?", models: " ZV[^L]"}
    - {query: "CALC1:TRAN:VNET:SEND:EMB{port}?", models: " ZV[^L]"}
    - {query: "SENS1:CORR:OFFS{port}:STAT?", models: " ZV"}
    - {query: "CALC1:TRAN:VNET:SEND:DEEM{port}?", only_if: "CALC1:TRAN:VNET:FSIM:STAT?", models: "^(?!.* ZV)"}
    - {query: "CALC1:TRAN:VNET:SEND:EMB{port}?", only_if: "CALC1:TRAN:VNET:FSIM:STAT?", models: "^(?!.* ZV)"}
    - {query: "CALC1:TRAN:VNET:PPA:DEEM1?", only_if: "CALC1:TRAN:VNET:FSIM:STAT?", models: "^(?!.* ZV)"}
    - {query: "CALC1:TRAN:VNET:PPA:EMB1?", only_if: "CALC1:TRAN:VNET:FSIM:STAT?", models: "^(?!.* ZV)"}
    - {query: "CALC1:TRAN:VNET:GLO:DEEM?", only_if: "CALC1:TRAN:VNET:FSIM:STAT?", models: "^(?!.* ZV)"}
    - {query: "CALC1:TRAN:VNET:GLO:EMB?", only_if: "CALC1:TRAN:VNET:FSIM:STAT?", models: "^(?!.* ZV)"}
    - {query: "SENS1:CORR:OFFS{port}:STAT?", only_if: "SENS1:CORR:OFFS{port}:COMP?", models: "^(?!.* ZV)"}
    - {query: "SENS1:CORR:OFFS{port}:DFC?", only_if: "SENS1:CORR:OFFS{port}:COMP?", models: "^(?!.* ZV)"}
  active_trace: {query: "CALC1:PAR:SEL?", select: "CALC1:PAR:SEL '{name}'"}
  undefine: ["CALC1:PAR:DEL 'circiso_{parameter}'"]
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
  abort: [ABOR]
  free_run: ["TRIG1:SOUR IMM", "INIT1:CONT ON"]
  calibration_band: {start: "SENS1:CORR:DATA:PAR? STAR", stop: "SENS1:CORR:DATA:PAR? STOP"}
  calibration_kind:
    query: "SENS1:CORR:DATA:PAR? TYPE"
    two_port: '^\W*(TOSM|UOSM|TRL|TOM|TSM|TRM|TNA)'
    one_port: '^\W*(FOP|OPTP)'
    three_port: {query: "SENS1:CORR:DATA:PAR? PORT", accept: '^(?=.*\b{receiver}\b)(?=.*\b{source}\b)'}
evidence:
  tested_against: circiso's simulator only, which scikit-rf's driver reads
  unconfirmed:
    - Sixteen traces of four ports are inferred from those of three, and a three-port calibration of each is accepted.
    - TRIG1:SOUR IMM was seen only in public code.
    - The fixturing queries are from a list of syntax. Other models are taken to speak as the ZNB or the ZVA.
    - Of the networks across a pair of ports only the first is asked for, and those of balanced ports are not.
    - The ZNA's identity is from a test fixture, not from an instrument.
    - The averaging mode is left as it is, since the ZVA has no command for it.

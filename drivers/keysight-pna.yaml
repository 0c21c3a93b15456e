role: analyser
title: Keysight PNA (N52xx, E836x, E5080, P937x, P50xx, M937x)
protocol: scpi_vna
simulator: keysight_pna
three_ports: true
four_ports: true
identity: "^(Agilent|Keysight)[^,]*,(N52|E836|E508|P937|P50|M937)"
commands:
  maker: "^(Agilent|Keysight)"
  port_count: "SYST:CAP:HARD:PORT:COUN?"
  recall:
    - {names: '\.(csa|cst|sta)$', send: 'MMEM:LOAD "{file}"'}
    # A cal set, with its sweep: a sweep wider than the set's would leave correction off.
    - {send: 'SENS1:CORR:CSET:ACT "{file}",1'}
  setup: ["FORM:DATA REAL,64", "FORM:BORD SWAP", "SENS1:SWE:MODE HOLD"]
  restore: ["FORM:DATA", "FORM:BORD", "SENS1:SWE:MODE"]
  transfer: float64-le
  fixed:
    "SENS1:SWE:TYPE": LIN
    "TRIG:SOUR": IMM
    "TRIG:SCOP": ALL
    # SING would make one sweep of an average; a group makes them all.
    "SENS1:SWE:GRO:COUN": "{averages}"
  # SDATA comes before trace maths, gating, offsets and smoothing, but an equation changes it.
  fixturing: [{query: "CALC1:FSIM:STAT?"}, {query: "SENS1:CORR:EXT?"}]
  active_trace: {query: "CALC1:PAR:SEL?", select: "CALC1:PAR:SEL '{name}'"}
  undefine: ["CALC1:PAR:DEL 'circiso_{parameter}'"]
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
  abort: [ABOR]
  free_run: ["TRIG:SOUR IMM", "SENS1:SWE:MODE CONT"]
  calibration_band:
    cal_set: {query: "SENS1:CORR:CSET:ACT? NAME", select: 'SENS1:CORR:CSET:ACT "{name}",1'}
    no_cal_set: "^No Calset"
    start: 'CSET:FREQ:SWEPT? "{name}",STAR'
    stop: 'CSET:FREQ:SWEPT? "{name}",STOP'
  calibration_kind:
    query: "CALC1:CORR:TYPE?"
    two_port: 'Full ?[2-9] ?P'
    one_port: 'Full ?1 ?P|Enh'
    three_port: {query: "CALC1:CORR:TYPE?", accept: 'Full ?[3-9] ?P'}
evidence:
  tested_against: circiso's simulator only, which scikit-rf's driver reads
  unconfirmed:
    - Sixteen traces of four ports are inferred from those of three, and a three-port calibration of each is accepted.
    - The help does not list CALC1:PAR:SEL, CALC1:DATA? and CALC1:X? for the E5080.
    - The reply to CALC1:CORR:TYPE? is taken to be spelt as its setting is.
    - The shape of the error queue's replies is taken from the ENA.
    - The E8362C has no port count query, which is sent only for ports above 2.

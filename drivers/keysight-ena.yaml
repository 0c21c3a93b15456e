role: analyser
title: Keysight ENA (E5071C, E5061B)
protocol: scpi_vna
simulator: keysight_ena
# The E5080 speaks the PNA's language.
three_ports: true
four_ports: true
identity: "^(Agilent|Keysight)[^,]*,E50[67]"
commands:
  maker: "^(Agilent|Keysight)"
  recall: [{send: 'MMEM:LOAD:STAT "{file}"'}]
  # Format and byte order survive a preset, so they are whatever the last program left.
  setup: ["FORM:DATA REAL", "FORM:BORD SWAP"]
  restore: ["FORM:DATA", "FORM:BORD"]
  channel: {query: "SERV:CHAN:ACT?", select: "DISP:WIND{name}:ACT"}
  trace_count: "CALC1:PAR:COUN"
  active_trace: {query: "SERV:CHAN1:TRAC:ACT?", select: "CALC1:PAR{name}:SEL"}
  transfer: float64-le
  fixed:
    "SENS1:SWE:TYPE": LIN
    "TRIG:SOUR": BUS
    "INIT1:CONT": "ON"
    # One trigger then runs all the sweeps of an average.
    "TRIG:AVER": "ON"
  # SDAT? comes before trace maths, conversion and smoothing.
  neutral: {"TRIG:SCOP": ACT}
  fixturing:
    - {query: "SENS1:CORR:EXT?"}
    - {query: "CALC1:FSIM:STAT?", models: "^(?!.*E506)"}
  define: ["CALC1:PAR{trace}:DEF {parameter}"]
  defined: {query: "CALC1:PAR{trace}:DEF?", accept: "{parameter}"}
  start: "SENS1:FREQ:STAR"
  stop: "SENS1:FREQ:STOP"
  points: "SENS1:SWE:POIN"
  power: "SOUR1:POW"
  if_bandwidth: "SENS1:BAND"
  averaging: "SENS1:AVER"
  average_count: "SENS1:AVER:COUN"
  rf: "OUTP"
  sweep_time: "SENS1:SWE:TIME?"
  # *OPC? waits for TRIG:SING, and not for TRIG or *TRG.
  trigger: ["SENS1:AVER:CLE", "TRIG:SING"]
  select: ["CALC1:PAR{trace}:SEL"]
  data: "CALC1:SEL:DATA:SDAT?"
  axis: "SENS1:FREQ:DATA?"
  correction:
    - {query: "SENS1:CORR:STAT?", accept: '^(\+?1|ON)$'}
    - {query: "SENS1:CORR:TYPE{trace}?", accept: '^(?!\W*NONE).'}
  abort: [ABOR]
  free_run: ["TRIG:SOUR INT", "INIT1:CONT ON"]
  # No query gives it, so the sweep that is found or recalled stands for it.
  calibration_band: {}
  calibration_kind:
    query: "SENS1:CORR:TYPE{trace}?"
    two_port: '^\W*(SOLT[2-4]|TRL)'
    one_port: '^\W*(SOLT1|ERES)'
    three_port: {query: "SENS1:CORR:TYPE{trace}?", accept: '^\W*(SOLT|TRL)[34]'}
evidence:
  tested_against: circiso's simulator only, which PyMeasure's driver reads
  unconfirmed:
    - Sixteen traces of four ports are inferred from those of three, and a three-port calibration of each is accepted.
    - The correction type query, recall, the trigger scope and fixturing were seen only in public code.
    - The E5061B is taken to speak as the E5062A and the E5071C do.
    - No query tells an interpolated or extrapolated calibration from an exact one.
    - Traces of a third port, and the reply for a three-port calibration, are inferred from the two-port ones.

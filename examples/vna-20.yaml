# A profile for an imaginary analyser that speaks much as the ENA does.
# Take each command of yours from your analyser's programming manual.
role: analyser
title: Example VNA-20
protocol: scpi_vna
identity: "^Example,VNA-20,"
commands:
  setup: ["FORM:DATA ASC", "CALC1:PAR:COUN {count}"]
  fixed:
    "SENS1:SWE:TYPE": LIN
    "TRIG:SOUR": BUS
    "INIT1:CONT": "ON"
    "TRIG:AVER": "ON"
  define: ["CALC1:PAR{trace}:DEF {parameter}"]
  start: "SENS1:FREQ:STAR"
  stop: "SENS1:FREQ:STOP"
  points: "SENS1:SWE:POIN"
  power: "SOUR1:POW"
  if_bandwidth: "SENS1:BWID"
  averaging: "SENS1:AVER"
  average_count: "SENS1:AVER:COUN"
  rf: "OUTP"
  trigger: ["SENS1:AVER:CLE", "TRIG:SING"]
  select: ["CALC1:PAR{trace}:SEL"]
  data: "CALC1:DATA:SDAT?"
  axis: "SENS1:FREQ:DATA?"
  correction:
    - {query: "SENS1:CORR:STAT?", accept: "^1$"}
evidence:
  tested_against: nothing yet

role: analyser
title: Anritsu ShockLine, VectorStar
protocol: anritsu
simulator: anritsu
three_ports: true
identity: "^ANRITSU,MS46"
rf_off: held
commands:
  lowest_power_dbm: [-30, -25, -20, -10]
evidence:
  tested_against: circiso's simulator only, which is a VectorStar
  unconfirmed:
    - The correction, fixture and fixed-frequency queries are VectorStar's, and unconfirmed for ShockLine.
    - Whether the calibration type query tells the applied type. The layout of text blocks was seen only in public code.
    - No command for trace maths or the time gate was confirmed, so each parameter is read from two traces that must agree.
    - Reference plane extensions of a port, and impedance transformation, are not asked for; see that they are off.
    - With three ports, no query is known that tells which three were calibrated.
    - A model whose power cannot be set in dBm ends in error.

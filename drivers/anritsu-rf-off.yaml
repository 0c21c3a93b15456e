role: analyser
title: Anritsu ShockLine, VectorStar with RF off in hold
protocol: anritsu
simulator: anritsu
three_ports: true
identity: "^ANRITSU,MS46"
commands:
  lowest_power_dbm: [-30, -25, -20, -10]
evidence:
  tested_against: circiso's simulator only, which is a VectorStar
  unconfirmed:
    - As for anritsu. SYST:HOLD:RF was seen only in public code for a VectorStar, so the power is lowered as well.

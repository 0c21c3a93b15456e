role: source
title: Keysight MXG, EXG or PSG generator
protocol: power_meter
simulator: power_meter
identity: "^[^,]*,(N51[78]\\d|E82[456]\\d)"
commands:
  fixed: {"FREQ:MODE": CW, "POW:MODE": FIX}
  neutral: {"OUTP:MOD": "OFF", "FREQ:OFFS:STAT": "OFF", "POW:OFFS": "0"}
  frequency: "SOUR:FREQ"
  power: "SOUR:POW"
  rf: "OUTP:STAT"
  # Not 0 when the output is unlevelled or its protection has tripped.
  power_fault: "STAT:QUES:POW:COND?"
  # After *OPC?, at each point.
  dwell: 10 ms
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - Whether *OPC? covers settling.
    - The power condition register is from the manuals of the PSG and the ESG.

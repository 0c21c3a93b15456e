role: source
title: R&S SGS100A or Anritsu MG369x generator
protocol: power_meter
simulator: power_meter
identity: "^[^,]*,(SGS100A|MG369\\d)"
commands:
  neutral:
    "FREQ:MODE": CW
    "POW:MODE": FIX
    "POW:OFFS": "0"
    "IQ:STAT": "OFF"
    "SOUR:PULM:STAT": "OFF"
  frequency: "FREQ"
  power: "POW"
  rf: "OUTP"
  # After *OPC?, at each point.
  dwell: 10 ms
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - The commands are from public drivers. Whether *OPC? covers settling.
    - The commands for the modes and the offset are Keysight's.
    - An unlevelled output is not seen.

role: source
title: R&S SGS100A or Anritsu MG369x generator
protocol: power_meter
simulator: power_meter
identity: "^[^,]*,(SGS100A|MG369\\d)"
commands:
  frequency: "FREQ"
  power: "POW"
  rf: "OUTP"
  # After *OPC?, at each point.
  dwell: 10 ms
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - The commands are from public drivers. Whether *OPC? covers settling.
    - An unlevelled output is not seen.

role: source
title: HP 8350B with an 83500-series plug-in
protocol: hp8757
simulator: hp8757
identity: "8350"
commands:
  # Free-running sweeps, and the square wave for AC detection.
  setup: [T1, MD1]
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - No query for the RF switch is known, so RF off is not read back.
    - An unlevelled output is not seen, since no source gives the status bits.

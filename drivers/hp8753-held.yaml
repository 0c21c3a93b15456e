role: analyser
title: HP 8753, 8719, 8720, 8722 with no RF switch
protocol: hp8753
simulator: hp8753
identity: "^(HEWLETT.PACKARD|Agilent[^,]*),(HP ?)?87(53|19|20|22)"
rf_off: held
point_counts: [3, 11, 51, 101, 201, 401, 801, 1601]
commands:
  lowest_power_dbm: [-85, -70, -65, -30, -10]
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - As for hp8753. The lowest power of each model, which is found by trying.

role: source
title: HP 8340B/8341B
protocol: hp8757
simulator: hp8757
identity: "834[01]"
commands:
  power_unit: DB
  # OS gives two bytes, and the second tells of an unlevelled or unlocked output.
  status: true
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - The identity, the queries and CS are taken from the 8350B, the status bits from the 8360's manual.
    - No query for the RF switch is known, so RF off is not read back.

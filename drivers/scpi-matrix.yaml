role: matrix
title: HP / Keysight switch unit (3499, 34970A, 34972A, 34980A)
protocol: scpi_matrix
simulator: matrix
identity: "^[^,]*,(3499|3497[02]A|34980A)"
commands:
  close: "ROUT:CLOS (@{channels})"
  # Remove this line for modules that refuse it, where closing one channel opens its bank's others.
  open: "ROUT:OPEN (@{channels})"
  closed: "ROUT:CLOS? (@{channels})"
  # After *OPC?, for relays that the unit only drives.
  settle: 30 ms
evidence:
  tested_against: circiso's simulator only, which is a 3499A
  unconfirmed:
    - The commands are from the manuals of the 34970A and 34980A and from a public driver for the 3499A.
    - The query may give the commanded state, and not that of the contacts.

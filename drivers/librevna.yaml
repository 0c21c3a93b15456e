role: analyser
title: LibreVNA (LibreVNA-GUI 1.6.1 or later)
protocol: librevna
simulator: librevna
identity: "^LibreVNA"
rf_off: held
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - The commands are from the project's guide and code; VNA:TRAC:DELETE was seen only in public code.
    - No query tells a sweep beyond the calibrated span, where correction stays on.

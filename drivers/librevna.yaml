role: analyser
title: LibreVNA (LibreVNA-GUI 1.6.1 or later)
protocol: librevna
simulator: librevna
identity: "^LibreVNA"
rf_off: held
evidence:
  tested_against: circiso's simulator only, which follows the source of LibreVNA-GUI 1.6.5
  unconfirmed:
    - A blank in the path of recall needs LibreVNA-GUI 1.6.5.

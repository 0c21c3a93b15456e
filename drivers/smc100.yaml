role: sliding_load
title: Newport SMC100 / CONEX
protocol: smc100
simulator: smc100
identity: "SMC|CONEX"
link: {write_termination: CRLF, baud: 57600, xon_xoff: true}
evidence:
  tested_against: circiso's simulator only, on a socket and a pseudo-terminal
  unconfirmed:
    - The wording of the VE reply.
    - The error bits of CONEX models, which differ; any set bit stops the run.

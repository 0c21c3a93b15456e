role: sliding_load
title: GRBL 1.1 (X axis)
protocol: grbl
simulator: grbl
identity: '^Grbl v?(1\.[1-9]|[2-9])'
link: {baud: 115200}
evidence:
  tested_against: circiso's simulator only, on a socket and a pseudo-terminal
  unconfirmed:
    - Builds other than Grbl 1.1 itself, such as grblHAL and FluidNC.
    - GRBL counts steps and cannot see a stall; only the readings show one.

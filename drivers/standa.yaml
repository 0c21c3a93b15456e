role: sliding_load
title: Standa 8SMC5
protocol: standa
simulator: standa
identity: "^XIMC"
link: {baud: 115200, stop_bits: 2}
evidence:
  tested_against: circiso's simulator, on a socket and a pseudo-terminal; the maker's library (libximc 3.1.2) homes, moves and reads that simulator
  unconfirmed:
    - Which status flags a real stall and a real limit switch set.

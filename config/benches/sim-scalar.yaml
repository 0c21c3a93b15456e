# A simulated scalar bench for X-band waveguide: an HP 8757 with its sweeper.
name: sim-scalar
analyser:
  driver: hp8757
  address: sim
fixed_load:
  vswr: 1.04
sliding_load:
  driver: smc100
  address: sim
  vswr: 1.08
  waveguide: 23x10
  travel: [0 mm, 50 mm]

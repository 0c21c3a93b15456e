# A simulated vector bench for X-band waveguide.
name: sim-vector
analyser:
  driver: planar
  address: sim
fixed_load:
  vswr: 1.04
sliding_load:
  driver: smc100
  address: sim
  vswr: 1.08
  waveguide: 23x10
  travel: [0 mm, 50 mm]

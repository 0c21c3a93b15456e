# The sign of the coil's current sets the sense of circulation, so it needs a bipolar supply.
name: X-band ferrite switch
line: waveguide
band: [8.5 GHz, 11.5 GHz]
min_isolation: 20 dB
max_vswr: 1.25
states:
  - {name: I, current: 0.4 A, soak: 50 ms, circulation: [1, 2, 3]}
  - {name: II, current: -0.4 A, soak: 50 ms, circulation: [1, 3, 2]}

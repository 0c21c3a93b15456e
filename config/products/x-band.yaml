name: X-band Y-circulator
line: waveguide
band: [8.5 GHz, 11.5 GHz]
circulation: [1, 2, 3]
min_isolation: 20 dB
max_vswr: 1.25

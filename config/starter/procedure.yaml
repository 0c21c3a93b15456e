# How to measure. Method 1 is one sweep with a fixed load (clause 5); method 2 rotates the load's
# phase (clause 6). For method 1 remove `search` and `positions`.
method: 2
search: fit                          # fit: a few positions; step: the extremes over fine steps
positions: 8
# prove_joints: true                 # scalar and manual benches: a short first, by method 2 too
# stop_at_fail: true                 # leave out the pairs after one that fails

# The sweep. Calibrate a vector analyser over the product's band with the same settings.
points: 201
power: 0 dBm
if_bandwidth: 1 kHz
averages: 1

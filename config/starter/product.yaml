# What the product spec (ТУ) says of one type of device.
name: X-band Y-circulator
# spec: ТУ 0000-000                  # its designation, for the report
# serial_pattern: 'A[0-9]{3}'        # a regular expression for the whole serial
line: waveguide                      # waveguide, coaxial or microstrip
band: [8.5 GHz, 11.5 GHz]
circulation: [1, 2, 3]               # 1→2→3→1; the other way round is [1, 3, 2]
min_isolation: 20 dB
# What else is judged; without these the verdict is of isolation alone. Also: return_loss,
# loss_flatness and group_delay, each for a band, ports, temperature or state.
limits:
  - {quantity: insertion_loss, max: 0.5 dB}
  - {quantity: vswr, max: 1.25}      # a scalar analyser cannot measure it
max_vswr: 1.25                       # no limit: the VSWR that enters method 2's error
insertion_loss: 1 dB                 # no limit: a loss beyond this is taken for a bad joint
# simple: the worst point against the limit.
# guarded: a result inside the guard band around the limit is indeterminate.
decision: simple
# probability: 0.95                  # of the stated error
# max_step: 300 MHz                  # the widest step that proves the band; by default a tenth

# A stricter limit over part of the band.
# sub_bands: [{band: [9.5 GHz, 10.5 GHz], min_isolation: 23 dB}]

# The pairs to measure and their order; by default all three.
# pairs: [2-1, 3-2, 1-3]

# Let the load-corrected result decide; the bench then needs a characterization.
# corrected: {decides: true, probability: 0.95}

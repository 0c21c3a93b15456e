# A simulated bench that needs no hands: a switch matrix, and a bipolar supply for switches.
name: sim-auto
analyser:
  driver: planar
  address: sim
fixed_load:
  vswr: 1.03
sliding_load:
  driver: smc100
  address: sim
  vswr: 1.08
  waveguide: 23x10
  travel: [0 mm, 50 mm]
bias:
  driver: kepco-bop
  address: sim
  max_voltage: 15 V
  max_current: 1 A
matrix:
  driver: scpi-matrix
  address: sim
  vswr: 1.15
  loss: 0.6 dB
  loss_error: 0.1 dB
  load_path_vswr: 1.005
  load_path_loss: 0.2 dB
  # 10n feeds port n, 11n reads it and 12n leads it to the loads: 131 fixed, 132 sliding.
  through: [104, 114]
  routes:
    - {pair: 2-1, load: fixed, close: [102, 111, 123, 131]}
    - {pair: 3-2, load: fixed, close: [103, 112, 121, 131]}
    - {pair: 1-3, load: fixed, close: [101, 113, 122, 131]}
    - {pair: 1-2, load: fixed, close: [101, 112, 123, 131]}
    - {pair: 2-3, load: fixed, close: [102, 113, 121, 131]}
    - {pair: 3-1, load: fixed, close: [103, 111, 122, 131]}
    - {pair: 2-1, load: sliding, close: [102, 111, 123, 132]}
    - {pair: 3-2, load: sliding, close: [103, 112, 121, 132]}
    - {pair: 1-3, load: sliding, close: [101, 113, 122, 132]}
    - {pair: 1-2, load: sliding, close: [101, 112, 123, 132]}
    - {pair: 2-3, load: sliding, close: [102, 113, 121, 132]}
    - {pair: 3-1, load: sliding, close: [103, 111, 122, 132]}

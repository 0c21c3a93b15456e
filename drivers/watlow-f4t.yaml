role: chamber
title: Watlow F4T
protocol: modbus_chamber
simulator: watlow_f4t
identity: "F4T|^$"
link: {baud: 38400}
# Data map 1, loop 1.
commands:
  word_order: little
  name: {register: 16, count: 15}
  units: {register: 6730, serial_register: 14080, celsius: 15, fahrenheit: 30}
  measured: {register: 2820, type: float32}
  set_point: {register: 2782, type: float32}
  lowest: {register: 2774, type: float32}
  highest: {register: 2776, type: float32}
  start: [{register: 2730, value: 10}]
  stopped: [{register: 2814, none_of: [10]}]
  # Paused, running, or waiting for a timed start.
  program: [{register: 16568, any_of: [146, 149, 1783], optional: true}]
  alarm:
    - {register: 90, any_of: [32], optional: true}
    - {register: 1356, count: 14, step: 100, none_of: [0, 12, 61, 88], optional: true}
    # The limit module of each slot: its state, its status and its input's error.
    - {register: 11250, count: 6, step: 60, any_of: [28], optional: true}
    - {register: 11264, count: 6, step: 60, any_of: [32], optional: true}
    - {register: 11288, count: 6, step: 60, none_of: [0, 61], optional: true}
evidence:
  tested_against: circiso's simulator and pymodbus's server
  unconfirmed:
    - A broken sensor is taken to put the loop out of its automatic mode.
    - The 14 alarms, the limit modules, the timed start and the start key are as Espec's own library has them.

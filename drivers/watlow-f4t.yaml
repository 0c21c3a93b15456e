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
  program: [{register: 16568, any_of: [146, 149], optional: true}]
  alarm:
    - {register: 90, any_of: [32], optional: true}
    - {register: 1356, none_of: [0, 12, 61, 88], optional: true}
    - {register: 1456, none_of: [0, 12, 61, 88], optional: true}
    - {register: 1556, none_of: [0, 12, 61, 88], optional: true}
    - {register: 1656, none_of: [0, 12, 61, 88], optional: true}
evidence:
  tested_against: circiso's simulator and pymodbus's server
  unconfirmed:
    - A broken sensor is taken to put the loop out of its automatic mode.
    - Alarms 1 to 4 are read; a chamber may use others.

role: chamber
title: Watlow F4
protocol: modbus_chamber
simulator: watlow_f4
link: {baud: 19200}
commands:
  units: {register: 901, celsius: 1, fahrenheit: 0}
  decimals: {register: 606}
  measured: {register: 100}
  set_point: {register: 300}
  lowest: {register: 602}
  highest: {register: 603}
  # Input 1 is not a temperature.
  stranger: [{register: 608, optional: true}]
  program: [{register: 200, any_of: [2, 3]}]
  sensor_failed: [{register: 101}]
evidence:
  tested_against: circiso's simulator and pymodbus's server
  unconfirmed:
    - The chamber's alarms come in by wiring and are not read; one shows as a lost temperature.

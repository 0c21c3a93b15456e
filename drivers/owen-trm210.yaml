role: chamber
title: ОВЕН ТРМ210
protocol: modbus_chamber
simulator: owen_trm210
# On a ТРМ10, register 2 is another thing.
identity: "210|^$"
link: {baud: 9600, stop_bits: 2}
commands:
  name: {register: 4096, count: 4}            # 0x1000
  decimals: {register: 514}                   # 0x0202, dP
  measured: {register: 4105, type: float32}   # 0x1009
  set_point: {register: 2}
  lowest: {register: 768}                     # 0x0300
  highest: {register: 769}
  start: [{register: 7, value: 1}]            # r-S
  stopped: [{register: 7, none_of: [1]}]
  # Bits 0 and 3 of the status, counted from either end.
  sensor_failed: [{register: 0, mask: 32769}]
  alarm: [{register: 0, mask: 4104}]
evidence:
  tested_against: circiso's simulator and pymodbus's server
  unconfirmed:
    - The text of its name, and that r-S = 1 means run.
    - From which end the status bits count; both are read. A loop break shows as a lost temperature.

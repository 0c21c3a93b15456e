role: bias
title: Keysight E36xx or Rigol DP800 supply
protocol: scpi_supply
simulator: supply
identity: "^[^,]*,(E36\\d\\d|DP8\\d\\d)"
link: {stop_bits: 2}
commands:
  # On GPIB it is an error.
  remote: {serial: "SYST:REM"}
  voltage: VOLT
  current: CURR
  output: OUTP
  measure_voltage: "MEAS:VOLT?"
  measure_current: "MEAS:CURR?"
  channel: "INST:NSEL"
  # These have no channel to select.
  single_output: "E363[234]A|E364[0-5]A|E3610\\d|DP81\\d"
evidence:
  tested_against: circiso's simulator only, which is an E3633A
  unconfirmed:
    - The commands are those of the E3633A; other models are taken to speak as it does.
    - INST:NSEL was seen only in public code.

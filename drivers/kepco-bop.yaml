role: bias
title: Kepco BOP bipolar supply
protocol: scpi_supply
simulator: kepco_bop
identity: "^KEPCO,.*(BOP|BIT)"
commands:
  remote: {socket: "SYST:REM 1"}
  bipolar: true
  current_mode: ["FUNC:MODE CURR"]
  voltage_mode: ["FUNC:MODE VOLT"]
  voltage: VOLT
  current: CURR
  output: OUTP
  measure_voltage: "MEAS:VOLT?"
  measure_current: "MEAS:CURR?"
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - The commands are from PyMeasure's driver for the BIT 4886 card, the identity from public code.
    - That a positive limit holds for both polarities.

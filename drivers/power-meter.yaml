role: analyser
title: Keysight EPM power meter (E4418B, E4419B, N1913A, N1914A)
protocol: power_meter
simulator: power_meter
source: keysight-generator
identity: "^[^,]*,(E441[89][AB]|EPM-44[12]A|N191[34]A),"
commands:
  fixed:
    "INIT:CONT": "OFF"
    "TRIG:SOUR": IMM
    # A reading then waits until the filter has settled.
    "TRIG:DEL:AUTO": "ON"
    # Noise can be negative, which has no value in dBm.
    "UNIT:POW": W
    "SENS:AVER:COUN:AUTO": "OFF"
    "SENS:AVER:STAT": "ON"
  neutral: {"SENS:CORR:GAIN2:STAT": "OFF"}
  average_count: "SENS:AVER:COUN"
  frequency: "SENS:FREQ"
  read: "READ?"
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - The commands are from a digest of the E4418B's manual; the N1913A and N1914A are taken to speak as it does.
    - UNIT:POW W and the offset's switch were seen only in public code.

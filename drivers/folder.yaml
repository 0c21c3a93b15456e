role: analyser
title: Analyser that saves files into a folder
protocol: folder
rf_off: by_hand
evidence:
  tested_against: files of circiso's simulated operator and of scikit-rf
  unconfirmed:
    - A file does not show the calibration, the power, trace maths or a time gate.

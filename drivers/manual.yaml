role: sliding_load
title: Short with a micrometer
protocol: manual_short
evidence:
  tested_against: the simulated operator

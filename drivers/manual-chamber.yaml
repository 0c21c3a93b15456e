role: chamber
title: Chamber that is set and read by hand
protocol: manual_chamber
evidence:
  tested_against: the simulated operator

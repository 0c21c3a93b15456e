role: analyser
title: HP / Agilent 8753, 8719, 8720, 8722
protocol: hp8753
simulator: hp8753
identity: "^(HEWLETT.PACKARD|Agilent[^,]*),(HP ?)?87(53|19|20|22)"
point_counts: [3, 11, 51, 101, 201, 401, 801, 1601]
evidence:
  tested_against: circiso's simulator only, directly and behind a simulated Prologix adapter
  unconfirmed:
    - SOUP is confirmed for the 8753E alone. The error queue's empty reply and DISPDATA were seen only in public code.
    - CWTIME and POWS, and the 8720B's name without its maker, were seen only in public code.
    - Port extensions and external triggering are left as they are found.

role: analyser
title: HP 8757C/D/E
protocol: hp8757
simulator: hp8757
source: hp8350
identity: "8757"
commands:
  # The detector behind the device: A or B.
  input: B
  # AC detection, with the modulator drive on. For DC detection: [DM0, MD0].
  detection: [DM1, MD1]
  # The sweeper's own address on the System Interface, not the one that the computer uses.
  sweeper_address: 19
  # free: wait two sweeps, then read. hold: take one sweep with SW2 and TS1.
  sweep: free
  # Around each passthrough, and for the retrace of each sweep.
  pause: 0.1 s
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - The codes are from a digest of the manual and from two public drivers.
    - That addressing the analyser ends passthrough, and that SO0 switches smoothing off.
    - The order of SW2, TS1, OD and SW1, used only with sweep set to hold.
    - The status bytes are not read, since no source gives their bits.

# The instruments and loads of one station. Those with `address: sim` are simulated.
# For a real bench replace every `sim` with a VISA address, then run `circiso check`:
#   TCPIP0::127.0.0.1::5025::SOCKET   an analyser's program on this computer, socket server on
#   ASRL3::INSTR                      COM3
#   GPIB0::16::INSTR                  GPIB, with `visa: "@ivi"` for the vendor's VISA
name: bench-1

# For the reports (ISO/IEC 17025, 7.8).
# laboratory:
#   name: Test laboratory
#   address: Street, town
#   customer: The customer and its address
#   approver: Name
#   approver_post: Head of the laboratory
#   report_prefix: TL-

analyser:
  # planar, keysight-ena, keysight-pna, rs-znb, hp8753, librevna, anritsu; saved files: folder;
  # scalar: hp8757, power-meter; read by eye: manual
  driver: planar
  address: sim
  # serial: "00000000"
  # verified_until: 2030-06-01       # the last day of its verification (4.2.1)
  # certificate: "000000"            # the number of that verification
  # ports: [1, 2]                    # the one that feeds the device, the one that reads it
  # Its own errors after calibration. Replace these with the figures of its data sheet.
  error: {offset: 0.1 dB, slope: 0.01}  # if left out, 0.5 dB + 0.05 of the reading
  directivity: 46 dB
  port_match: 40 dB

# For method 1.
fixed_load:
  vswr: 1.04
  # serial: "00000000"
  # verified_until: 2030-06-01

# For method 2: a sliding short behind a pad. Remove the section if there is none.
sliding_load:
  driver: smc100                     # smc100, grbl, standa; with a micrometer: manual
  address: sim
  vswr: 1.065                        # the rotating part, at most
  # measured_vswr: 1.06              # the same as measured, if it is known
  residual_vswr: 1.01                # the pad's own reflection, at most
  waveguide: 23x10                   # or WR90; leave out for a coaxial air line
  travel: [0 mm, 50 mm]
  # serial: "00000000"
  # verified_until: 2030-06-01

# A scalar analyser or a meter, by method 1: read each connection with a short on its free port
# first. Without that, a loose joint reads as isolation.
prove_joints: true

# Adapters that are outside the calibration (4.3.4).
# adapters: {vswr: 1.15, loss: 0.4 dB, loss_error: 0.1 dB}

# The output of `circiso characterize`; it adds load-corrected results.
# characterization: loads.json

# Only for `address: sim`: joints, loads and analyser are as far off as this file allows.
simulation:
  imperfect: true

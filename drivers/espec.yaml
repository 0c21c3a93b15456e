role: chamber
title: Espec P300 or SCP-220
protocol: espec
simulator: espec
# The reply to TYPE?: sensors, controller and highest temperature.
identity: "^\\w+,.+,\\s*\\d+(\\.\\d+)?$"
link: {write_termination: CRLF, baud: 19200}
evidence:
  tested_against: circiso's simulator only
  unconfirmed:
    - What a chamber reads with a broken sensor; it is taken to raise an alarm.
    - The wording of the ROM? reply.

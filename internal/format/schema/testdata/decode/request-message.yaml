required:
  account-id: bob
  message-id: abcd-01
  message-kind: confdb-read
  devices: [1.pi.acme]
  valid-since: 2024-05-01T12:00:00Z
  valid-until: 2024-05-01T12:00:00Z
  timestamp: 2024-05-01T12:00:00Z
  body: hello
optional: {assumes: [snapd2.70 or so, isa-riscv64-, snapd0, some-feature]}
accepted:
  - {message-id: abcdefghABCDEFGH}
refused:
  message-id is "abc": {message-id: abc}
  message-id is "abcd-00": {message-id: abcd-00}
  message-id is "abcd-": {message-id: abcd-}
  message-kind is "a1": {message-kind: a1}
  devices[1] repeats the device: {devices: [1.pi.acme, 1.pi.acme]}
  assumes[0] is "isa-riscv64": {assumes: [isa-riscv64]}
  assumes[0] is "isa--x": {assumes: [isa--x]}
  assumes[0] is "snapd0.1": {assumes: [snapd0.1]}
  valid-until is "0001: {valid-until: 0001-01-01T00:00:00Z}

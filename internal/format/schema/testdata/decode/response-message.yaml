required: {account-id: bob, message-id: abcd, device: 1.pi.acme, status: success, timestamp: 2024-05-01T12:00:00Z}
accepted:
  - {status: unauthorized}
refused:
  status is "ok": {status: ok}
  device is "1.pi.A": {device: 1.pi.A}

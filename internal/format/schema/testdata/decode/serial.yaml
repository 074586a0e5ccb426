required: {brand-id: acme, model: pi, serial: any thing, device-key: $KEY, device-key-sha3-384: $KEYID, timestamp: 2024-05-01T12:00:00Z}
accepted:
  - {authority-id: generic, body: "not: [yaml"}
refused:
  brand-id is "A": {brand-id: A}
  device-key cannot be read: {device-key: AAAA}
  device-key-sha3-384 is "$DIGEST": {device-key-sha3-384: $DIGEST}

required: {public-key-sha3-384: $KEYID, account-id: acme, name: default, since: 2024-05-01T12:00:00Z, body: $KEY}
optional: {until: 2025-05-01T12:00:00Z}
accepted:
  - {constraints: ignored}
refused:
  authority-id is not allowed: {authority-id: acme}
  until is "2020: {until: 2020-01-01T00:00:00Z}

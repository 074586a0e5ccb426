required: {brand-id: Any Brand, model: pi, request-id: r, device-key: $KEY}
optional: {serial: ""}
accepted:
  - {serial: a/b}
refused:
  sign-key-sha3-384 is "$DIGEST": {sign-key-sha3-384: $DIGEST}

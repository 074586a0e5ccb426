required: {brand-id: acme, model: pi, serial: 1, nonce: n, timestamp: 2024-05-01T12:00:00Z}
accepted:
  - {brand-id: Any Brand}
refused:
  model is "Pi": {model: Pi}
  nonce is empty: {nonce: ""}

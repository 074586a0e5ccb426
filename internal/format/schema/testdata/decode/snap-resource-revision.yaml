required:
  {snap-id: x, resource-name: aa, resource-sha3-384: $DIGEST, resource-size: 1, resource-revision: 4, developer-id: bob, timestamp: 2024-05-01T12:00:00Z}
optional: {provenance: Own}
accepted:
  - {snap-revision: ignored}
refused:
  resource-sha3-384 is "abc": {resource-sha3-384: abc}
  integrity[0].version is missing: {integrity: [{type: dm-verity}]}

required: {snap-sha3-384: $DIGEST, snap-id: x, grade: stable, snap-size: 0, timestamp: 2024-05-01T12:00:00Z}
accepted:
  - {developer-id: [ignored]}
refused:
  snap-size is "+1": {snap-size: "+1"}
  snap-sha3-384 is "abc": {snap-sha3-384: abc}
warned:
  grade is "beta", but is documented as devel or stable: {grade: beta}

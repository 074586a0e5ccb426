required: {snap-sha3-384: $DIGEST, snap-id: x, snap-size: 1, snap-revision: 9, developer-id: bob, timestamp: 2024-05-01T12:00:00Z}
optional:
  provenance: Own
  integrity: [{type: dm-verity, version: 1, hash-algorithm: sha256, data-block-size: 4096, hash-block-size: 0, digest: $DIGEST, salt: $DIGEST}]
accepted:
  - {provenance: global-upload}
refused:
  provenance is empty: {provenance: ""}
  provenance is "a_b": {provenance: a_b}
  snap-revision is "0": {snap-revision: 0}
  integrity[0].type: {integrity: [{type: md5}]}
  integrity[0].version: {integrity: [{type: dm-verity, version: 2}]}
  integrity[0].salt: {integrity: [{type: dm-verity, version: 1, hash-algorithm: sha256, data-block-size: 4096, hash-block-size: 0, digest: $DIGEST, salt: ab}]}

required: {snap-id: x, resource-name: aa, resource-revision: 4, snap-revision: 9, developer-id: bob, timestamp: 2024-05-01T12:00:00Z}
optional: {provenance: Own}
accepted:
  - {integrity: ignored}
refused:
  resource-name is "a": {resource-name: a}
  resource-revision is "0": {resource-revision: 0}
  snap-revision is "0": {snap-revision: 0}

required: {series: 16, snap-id: x, approved-snap-id: y, approved-snap-revision: 3, timestamp: 2024-05-01T12:00:00Z}
optional: {revoked: true}
accepted:
  - {approved-snap-revision: "+3"}
refused:
  approved-snap-revision is "0": {approved-snap-revision: 0}
  revoked is "True": {revoked: "True"}

required:
  series: 16
  brand-id: bob
  model: pi
  system-label: "20240501"
  artifact-sha3-384: $DIGEST
  snaps: [{name: pi, id: $ID1, revision: 3, components: [{name: aa, revision: 1}]}]
  timestamp: 2024-05-01T12:00:00Z
accepted:
  - {snaps: [{name: local, components: [{name: aa}]}, {name: other}]}
refused:
  system-label is "A": {system-label: A}
  snaps[0].revision is missing: {snaps: [{name: pi, id: $ID1}]}
  snaps[0].revision is not allowed: {snaps: [{name: pi, revision: 1}]}
  snaps[1] repeats the name: {snaps: [{name: pi}, {name: pi}]}
  snaps[1] repeats the id: {snaps: [{name: pi, id: $ID1, revision: 1}, {name: pj, id: $ID1, revision: 1}]}
  snaps[0].components[1] repeats the name: {snaps: [{name: pi, components: [{name: aa}, {name: aa}]}]}
  snaps[0].components[0].revision is not allowed: {snaps: [{name: pi, components: [{name: aa, revision: 1}]}]}
  snaps[0].components[0].revision is missing: {snaps: [{name: pi, id: $ID1, revision: 1, components: [{name: aa}]}]}

required: {series: 16, account-id: acme, name: base, sequence: 1, snaps: [{name: pi, id: $ID1}], timestamp: 2024-05-01T12:00:00Z}
accepted:
  - {snaps: [{name: pi, id: $ID1, presence: "", components: {aa: "", bb: {presence: optional}}}]}
  - {snaps: [{name: pi, id: $ID1, revision: 2, components: {aa: invalid, bb: {presence: "", revision: 3}}}]}
refused:
  account-id is "bob": {account-id: bob}
  snaps[0].id is missing: {snaps: [{name: pi}]}
  snaps[1] repeats the name: {snaps: [{name: pi, id: $ID1}, {name: pi, id: $ID2}]}
  snaps[1] repeats the id: {snaps: [{name: pi, id: $ID1}, {name: pj, id: $ID1}]}
  snaps[0].revision is not allowed: {snaps: [{name: pi, id: $ID1, presence: invalid, revision: 1}]}
  snaps[0].components.aa.presence is missing: {snaps: [{name: pi, id: $ID1, revision: 1, components: {aa: {revision: 1}}}]}
  snaps[0].components.aa.revision is missing: {snaps: [{name: pi, id: $ID1, revision: 1, components: {aa: required}}]}
  snaps[0].components.aa.revision is not allowed, because:
    {snaps: [{name: pi, id: $ID1, components: {aa: {presence: required, revision: 1}}}]}
  snaps[0].components.aa.revision is not allowed with presence invalid:
    {snaps: [{name: pi, id: $ID1, revision: 1, components: {aa: {presence: invalid, revision: 1}}}]}

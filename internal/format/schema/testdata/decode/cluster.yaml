required: {cluster-id: c, sequence: 1}
optional:
  devices: [{id: 1, device: "A:1.Pi-4.acme", addresses: [anything]}]
  subclusters: [{name: a, snaps: [{state: clustered, instance: db_0, channel: stable/fix}]}]
accepted:
  - {subclusters: [{name: a, devices: ["+1"], snaps: [{state: removed, instance: db, channel: stable/edge/fix}]}]}
refused:
  sequence is "0": {sequence: 0}
  devices[1] repeats the id "1": {devices: [{id: 1, device: a.b.cd}, {id: "+1", device: a.b.cd}]}
  devices[0].device is "a.b": {devices: [{id: 1, device: a.b}]}
  subclusters[1] repeats the name: {subclusters: [{name: a}, {name: a}]}
  subclusters[0].devices[1] is "2": {subclusters: [{name: a, devices: [1, 2]}]}
  subclusters[0].snaps[0].state: {subclusters: [{name: a, snaps: [{state: up, instance: db, channel: edge}]}]}
  subclusters[0].snaps[0].instance: {subclusters: [{name: a, snaps: [{state: removed, instance: db_, channel: edge}]}]}
  subclusters[0].snaps[0].channel: {subclusters: [{name: a, snaps: [{state: removed, instance: db, channel: 2/fix}]}]}
  subclusters[0].snaps[0].channel: {subclusters: [{name: a, snaps: [{state: removed, instance: db, channel: 2/edge/a/b}]}]}

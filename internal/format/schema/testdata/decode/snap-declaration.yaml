required: {series: 16, snap-id: $ID1, snap-name: hello, publisher-id: acme, timestamp: 2024-05-01T12:00:00Z}
optional:
  format: 1
  refresh-control: [x]
  plugs: {camera: {allow-auto-connection: true}}
  auto-aliases: [hi.there_1]
  aliases: [{name: hi, target: Hello}]
  revision-authority: [{account-id: acme, provenance: [Own], min-revision: 2, max-revision: 2, on-model: [acme/Pi]}]
accepted:
  - {snap-name: ""}
refused:
  auto-aliases[0] is ".hi": {auto-aliases: [.hi]}
  aliases[1] repeats the name: {aliases: [{name: a, target: a}, {name: a, target: b}]}
  aliases[0].target is "a.b": {aliases: [{name: a, target: a.b}]}
  revision-authority[0].provenance is missing: {revision-authority: [{account-id: acme}]}
  revision-authority[0].max-revision is "1": {revision-authority: [{account-id: acme, provenance: [p], min-revision: 2, max-revision: 1}]}
  revision-authority[0].on-store[0]: {revision-authority: [{account-id: acme, provenance: [p], on-store: [a b]}]}
  plugs.camera.allow-connection is "maybe": {plugs: {camera: {allow-connection: maybe}}}
warned:
  a plug or slot rule needs format 1: {format: ~}
  plug-names or slot-names needs format 4: {plugs: {camera: {allow-connection: {plug-names: [a]}}}}
  snap-id is "x": {snap-id: x}
  snap-name is "Hello": {snap-name: Hello}

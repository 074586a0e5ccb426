required:
  series: 16
  brand-id: acme
  model: pi
  architecture: arm64
  base: core24
  snaps: [&k {name: pi-kernel, id: $ID1, type: kernel, default-channel: 24/beta}, &g {name: pi, id: $ID2, type: gadget}]
  timestamp: 2024-05-01T12:00:00Z
optional: {grade: secured, storage-safety: encrypted}
accepted:
  - {grade: "", storage-safety: prefer-unencrypted}
  - {grade: dangerous, base: own-base, snaps: [*k, *g, {name: local}, {name: other}]}
  - {base: own-base, snaps: [*k, *g, {name: own-base, id: $ID3, type: base, presence: ""}]}
  - {base: snapd, snaps: [*k, *g, {name: snapd, id: $ID3, type: snapd, components: {aa: {presence: required, modes: [ephemeral]}}}]}
  - {snaps: [*k, *g, {name: app, id: $ID3, type: "", modes: [recover], default-channel: "20", components: {aa: optional}}]}
  - {classic: true, distribution: ubuntu, snaps: [{name: app, id: $ID3, classic: true, modes: [run]}]}
  - {classic: true, distribution: ubuntu, snaps: [*g]}
refused:
  gadget is not allowed: {gadget: pi}
  kernel is not allowed: {kernel: pi}
  required-snaps is not allowed: {required-snaps: [hello]}
  distribution is not allowed: {distribution: ubuntu}
  distribution is missing: {classic: true}
  grade is "high": {grade: high}
  storage-safety is "prefer-encrypted": {storage-safety: prefer-encrypted}
  base is "own-base": {base: own-base}
  base is "pi": {base: pi}
  snaps must list a snap of type kernel: {snaps: [*g]}
  snaps lists a kernel: {classic: true, distribution: ubuntu, snaps: [*k]}
  snaps[2] repeats the name: {snaps: [*k, *g, {name: pi, id: $ID3}]}
  snaps[2] repeats the id: {snaps: [*k, *g, {name: app, id: $ID1}]}
  snaps[2] repeats the type: {snaps: [*k, *g, {name: app, id: $ID3, type: kernel}]}
  snaps[2].id is missing: {snaps: [*k, *g, {name: app}]}
  snaps[2].type is missing: {snaps: [*k, *g, {name: core24, id: $ID3}]}
  snaps[2].presence is not allowed: {snaps: [*k, *g, {name: core24, id: $ID3, type: base, presence: required}]}
  snaps[2].modes is not allowed: {snaps: [*k, *g, {name: snapd, id: $ID3, type: snapd, modes: [run]}]}
  snaps[2].modes[0] is "r": {snaps: [*k, *g, {name: app, id: $ID3, modes: [r]}]}
  snaps[2].default-channel is "stable": {snaps: [*k, *g, {name: app, id: $ID3, default-channel: stable}]}
  snaps[2].default-channel is "edge/x": {snaps: [*k, *g, {name: app, id: $ID3, default-channel: edge/x}]}
  snaps[2].classic can be true only in a classic model: {snaps: [*k, *g, {name: app, id: $ID3, classic: true}]}
  snaps[0].classic can be true only for a snap of type app:
    {classic: true, distribution: ubuntu, snaps: [{name: app, id: $ID3, type: base, classic: true}]}
  snaps[0].classic can be true only for a snap whose one mode:
    {classic: true, distribution: ubuntu, snaps: [{name: app, id: $ID3, classic: true, modes: [run, run]}]}
  snaps[2].components.a is not named: {snaps: [*k, *g, {name: app, id: $ID3, components: {a: required}}]}
  snaps[2].components.aa is empty: {snaps: [*k, *g, {name: app, id: $ID3, components: {aa: ""}}]}
  snaps[2].components.aa.extra is not allowed: {snaps: [*k, *g, {name: app, id: $ID3, components: {aa: {presence: required, extra: x}}}]}
  snaps[2].components.aa.modes[0] is "recover":
    {snaps: [*k, *g, {name: app, id: $ID3, components: {aa: {presence: required, modes: [recover]}}}]}

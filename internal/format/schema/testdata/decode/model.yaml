required: {series: 16, brand-id: acme, model: pi-4, architecture: arm64, gadget: pi=18, kernel: pi-kernel, timestamp: 2024-05-01T12:00:00Z}
optional:
  base: core18
  classic: false
  store: ""
  display-name: Pi
  required-snaps: [hello]
  serial-authority: [generic]
  preseed-authority: [bob]
  validation-sets: [{name: base, mode: enforce, sequence: 2}, {name: base, account-id: bob, mode: prefer-enforce}]
accepted:
  - {base: "", gadget: pi=, system-user-authority: "*"}
  - {system-user-authority: [bob]}
  - {classic: true, architecture: ~, gadget: ~, kernel: ~, base: ~}
refused:
  brand-id is "bob", but must be the same as authority-id: {brand-id: bob}
  model is "Pi": {model: Pi}
  classic is "yes": {classic: "yes"}
  kernel is "pi=edge": {kernel: pi=edge}
  gadget is "pi=18/edge": {gadget: pi=18/edge}
  required-snaps[1] is "Hello": {required-snaps: [hello, Hello]}
  system-user-authority is "bob": {system-user-authority: bob}
  serial-authority is "*": {serial-authority: "*"}
  grade is not allowed: {grade: signed}
  storage-safety is not allowed: {storage-safety: encrypted}
  distribution is not allowed: {classic: true, kernel: ~, base: ~, distribution: ubuntu}
  kernel is not allowed: {classic: true}
  base is not allowed: {classic: true, kernel: ~}
  validation-sets[0].mode is missing: {validation-sets: [{name: a}]}
  validation-sets[1] repeats the validation set "acme/a":
    validation-sets: [{name: a, mode: enforce}, {name: a, account-id: acme, mode: enforce}]

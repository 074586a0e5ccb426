required: {brand-id: acme, model: pi, serial: "A+1"}
optional:
  groups: [{operators: [bob], authentications: [store, operator-key], views: [acme/net/wifi]}]
accepted:
  - {serial: "a:b-c"}
refused:
  serial is "a--b": {serial: a--b}
  groups[0].operators is missing: {groups: [{authentications: [store], views: [acme/a/b]}]}
  groups[0].authentications[0]: {groups: [{operators: [bob], authentications: [password], views: [acme/a/b]}]}
  groups[0].views[0]: {groups: [{operators: [bob], authentications: [store], views: [acme/a]}]}

required: {public-key-sha3-384: $KEYID, account-id: acme, since: 2024-05-01T12:00:00Z, body: $KEY}
optional: {name: 1st-key, until: 2025-05-01T12:00:00Z, format: 1, constraints: [{headers: {type: model}}]}
accepted:
  - {until: 2024-05-01T14:00:00+02:00}
  - {until: 0001-01-01T00:00:00Z}
  - {constraints: [{headers: {type: no-such-type, a: $MISSING, b: [x, {c: "a)(b"}]}}]}
refused:
  public-key-sha3-384 is "$DIGEST", but must be $KEYID: {public-key-sha3-384: $DIGEST}
  body cannot be read as a public key: {body: AAAA}
  name is "12": {name: 12}
  until is "2024-05-01T11:59:59Z": {until: 2024-05-01T11:59:59Z}
  constraints[0].headers is missing: {constraints: [{other: x}]}
  constraints[0].headers.type is missing: {constraints: [{headers: {model: x}}]}
  constraints[0].headers.type is "a|b": {constraints: [{headers: {type: a|b}}]}
  constraints[0].headers.type is a list: {constraints: [{headers: {type: [a]}}]}
  constraints[0].headers.a is "$SLOT(a)": {constraints: [{headers: {type: model, a: $SLOT(a)}}]}
  constraints[0].headers.a is "(": {constraints: [{headers: {type: model, a: (}}]}
warned:
  name is missing: {name: ~}
  constraints needs format 1: {format: ~}

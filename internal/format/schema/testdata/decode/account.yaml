required: {account-id: acme, display-name: Acme, validation: unproven, timestamp: 2024-05-01T12:00:00Z}
optional: {username: acme, revision: 3, format: 0}
accepted:
  - {username: "", unknown: [x], body: anything}
  - {revision: "+05", format: "-0"}
  - {validation: certified}
refused:
  display-name is empty: {display-name: ""}
  account-id is "a/b": {account-id: a/b}
  authority-id is empty: {authority-id: ""}
  revision is "05": {revision: "05"}
  format is "-1": {format: -1}
  sign-key-sha3-384 is "short": {sign-key-sha3-384: short}
  timestamp is "2024-05-01": {timestamp: 2024-05-01}
warned:
  validation is "famous", but is documented as: {validation: famous}
  account-id is "A B": {account-id: A B}
  format 1 is above the highest supported, 0: {format: 1}

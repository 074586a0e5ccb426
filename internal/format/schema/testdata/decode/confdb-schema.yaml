required:
  account-id: acme
  name: net
  views: {wifi: {rules: [{storage: ssid}]}}
  timestamp: 2024-05-01T12:00:00Z
  body: |-
    {
      "storage": {
        "schema": {
          "ssid": "string"
        }
      }
    }
optional: {summary: Networks}
accepted:
  - {account-id: system, authority-id: canonical}
refused:
  authority-id is "acme", but must be "canonical": {account-id: system}
  account-id is "bob": {account-id: bob}
  name is "1a": {name: 1a}
  views.wifi.rules[0].storage gives the path "psk": {views: {wifi: {rules: [{storage: psk}]}}}

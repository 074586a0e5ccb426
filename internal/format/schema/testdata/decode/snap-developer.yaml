required: {snap-id: x, publisher-id: acme}
optional:
  developers: [&open {developer-id: bob, since: 2024-05-01T12:00:00Z}]
accepted:
  - {developers: [*open, *open, {developer-id: bob, since: 2024-05-01T12:00:00Z, until: 0001-01-01T00:00:00Z}]}
  - {developers: [*open, &revoked {developer-id: eve, since: 2024-05-01T12:00:00Z, until: 2024-05-01T13:00:00+01:00}]}
refused:
  developers[0].until is "2020: {developers: [{developer-id: bob, since: 2024-05-01T12:00:00Z, until: 2020-01-01T00:00:00Z}]}
  developers[1] is a second entry for "eve": {developers: [*revoked, &eve {developer-id: eve, since: 2025-01-01T00:00:00Z}]}
  developers[1] is a second entry for "eve": {developers: [*eve, *revoked]}

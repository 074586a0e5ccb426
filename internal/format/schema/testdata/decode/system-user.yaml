required: {brand-id: acme, email: jo@example.com, username: jo, since: 2024-02-29T00:00:00Z, until: 2025-03-01T00:00:00Z}
optional: {series: [16], name: "", ssh-keys: [x], password: $6$salt$hash, force-password-change: false, user-presence: ""}
accepted:
  - {email: Jo <jo@example.com>, password: ""}
  - {password: x$+07$rounds=5000$a./$b, force-password-change: true}
  - {password: $6$any option$salt$hash}
  - {models: [pi], until: 2099-01-01T00:00:00Z}
  - {format: 2, models: [pi], serials: [1, 2], user-presence: until-expiration}
refused:
  email is "jo": {email: jo}
  username is "-jo": {username: -jo}
  until is "2025-03-01T00:00:01Z", but must be at most a year: {until: 2025-03-01T00:00:01Z}
  until is "2020: {until: 2020-01-01T00:00:00Z}
  serials needs format 1: {models: [pi], serials: [1]}
  serials needs exactly one item in models, not 2: {format: 1, models: [a, b], serials: [1]}
  user-presence needs format 2: {format: 1, user-presence: until-expiration}
  user-presence is "always": {format: 2, user-presence: always}
  force-password-change can be true only: {password: "", force-password-change: true}
  password is not a hash: {password: hunter2}
  password needs a hash whose id: {password: $5$salt$hash}
  password needs a hash with 5000: {password: $6$rounds=4999$salt$hash}
  password needs a hash with 5000: {password: $6$rounds=1000000000$salt$hash}
  password needs a salt: {password: $6$rounds=5000$hash}
  password needs a salt: {password: $6$option$salt$hash$more}
warned:
  authority-id is not the brand: {authority-id: bob}

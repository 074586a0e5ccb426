required:
  issuer-id: acme
  manufacturer: Acme Ltd
  hardware-name: Pi-4
  hardware-id: "1"
  hardware-id-key: MCowBQYDK2VwAyEAAAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=
  hardware-id-key-sha3-384: sWiH4ftSkS2LJsGsK4kzvw9qXg8PbPHCVZzFQf1ddoXwzspUDqeQUYYCfFJT6cC0
accepted:
  - hardware-id-key: "MCowBQYDK2VwAyEAAAECAwQFBgcICQoL\nDA0ODxAREhMUFRYXGBkaGxwdHh8="
    hardware-id-key-sha3-384: awUKU6bm7t_nonJ-q5DLgvlpsHbSk_EAbBl3MjHcKbe82bDlUnjmTHekucWC0drA
refused:
  hardware-id-key-sha3-384 is: {hardware-id-key: "MCowBQYDK2VwAyEAAAECAwQFBgcICQoL\nDA0ODxAREhMUFRYXGBkaGxwdHh8="}
  hardware-id-key is "AAAA": {hardware-id-key: AAAA}
  hardware-name is "Pi 4": {hardware-name: Pi 4}
  issuer-id is "bob": {issuer-id: bob}

summary: The daemon runs as its own user, with no capabilities and no network
execute: ./test

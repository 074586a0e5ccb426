summary: The socket starts the daemon, which exits when idle and comes back with its data
execute: ./test

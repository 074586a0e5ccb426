summary: A file that cannot reach the daemon is imported once it can
execute: ./test

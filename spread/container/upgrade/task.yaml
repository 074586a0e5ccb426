summary: An upgrade from the last release keeps its database, settings and accounts
execute: ./test

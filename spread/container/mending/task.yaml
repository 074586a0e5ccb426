summary: The daemon mends harmless damage inside its sandbox, and root recovers the rest for it
execute: ./test

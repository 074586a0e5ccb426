summary: The page on letting a technician in, and shutting one out
execute: ./test

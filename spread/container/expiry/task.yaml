summary: The timer removes an account whose time is up, even while it is in use, and no other
execute: ./test

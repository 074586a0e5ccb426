summary: With two drop-ins the real snap command creates an account, and taking them away loses nothing
execute: ./test

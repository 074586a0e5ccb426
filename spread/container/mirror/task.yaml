summary: The mirror unit serves on loopback, as a user who is no admin
execute: ./test

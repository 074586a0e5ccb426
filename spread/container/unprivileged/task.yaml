summary: Anyone may read, but only admins write or see system users
execute: ./test

summary: A vfat stick creates its user only once the operator allows it, and the user can log in
execute: ./test

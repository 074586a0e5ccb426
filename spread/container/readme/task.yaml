summary: The README's five steps end in a login
execute: ./test

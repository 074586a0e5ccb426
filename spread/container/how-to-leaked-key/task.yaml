summary: The page on surviving a leaked key
execute: ./test

summary: The page on installing, from the package and from source
execute: ./test

summary: The page on feeding a fleet through a stick and a mirror
execute: ./test

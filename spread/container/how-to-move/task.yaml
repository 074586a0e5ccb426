summary: The page on moving from snapd, and going back
execute: ./test

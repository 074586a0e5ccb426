summary: The page on backing up, recovering and restoring
execute: ./test

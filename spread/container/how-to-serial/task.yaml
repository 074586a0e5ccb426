summary: The page on giving a device a serial, proving it and replacing its key
execute: ./test

summary: The page on carrying a snap to a device with no network
execute: ./test

summary: A healthy daemon feeds the watchdog, and a hung one is replaced
execute: ./test

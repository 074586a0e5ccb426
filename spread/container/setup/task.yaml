summary: setup makes the sandboxed daemon trust a root, and commands read the settings as the units do
execute: ./test

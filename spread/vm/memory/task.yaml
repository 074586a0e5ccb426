summary: A device of 256 MB refuses input that is built to exhaust it, and then takes a real stick
execute: ./test

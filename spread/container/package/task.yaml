summary: The package turns on what it should and no more, and upgrade, removal and purge keep the data
execute: ./test

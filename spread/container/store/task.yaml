summary: The store drop-in and the refresh timer reach a store, also beside the other drop-ins
execute: ./test

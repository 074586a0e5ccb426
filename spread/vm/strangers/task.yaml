summary: A damaged stick, an expired one, or one for another brand, model or serial creates nobody
execute: ./test

summary: One stick ends the session of a thief who had the brand key, and lets a technician in
execute: ./test

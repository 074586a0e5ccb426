summary: The five steps of the tutorial, as it prints them, end in an ssh login from a USB stick
execute: ./test

summary: exfat, ext4, iso9660 and a second partition are imported, and left unchanged and unmounted
execute: ./test

summary: A device that boots with the stick in creates the user
execute: |
  if [ "$SPREAD_REBOOT" = 0 ]; then
    ./before-reboot
    REBOOT
  fi
  ./test

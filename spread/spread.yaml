# As root: make system-test-files; cd spread; ../tests/debian/offline spread container:
# Both systems answer on one port, so run one backend at a time.
project: assertd
reroot: ..
path: /home/project
include: [spread, tests/debian, .cache/snapd/usr/bin/snap, .cache/system-test/payload]
kill-timeout: 10m

backends:
  container:
    type: adhoc
    allocate: |
      spread/host/system container up || FATAL "the container did not boot"
      ADDRESS 127.0.0.1:2222
    discard: spread/host/system container down
    systems:
      - debian-12: {username: root, password: test}
  vm:
    type: adhoc
    allocate: |
      spread/host/system vm up || FATAL "the VM did not boot"
      ADDRESS 127.0.0.1:2222
    discard: spread/host/system vm down
    systems:
      - debian-12: {username: root, password: test}

prepare: |
  "$SPREAD_PATH"/spread/guest/install
prepare-each: |
  "$SPREAD_PATH"/spread/guest/reset
debug-each: |
  "$SPREAD_PATH"/spread/guest/logs

suites:
  spread/container/:
    summary: The package and its units under systemd
    backends: [container]
  spread/vm/:
    summary: Removable media, with a real kernel and udev
    backends: [vm]

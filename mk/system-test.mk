SYSTEM = .cache/system-test

.PHONY: system-test system-test-files system-test-tree system-test-payload

# Needs root on Debian for amd64. TASKS picks some, as in TASKS='container/package vm/boot'.
system-test: system-test-files
	spread/host/run $(TASKS)

# All that spread needs too. The tree mostly waits for apt, so it is built beside the rest.
system-test-files:
	@test "$$(id -u)" = 0 || { echo "the system tests need root" >&2; exit 1; }
	$(MAKE) --no-print-directory -j 2 system-test-tree system-test-payload

system-test-tree:
	spread/host/make-tree $(SYSTEM)

system-test-payload: build deb released
	tests/debian/fetch
	rm -rf $(SYSTEM)/payload
	install -D -m 644 $(DEB) $(SYSTEM)/payload/assertd.deb
	[ ! -e $(RELEASED)/assertd.deb ] || install -m 644 $(RELEASED)/assertd.deb $(SYSTEM)/payload/released.deb
	tar --create --file $(SYSTEM)/payload/clone.tar --exclude=./.git --exclude=./.cache --exclude=./dist .
	$(BUILD) -o $(SYSTEM)/payload/ ./spread/fixtures ./spread/store
	cd $(SYSTEM)/payload && ssh-keygen -q -t ed25519 -N '' -C technician -f key && ./fixtures . "$$(cat key.pub)"

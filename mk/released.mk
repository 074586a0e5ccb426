# The last release, which the tests of upgrades start from.
RELEASED_COMMIT = e310197e32d8065cdc2dd3bf95f4a71280dc87d8
RELEASED = .cache/released

.PHONY: released

# A tarball or a shallow clone lacks the commit, and those tests then say that they skip.
released:
	@if git cat-file -e $(RELEASED_COMMIT) 2>/dev/null; then $(MAKE) --no-print-directory $(RELEASED)/assertd.deb; \
	else echo "this checkout lacks commit $(RELEASED_COMMIT), so the last release is not built"; fi

$(RELEASED)/assertd.deb: mk/released.mk | $(NFPM)
	rm -rf $(RELEASED)
	mkdir -p $(RELEASED)/source
	git archive $(RELEASED_COMMIT) | tar -x -C $(RELEASED)/source
	$(MAKE) --silent -C $(RELEASED)/source deb NFPM="$(CURDIR)/$(NFPM)" DEB=../assertd.deb
	mv $(RELEASED)/source/$(STAGE)/assertd $(RELEASED)/
	rm -r $(RELEASED)/source

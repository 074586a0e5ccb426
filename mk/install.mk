PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX)),,$(PREFIX))/etc
ZSHDIR ?= $(PREFIX)/share/zsh/site-functions
BINARY = bin/assertd
SOURCES := go.mod go.sum $(shell find $(wildcard client) cmd internal docs/generate -type f ! -name '*_test.go' ! -path '*/testdata/*')
# Installed where they lie in the source, so that their links work.
MANUAL := $(wildcard *.md) $(shell find docs -type f ! -path 'docs/generate/*')
GENERATE = CGO_ENABLED=0 GOOS= GOARCH= $(GO) run -trimpath ./docs/generate

.PHONY: install uninstall docs

# What `make` leaves in bin/ is all that `make install` needs, so root can do without Go.
build: bin/share/man/assertd.1

bin/assertd: $(SOURCES)
	$(BUILD) -o $@ ./cmd/assertd

bin/share/man/assertd.1: $(SOURCES)
	rm -rf bin/share
	$(GENERATE) share bin/share

docs:
	$(GENERATE) reference docs/reference/commands.md
	$(GENERATE) openapi docs/reference/openapi.yaml

# $(call configure,FILES,DIR) installs files that name the binary or its settings.
configure = install -d "$(DESTDIR)$(2)" && for file in $(1); do \
	to="$(DESTDIR)$(2)/$${file\#\#*/}"; \
	sed 's|/usr/bin/assertd|$(PREFIX)/bin/assertd|; s|/etc/default/|$(SYSCONFDIR)/default/|' $$file >"$$to" && chmod 644 "$$to" || exit; done

install: $(BINARY) bin/share/man/assertd.1
	install -D -m 755 $(BINARY) "$(DESTDIR)$(PREFIX)/bin/assertd"
	$(call configure,data/systemd/*,$(PREFIX)/lib/systemd/system)
	$(call configure,data/drop-ins/*,$(PREFIX)/share/assertd/drop-ins)
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/lib/sysusers.d" data/sysusers/*
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/lib/udev/rules.d" data/udev/*
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/man/man1" bin/share/man/*
	for page in $(MANUAL); do install -D -m 644 $$page "$(DESTDIR)$(PREFIX)/share/doc/assertd/$$page" || exit; done
	install -D -m 644 bin/share/completion/bash "$(DESTDIR)$(PREFIX)/share/bash-completion/completions/assertd"
	install -D -m 644 bin/share/completion/fish "$(DESTDIR)$(PREFIX)/share/fish/vendor_completions.d/assertd.fish"
	install -D -m 644 bin/share/completion/zsh "$(DESTDIR)$(ZSHDIR)/_assertd"
	test -e "$(DESTDIR)$(SYSCONFDIR)/default/assertd" || install -D -m 644 -t "$(DESTDIR)$(SYSCONFDIR)/default" data/default/assertd

# The settings and the database stay.
uninstall:
	rm -f "$(DESTDIR)$(ZSHDIR)/_assertd"
	cd "$(DESTDIR)$(PREFIX)/" && rm -rf bin/assertd share/assertd share/doc/assertd \
		$(patsubst data/systemd/%,lib/systemd/system/%,$(wildcard data/systemd/*)) \
		lib/sysusers.d/assertd.conf lib/udev/rules.d/66-assertd-auto-import.rules \
		share/man/man1/assertd.1 share/man/man1/assertd-*.1 \
		share/bash-completion/completions/assertd share/fish/vendor_completions.d/assertd.fish

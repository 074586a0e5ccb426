VERSION := $(shell sed -n 's/^const Number = "\(.*\)"/\1/p' internal/version/version.go)
ARCH ?= $(patsubst arm,armhf,$(shell $(GO) env GOHOSTARCH))
GOENV_amd64 = GOARCH=amd64
GOENV_arm64 = GOARCH=arm64
# Raspberry Pi OS calls ARMv6 armhf too, and ARMv7 runs the same code.
GOENV_armhf = GOARCH=arm GOARM=6
GOENV_riscv64 = GOARCH=riscv64
DEB = dist/assertd_$(VERSION)_$(ARCH).deb
STAGE = .cache/deb/$(ARCH)
# Debian's tools want the field, and the project has no address.
MAINTAINER = The assertd project <root@localhost>
# The commit's time, so that two builds of it are the same.
SOURCE_DATE_EPOCH ?= $(shell $(GIT) log -1 --format=%ct || date +%s)
NFPM_VERSION = v2.48.0
NFPM = .cache/nfpm-$(NFPM_VERSION)/nfpm

.PHONY: deb lint-deb

$(NFPM):
	CGO_ENABLED=0 GOOS= GOARCH= GOBIN="$(CURDIR)/$(@D)" $(GO) install -trimpath github.com/goreleaser/nfpm/v2/cmd/nfpm@$(NFPM_VERSION)

deb: $(NFPM) bin/share/man/assertd.1
	$(if $(GOENV_$(ARCH)),,$(error ARCH is "$(ARCH)", but must be amd64, arm64, armhf or riscv64))
	rm -rf $(STAGE)
	GOOS=linux $(GOENV_$(ARCH)) $(BUILD) -o $(STAGE)/assertd ./cmd/assertd
	$(MAKE) --silent install BINARY=$(STAGE)/assertd DESTDIR=$(STAGE) PREFIX=/usr SYSCONFDIR=/etc ZSHDIR=/usr/share/zsh/vendor-completions
	install -D -m 644 data/deb/lintian-overrides $(STAGE)/usr/share/lintian/overrides/assertd
	GO="$(GO)" GOOS=linux $(GOENV_$(ARCH)) data/deb/write-copyright >$(STAGE)/usr/share/doc/assertd/copyright
	printf 'assertd (%s) unstable; urgency=medium\n\n  * %s\n\n -- %s  %s\n' $(VERSION) \
		"Built from $(if $(COMMIT),commit $(COMMIT),a source archive)." "$(MAINTAINER)" \
		"$$(date -uR -d @$(SOURCE_DATE_EPOCH))" >$(STAGE)/usr/share/doc/assertd/changelog
	gzip -9n $(STAGE)/usr/share/man/man1/* $(STAGE)/usr/share/doc/assertd/changelog
	chmod -R u=rwX,go=rX $(STAGE)
	mkdir -p dist
	ARCH=$(ARCH) VERSION=$(VERSION) STAGE=$(STAGE) MAINTAINER="$(MAINTAINER)" SOURCE_DATE_EPOCH=$(SOURCE_DATE_EPOCH) \
		$(NFPM) package --config data/deb/nfpm.yaml --target $(DEB)

lint-deb: deb
	lintian --fail-on error,warning --tag-display-limit 0 $(DEB)

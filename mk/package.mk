VERSION := $(shell sed -n 's/^const Number = "\(.*\)"/\1/p' internal/version/version.go)
ARCH ?= $(patsubst arm,armhf,$(shell $(GO) env GOHOSTARCH))
GOENV_amd64 = GOARCH=amd64
GOENV_arm64 = GOARCH=arm64
# Raspberry Pi OS calls ARMv6 armhf too, and ARMv7 runs the same code.
GOENV_armhf = GOARCH=arm GOARM=6
GOENV_riscv64 = GOARCH=riscv64
DEB = dist/assertd_$(VERSION)_$(ARCH).deb
STAGE = .cache/deb/$(ARCH)
NFPM_VERSION = v2.48.0
NFPM = .cache/nfpm-$(NFPM_VERSION)/nfpm

.PHONY: deb

$(NFPM):
	CGO_ENABLED=0 GOOS= GOARCH= GOBIN="$(CURDIR)/$(@D)" $(GO) install -trimpath github.com/goreleaser/nfpm/v2/cmd/nfpm@$(NFPM_VERSION)

deb: $(NFPM) bin/share/man/assertd.1
	$(if $(GOENV_$(ARCH)),,$(error ARCH is "$(ARCH)", but must be amd64, arm64, armhf or riscv64))
	rm -rf $(STAGE)
	GOOS=linux $(GOENV_$(ARCH)) $(BUILD) -o $(STAGE)/assertd ./cmd/assertd
	$(MAKE) --silent install BINARY=$(STAGE)/assertd DESTDIR=$(STAGE) PREFIX=/usr SYSCONFDIR=/etc ZSHDIR=/usr/share/zsh/vendor-completions
	gzip -9n $(STAGE)/usr/share/man/man1/*
	mkdir -p dist
	ARCH=$(ARCH) VERSION=$(VERSION) STAGE=$(STAGE) $(NFPM) package --config data/deb/nfpm.yaml --target $(DEB)

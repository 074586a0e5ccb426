GO ?= go
# Empty outside a checkout. Go would stamp it too, but not under -buildvcs=false.
GIT = $(if $(wildcard .git),git --no-optional-locks,false) 2>/dev/null
COMMIT = $(shell $(GIT) rev-parse --short=12 HEAD)$(if $(shell $(GIT) status --porcelain --untracked-files=no),-modified)
# With less alignment, the speed of RSA's inner loop varies by 5% with where the linker puts it.
BUILD = CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -funcalign=64 -X github.com/assertd/assertd/internal/version.commit=$(COMMIT)'

.PHONY: build demo test race-test lint root-test bench clean

build:
	$(BUILD) -o bin/assertd ./cmd/assertd

demo: build
	@sh tests/demo.sh bin/assertd

# The race detector needs a C compiler; without one the same tests run without it.
RACE ?= $(if $(filter 1,$(shell $(GO) env CGO_ENABLED)),-race)

# These try very many cases, one after another. The detector makes them several times slower, so that is left to race-test.
LONG = Test(Histories|NoFlippedBit|KillAtRandom|KillWhileMigrating|Mixtures|Fragments|HostileInputRunsOut|AGuessThatFits|LinksResolve)
# Found by name, so that no test is skipped in one run and missed by the other.
LONG_PACKAGES = $(addprefix ./,$(sort $(dir $(shell grep -rlE '^func $(LONG)' client cmd docs internal tests))))

# Otherwise every test binary sleeps for a second on its way out.
test: export GORACE = atexit_sleep_ms=0
test:
	$(GO) test $(RACE) -skip '^$(LONG)' ./...
	$(GO) test -run '^$(LONG)' $(LONG_PACKAGES)

race-test:
	$(GO) test -race -run '^$(LONG)' $(LONG_PACKAGES)

# Built into .cache, which keeps it out of go.mod.
LINT_VERSION = v2.15.0
LINT = .cache/golangci-lint-$(LINT_VERSION)/golangci-lint
$(LINT):
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(@D)" $(GO) install -trimpath github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# With the settings of the build, so that all three share what they compile.
lint: export CGO_ENABLED = 0
lint: export GOFLAGS += -trimpath
lint: $(LINT)
	$(GO) vet -tags root ./...
	$(LINT) run

# Needs root, and the Debian packages that .ci/run installs.
root-test: export ASSERTD_PUBLIC_SAMPLES ?= $(wildcard $(abspath ../shared/samples/public))
root-test:
	tests/debian/fetch
	$(GO) mod download
	$(GO) test -tags root -exec $(CURDIR)/tests/debian/offline -count 1 -run 'TestRoot$(RUN)' -v ./tests

# With root it also measures Debian's snapd. LARGE=1 adds 100,000 assertions, which take some minutes to sign.
BENCH = bin/bench -large=$(if $(LARGE),true,false)
bench: build
	$(BUILD) -o bin/ ./tests/bench/...
ifeq ($(shell id -u),0)
	tests/debian/fetch
	tests/debian/offline $(BENCH) -snapd tests/debian/snapd
else
	$(BENCH)
endif

clean:
	rm -rf bin dist

include mk/install.mk mk/package.mk mk/released.mk mk/system-test.mk

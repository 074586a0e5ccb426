GO ?= go
BUILD = CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w'

.PHONY: build demo test lint clean

build:
	$(BUILD) -o bin/assertd ./cmd/assertd

demo: build
	@sh tests/demo.sh bin/assertd

# The race detector needs a C compiler; without one the same tests run without it.
RACE ?= $(if $(filter 1,$(shell $(GO) env CGO_ENABLED)),-race)

test:
	$(GO) test $(RACE) ./...

clean:
	rm -rf bin dist

-include mk/*.mk

MODULE  := github.com/keyturn-auth/keyturn
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)

# Narrow a run like this: make test PKG=./pkg/internal/store TESTFLAGS='-run Sweep'
PKG       ?= ./...
TESTFLAGS ?=

# The race detector needs cgo, and so a C compiler. `make test RACE=` goes without.
RACE ?= $(shell [ "$$(go env CGO_ENABLED)" = 1 ] && command -v $$(go env CC) >/dev/null && echo yes)

# SQLite is C translated to Go: instrumenting its every memory access makes it
# many times slower and finds nothing of ours. All other code stays instrumented.
RACE_FLAGS = $(if $(RACE),-race '-gcflags=modernc.org/...=-race=false -d=checkptr=0')

.PHONY: build test lint generate check-generated check-tidy clean

build:
	CGO_ENABLED=0 go build -trimpath -ldflags "-X $(MODULE)/pkg/cli.version=$(VERSION)" -o bin/keyturn ./cmd/keyturn

test:
	@sh scripts/install-packages.sh || echo "Going on without them; tests that need them cannot run."
	@$(if $(RACE),,echo "Running without the race detector, which needs a C compiler.")
	@go run ./scripts/testreport $(RACE_FLAGS) -count=1 $(TESTFLAGS) $(PKG)

# The linter compiles every dependency. With the tests' flags it reuses their build.
lint: bin/golangci-lint
	GOFLAGS="$$(go env GOFLAGS) $(RACE_FLAGS)" bin/golangci-lint run $(PKG)

generate: bin/oapi-codegen
	bin/oapi-codegen -config api/codegen.yaml api/openapi.yaml

check-generated: bin/oapi-codegen
	@sh scripts/check-generated.sh

check-tidy:
	go mod tidy -diff

clean:
	rm -rf bin dist

bin/oapi-codegen: tools/go.mod tools/go.sum
	CGO_ENABLED=0 go -C tools build -o ../$@ github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen
	@touch $@

bin/golangci-lint: tools/go.mod tools/go.sum
	CGO_ENABLED=0 nice go -C tools build -o ../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint
	@touch $@

GO ?= go
BIN := $(CURDIR)/.bin
LINT_VERSION := v2.15.0
LINT := $(BIN)/golangci-lint-$(LINT_VERSION)
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := $(BIN)/apidiff-$(APIDIFF_VERSION)

# The independent judges of the tests and benchmarks, and the sound library.
PACKAGES := asterisk-core-sounds-en-wav baresip-core chromium ffmpeg firefox-esr gcc g++ libfftw3-dev libliquid-dev libsoxr-dev libspandsp-dev \
	libspeexdsp-dev libtiff-dev libvolk2-dev libwebrtc-audio-processing-dev \
	minimodem multimon-ng ngspice parallel pkg-config portaudio19-dev pulseaudio pulseaudio-utils qemu-user sip-tester sox zip

# PortAudio is preferred where it is installed. make build TAGS= leaves it out.
TAGS ?= $(shell [ "$$($(GO) env CGO_ENABLED)" = 1 ] && pkg-config --exists portaudio-2.0 2>/dev/null && echo portaudio)

.PHONY: build test test-peers test-sound test-arm64 test-dist test-released baseline lint generate dist deps

build:
	$(GO) build -buildvcs=auto -tags '$(TAGS)' -o tipring ./cmd/tipring

test:
	$(GO) test ./...

# The tests that link C libraries. They need make deps.
test-peers:
	$(GO) test -tags peers ./bench/...

# PortAudio on ALSA's file device, and a build without cgo on a private PulseAudio.
# It needs make deps, and no sound card.
test-sound:
	$(GO) test -tags portaudio -run PortAudio ./cmd/tipring/...
	CGO_ENABLED=0 $(GO) test -run PulseAudio ./cmd/tipring

test-arm64:
	GOARCH=arm64 $(GO) test -exec qemu-aarch64 ./internal/kernel ./internal/g711
	GOARCH=arm64 $(GO) test -exec qemu-aarch64 -run 'FIR|Gaussian|ResamplingIgnores' ./dsp
	GOARCH=arm64 $(GO) test -exec qemu-aarch64 -run 'IgnoresBlockSizes|ComfortNoise|Correlator' ./channel/...

test-dist:
	scripts/test-dist.sh

# What each release promised: its API, commands, flags, JSON and stored files.
test-released: $(APIDIFF)
	$(GO) test -count=1 -tags gate ./internal/gate -apidiff $(APIDIFF)

# make baseline RELEASE=TAG adds a release to those that test-released guards.
baseline: $(APIDIFF)
	$(GO) test -count=1 -tags gate ./internal/gate -apidiff $(APIDIFF) -run TestRecord -record '$(or $(RELEASE),$(error name a tag or commit: make baseline RELEASE=v1.1.0))'

$(APIDIFF):
	GOBIN=$(BIN) $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv $(BIN)/apidiff $@

dist:
	scripts/dist.sh dist

lint: $(LINT)
	$(GO) vet ./...
	$(GO) vet -tags gate,peers,portaudio ./...
	GOOS=windows $(GO) vet ./...
	GOOS=darwin GOARCH=arm64 $(GO) vet ./...
	$(LINT) run
	cd internal/kernel/_generate && $(GO) vet ./... && $(LINT) run

$(LINT):
	GOBIN=$(BIN) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv $(BIN)/golangci-lint $@

generate:
	$(GO) generate ./internal/kernel

SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

deps:
	@dpkg -s $(PACKAGES) >/dev/null 2>&1 || { \
		$(SUDO) apt-get update && \
		$(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $(PACKAGES); }

include bench/bench.mk contrib/slurm/slurm.mk

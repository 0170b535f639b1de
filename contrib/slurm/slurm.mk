.PHONY: test-slurm

# The shipped batch script, on a private one-node Slurm.
# It needs the Debian packages slurm-wlm, munge, iproute2 and procps.
test-slurm:
	$(GO) build -o $(BIN)/tipring ./cmd/tipring
	contrib/slurm/test.sh $(BIN)/tipring

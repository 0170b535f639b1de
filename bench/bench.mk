.PHONY: bench bench-compare bench-g168 bench-workbench test-bench

# A pattern of benchmarks, as in make bench BENCH=Kernels/FIR. The others are
# Run, Commands, Clipping, CanClip, Analyze, Answer, Folder, Trial, G168, SetUp, Suite, Schematic, AwkwardRate, SharpFilters, MeasuredLoops, Sweep, Design and ERLE.
BENCH ?= Kernels

bench:
	$(GO) test -tags peers -run '^$$' -bench '$(BENCH)' -benchtime 1s ./bench -table

bench-compare:
	GO=$(GO) bench/compare.sh '$(BASE)' '$(if $(filter file,$(origin BENCH)),,$(BENCH))'

bench-workbench:
	$(GO) test -run '^$$' -bench . -benchtime 3s ./cmd/tipring/internal/workbench

bench-g168:
	GO=$(GO) bench/cancellers/table.sh

# Every benchmark once, for its checks and not for its times.
test-bench:
	$(GO) test -tags peers -run '^$$' -bench . -benchtime 1x ./bench ./cmd/tipring/internal/workbench
	GO=$(GO) bench/cancellers/table.sh --set test.g168.paths=1 --set test.g168.levels_dbm0=-10 --set test.g168.port=false

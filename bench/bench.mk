.PHONY: bench bench-compare bench-g168 test-bench

# A pattern of benchmarks, as in make bench BENCH=Kernels/FIR. The others are
# SetUp, Suite, Schematic, AwkwardRate, SharpFilters, MeasuredLoops, Sweep and ERLE.
BENCH ?= Kernels

bench:
	$(GO) test -tags peers -run '^$$' -bench '$(BENCH)' -benchtime 1s ./bench -table

bench-compare:
	GO=$(GO) bench/compare.sh '$(BASE)' '$(BENCH)'

bench-g168:
	GO=$(GO) bench/cancellers/table.sh

# Every benchmark once, for its checks and not for its times.
test-bench:
	$(GO) test -tags peers -run '^$$' -bench . -benchtime 1x ./bench
	GO=$(GO) bench/cancellers/table.sh --set test.g168.paths=1 --set test.g168.levels_dbm0=-10 --set test.g168.port=false

.PHONY: bench

bench:
	$(GO) test -tags peers -run '^$$' -bench . -benchtime 200ms ./bench

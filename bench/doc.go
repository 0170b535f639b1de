// Package bench times tipring beside the C libraries that do the same work.
// It holds only benchmarks and their tests:
//
//	go test -tags peers -run '^$' -bench . ./bench
//
// The tag needs cgo, libvolk2-dev, libliquid-dev, libspandsp-dev and ngspice.
// Without it, tipring is timed alone.
//
// Each benchmark is a row: one piece of work, done by tipring and by each peer
// on the same signal. They take turns, with a loop of nothing but fused
// multiply-adds, and the fastest turn of each counts. A row reports
//
//	ns/sample        tipring's time; across rates, per sample at the lower one
//	NAME-ns/sample   each peer's time
//	x-peer           the fastest peer's time over tipring's
//	x-real-time      for a stream of frames
//	%FMA-peak        the useful multiply-adds, as a share of that loop's rate
//
// With -table, the rows are also printed as in docs/performance.md.
// BenchmarkERLE compares how deeply the echo cancellers cancel.
//
// To add a row, write a function that returns it and list that in rows. The
// tests then check that it allocates nothing, and that its peers agree with it.
package bench

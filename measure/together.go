package measure

import (
	"context"
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
)

// RunAll runs tests on up to so many goroutines, and yields their results in order.
// They are the same for any number. Nothing is left running when the loop ends.
func RunAll(ctx context.Context, tests []Test, seed uint64, workers int) iter.Seq2[Result, error] {
	return func(yield func(Result, error) bool) {
		type outcome struct {
			result Result
			err    error
		}
		outcomes := make([]chan outcome, len(tests))
		for i := range outcomes {
			outcomes[i] = make(chan outcome, 1)
		}
		var next atomic.Int64
		var running sync.WaitGroup
		ctx, cancel := context.WithCancel(ctx)
		defer running.Wait()
		defer cancel()
		for range max(min(workers, len(tests)), 1) {
			running.Go(func() {
				for i := next.Add(1) - 1; i < int64(len(tests)); i = next.Add(1) - 1 {
					o := outcome{err: ctx.Err()}
					if o.err == nil {
						o.result, o.err = tests[i].RunContext(ctx, seed)
					}
					outcomes[i] <- o
					runtime.Gosched() // so that a result is passed on before the next test starts
				}
			})
		}
		for _, ready := range outcomes {
			if o := <-ready; !yield(o.result, o.err) {
				return
			}
		}
	}
}

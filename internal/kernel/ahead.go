package kernel

// AheadCount is how many outputs an [Ahead] holds.
const AheadCount = 8

// Ahead is the next outputs of a filter, summed over all but their newest [Lanes] inputs.
// One output alone must wait for each of its own multiply-adds; these overlap.
type Ahead [AheadCount][Lanes]float32

// Start sums for the outputs at x, x[1:] and so on. It needs no more of x than the first
// of them will, and reports whether this path can do it.
func (a *Ahead) Start(taps, x []float32) bool {
	if len(taps) <= Lanes || len(taps)%Lanes != 0 || len(taps)-Lanes+AheadCount-1 > len(x) {
		panic("kernel: Start out of range")
	}
	return startAhead(a, taps[:len(taps)-Lanes], x)
}

// Finish returns output i, to the same bits as [Filter], from the last of the taps and
// their inputs. It puts the newest of those at the end of x.
func (a *Ahead) Finish(i int, taps, x *[Lanes]float32, newest float32) float32 {
	return finishAhead(&a[i], taps, x, newest)
}

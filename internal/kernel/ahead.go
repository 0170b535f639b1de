package kernel

// AheadCount is how many outputs an [Ahead] holds.
const AheadCount = 8

// Ahead is the next outputs of a filter, summed over all but their newest [Width] inputs.
// One output alone must wait for each of its own multiply-adds; these overlap.
type Ahead struct {
	// The assembly knows where these lie.
	sums    [AheadCount][Lanes]float32
	_       [2][Width]float32   // the last taps, and the inputs that they met last
	Offsets [AheadCount]float32 // each is added to its output

	next, end int
}

// Start begins the outputs at x, x[1:] and so on, and reports whether this path can do so.
// It reads only x[:len(taps)-1], so the first one's newest input need not have come.
func (a *Ahead) Start(taps, x []float32) bool {
	if len(taps) <= Lanes || len(taps)%Lanes != 0 || len(taps)-1 > len(x) {
		panic("kernel: Start out of range")
	}
	if !startAhead(&a.sums[0][0], taps, x) {
		return false
	}
	a.next, a.end = 0, AheadCount
	return true
}

// Left returns how many outputs are begun and not finished.
func (a *Ahead) Left() int { return a.end - a.next }

// Keep forgets all but so many of the outputs that are left.
func (a *Ahead) Keep(outputs int) { a.end = min(a.end, a.next+outputs) }

// Finish writes or adds the next outputs, to the same bits as [Filter], given the newest input of each.
func (a *Ahead) Finish(dst, newest []float32, add bool) {
	first := a.next
	if a.next += len(dst); a.next > a.end || len(newest) < len(dst) {
		panic("kernel: Finish out of range")
	}
	finishAhead(&a.sums[0][0], &dst[0], &newest[0], first, a.next, add)
}

package playback

import "sync/atomic"

// ring passes samples from one goroutine to another. Neither ever waits.
type ring struct {
	samples       []int16
	written, read atomic.Int64
}

func newRing(size int) *ring { return &ring{samples: make([]int16, size)} }

func (r *ring) held() int { return int(r.written.Load() - r.read.Load()) }

// put takes as much of src as there is room for.
func (r *ring) put(src []int16) int {
	src = src[:min(len(src), len(r.samples)-r.held())]
	n := copy(r.samples[r.written.Load()%int64(len(r.samples)):], src)
	copy(r.samples, src[n:])
	r.written.Add(int64(len(src)))
	return len(src)
}

// take fills as much of dst as it can.
func (r *ring) take(dst []int16) int {
	dst = dst[:min(len(dst), r.held())]
	n := copy(dst, r.samples[r.read.Load()%int64(len(r.samples)):])
	copy(dst[n:], r.samples)
	r.read.Add(int64(len(dst)))
	return len(dst)
}

package answer

import "github.com/tipring/tipring/internal/conceal"

const (
	// bufferFrames is how late a packet may come, against the first of its stream.
	bufferFrames = 40 * framesPerMs
	ringFrames   = 1 << 14 // 2 s
	// The buffer starts again after so many packets in a row are late, or are early by as much as it holds.
	// That follows a caller whose clock drifts, or whose timestamps jump.
	mostLate, mostEarly = 3, 250
)

// playout is a jitter buffer. It puts packets in order by their timestamps, and conceals the gaps.
type playout struct {
	ring      [ringFrames]float32
	filled    [ringFrames]bool
	played    int64 // frames
	concealer conceal.Concealer

	started          bool
	source, newcomer uint32 // SSRCs
	timestamp        uint32 // of the next frame to be played
	lateRun, early   int
	late             int64 // packets
}

// add reports whether a packet is of the caller's stream. Another takes over with its second packet in a row.
func (p *playout) add(source, timestamp uint32, samples []float32) bool {
	if p.started && source != p.source && source != p.newcomer {
		p.newcomer = source
		return false
	}
	lead := int(int32(timestamp - p.timestamp))
	misses := lead < 0 || lead+len(samples) > ringFrames
	if p.lateRun++; !misses {
		p.lateRun = 0
	}
	if p.early++; lead < 3*bufferFrames+len(samples) {
		p.early = 0
	}
	switch {
	case !p.started || source != p.source || p.lateRun >= mostLate || p.early >= mostEarly:
		lead, p.lateRun, p.early = bufferFrames, 0, 0
		p.started, p.timestamp = true, timestamp-bufferFrames
		clear(p.filled[:])
	case misses:
		p.late++
		return true
	}
	p.source, p.newcomer = source, source
	for i, x := range samples {
		at := (p.played + int64(lead+i)) % ringFrames
		p.ring[at], p.filled[at] = x, true
	}
	return true
}

func (p *playout) take(dst []float32) {
	p.timestamp += uint32(len(dst))
	for len(dst) > 0 {
		at, n := int(p.played%ringFrames), 1
		for n < len(dst) && at+n < ringFrames && p.filled[at+n] == p.filled[at] {
			n++
		}
		copy(dst[:n], p.ring[at:])
		p.concealer.Pass(dst[:n], !p.filled[at])
		clear(p.filled[at:][:n])
		dst, p.played = dst[n:], p.played+int64(n)
	}
}

package capture

import (
	"math"
	"slices"
)

// Timestamps say exactly how packets follow one another, but senders restart them, freeze
// them and let them jump. Arrival times cannot jump, but every one is late by some jitter.
// So a packet's transit is its arrival less its place, and the least transit of many packets
// is steady for as long as the places are right. Where it steps, they are mended.

const (
	ms = RateHz / 1000
	// A smaller step in transit may be the network's, or the beat of a sender's timer.
	leastSlip = 14 * ms
	// So many packets must be late together, and none after them on time, to show a pause.
	fewestLate = 12
	// The least transit is taken over so many packets: to notice a step, and to measure it.
	shortMemory, longMemory = 64, 200
	// Two clocks part by less than one sample in so many.
	driftSamples = 5000
)

// A layout places one stream's voice packets.
type layout struct {
	voice []*packet
	// skipped holds how many numbers of other kinds, or of none, come before each of them.
	skipped []int32
	// transits are those of the packets that are placed so far.
	transits []int32
	timed    bool // the arrival times keep pace with the sound
	// By their index in voice: the samples of a pause that no timestamp shows, and the packets lost.
	pauses, lostBefore map[int]int32
	mends
}

// mends counts what was not as it should be.
type mends struct {
	slips, slipSamples, firstSlip int32
	lost, renumberings, sources   int
}

func newLayout(packets []packet) *layout {
	l := &layout{voice: make([]*packet, 0, len(packets)), skipped: make([]int32, 0, len(packets)), transits: make([]int32, 0, len(packets))}
	l.pauses, l.lostBefore = map[int]int32{}, map[int]int32{}
	for i := range packets {
		if p := &packets[i]; p.kind == voice {
			skipped := int32(0)
			if n := len(l.voice); n > 0 && l.voice[n-1].epoch == p.epoch {
				skipped = max(p.number-l.voice[n-1].number-1, 0)
			}
			l.voice, l.skipped = append(l.voice, p), append(l.skipped, skipped)
		}
	}
	l.timed = l.keepsPace()
	for from := 0; from < len(l.voice); {
		to := l.runEnd(from)
		l.placeRun(from, to)
		from = to
	}
	l.countLosses(packets)
	return l
}

func (l *layout) step(i int) int32 { return int32(l.voice[i].timestamp - l.voice[i-1].timestamp) }

// counted is the step to a packet if every number between stood for a packet of sound.
func (l *layout) counted(i int) int32 { return int32(l.voice[i-1].size) * (1 + l.skipped[i]) }

// runEnd returns the end of the packets whose timestamps and numbers agree.
func (l *layout) runEnd(from int) int {
	to := from + 1
	for sent := int32(0); to < len(l.voice) && l.voice[to].epoch == l.voice[from].epoch && l.step(to) == l.counted(to) && sent < maxSamples; to++ {
		sent += l.step(to)
	}
	return to
}

// keepsPace is false of a capture that was made up, or of a sender that runs 1 % off its clock.
func (l *layout) keepsPace() bool {
	const block = 50
	var paces []float64
	sound := int64(0)
	for from := 0; from < len(l.voice); {
		to := l.runEnd(from)
		least := func(first int) int32 {
			transit := int32(math.MaxInt32)
			for _, p := range l.voice[first : first+block] {
				transit = min(transit, p.arrived-int32(p.timestamp-l.voice[from].timestamp))
			}
			return transit
		}
		for i := from; i+2*block <= to; i += block {
			paces = append(paces, float64(least(i+block)-least(i))/float64(l.voice[i+block].timestamp-l.voice[i].timestamp))
		}
		from = to
	}
	for _, p := range l.voice[1:] {
		sound += int64(p.size)
	}
	if span := l.voice[len(l.voice)-1].arrived - l.voice[0].arrived; int64(span) < sound/4 {
		return false
	}
	// A pause makes one block slow, and a wrong pace nearly all.
	slices.Sort(paces)
	return len(paces) < 3 || paces[len(paces)/4] < 0.01 && paces[len(paces)-1-len(paces)/4] > -0.01
}

// placeRun places packets whose timestamps agree, and parts them where the sender paused.
func (l *layout) placeRun(from, to int) {
	run, origin := l.voice[from:to], l.voice[from].timestamp
	// floors holds the least transit from each packet on, if the run were placed at 0.
	floors, floor := l.transits[from:to], math.Inf(1)
	for i, p := range slices.Backward(run) {
		p.start = int32(p.timestamp - origin)
		floor = min(floor+float64(p.size)/driftSamples, float64(p.arrived-p.start))
		floors[i] = int32(floor)
	}
	shift := int32(0)
	for i, p := range run {
		floor := floors[i]
		switch late := len(run) - i; {
		case from+i == 0:
		case i == 0:
			shift = l.resume(from, l.settled(run, floor), len(run))
		case l.timed && late >= fewestLate && floor-shift-l.least(shortMemory) > leastSlip+l.doubt(late):
			// The last packets before a pause may be late by themselves, so the step is read past them.
			step := l.snap(l.settled(run[i:], floors[i+fewestLate/3])-shift-l.least(longMemory), p, late)
			if floor-shift-l.least(longMemory) >= step-l.doubt(late) {
				l.slip(p.start+shift, step)
				shift, l.pauses[from+i] = shift+step, step
			}
		}
		p.start = min(max(p.start+shift, -maxSamples), 2*maxSamples)
		l.transits = append(l.transits, p.arrived-p.start)
	}
}

// settled returns the least transit near the start of packets that are not yet placed.
// floor is one that allows for drift, and so is a little high.
func (l *layout) settled(run []*packet, floor int32) int32 {
	least := floor
	for _, p := range run[:min(len(run), longMemory)] {
		if transit := p.arrived - p.start; transit > floor-2*ms {
			least = min(least, transit)
		}
	}
	return least
}

func (l *layout) least(packets int) int32 {
	return slices.Min(l.transits[max(len(l.transits)-packets, 0):])
}

// doubt is how far the least transit of so many packets may lie from that of those before them.
func (l *layout) doubt(packets int) int32 {
	recent := l.transits[max(len(l.transits)-longMemory, 0):]
	least, sum := slices.Min(recent), int64(0)
	for _, transit := range recent {
		sum += int64(transit - least)
	}
	return ms/2 + int32(12*sum/int64(len(recent))/int64(min(packets, len(recent))+1))
}

// snap rounds a step to whole packets, if the jitter allows that it is.
func (l *layout) snap(step int32, p *packet, packets int) int32 {
	size := float64(p.size)
	if whole := int32(size * math.Round(float64(step)/size)); abs(step-whole) <= l.doubt(packets) {
		return whole
	}
	return step
}

// resume returns the place of a run's first packet, given its least transit if that were 0.
func (l *layout) resume(i int, floor int32, packets int) int32 {
	p, before := l.voice[i], l.voice[i-1]
	step, end := min(max(l.step(i), -maxSamples), maxSamples), before.start+int32(before.size)
	stamped, counted := before.start+step, before.start+min(l.counted(i), maxSamples)
	sameClock := p.source == before.source
	if !l.timed {
		if sameClock && stamped >= end && step < 10*RateHz {
			return stamped
		}
		return l.mended(i, stamped, end)
	}
	arrived, doubt := floor-l.least(longMemory), l.doubt(packets)
	drift := max(arrived-end, 0) / driftSamples
	switch {
	case sameClock && stamped >= end && abs(arrived-stamped) <= doubt+drift && abs(arrived-stamped) <= abs(arrived-counted)+doubt/2:
		return stamped
	case abs(arrived-counted) <= doubt:
		return l.mended(i, stamped, counted)
	case sameClock && stamped >= end && abs(arrived-stamped) <= leastSlip+doubt+drift:
		return stamped
	case arrived < end+doubt && arrived > end-leastSlip-doubt:
		return l.mended(i, stamped, end)
	}
	return l.mended(i, stamped, end+l.snap(arrived-end, p, packets))
}

// mended counts a slip, unless it is no more than a new source's own clock.
func (l *layout) mended(i int, stamped, place int32) int32 {
	if l.voice[i].source == l.voice[i-1].source && place != stamped {
		l.slip(place, place-stamped)
	}
	return place
}

func (l *layout) slip(at, samples int32) {
	if l.slips++; l.slips == 1 {
		l.firstSlip, l.slipSamples = at, samples
	}
}

// countLosses takes a number for lost only if there was time to send it. Key presses
// and comfort noise take numbers too, and are no loss.
func (l *layout) countLosses(packets []packet) {
	var last *packet // of voice
	index, missing, others := 0, int32(0), false
	for i := range packets {
		p := &packets[i]
		if i > 0 && p.epoch == packets[i-1].epoch {
			missing += max(p.number-packets[i-1].number-1, 0)
		}
		if p.kind != voice {
			others = true
			continue
		}
		switch {
		case last == nil:
		case p.source != last.source:
			l.sources++
		case p.epoch != last.epoch:
			l.renumberings++
		case missing == 0:
		case missing <= (p.start-last.start+int32(last.size)/2)/int32(last.size)-1, others && missing <= 3:
			l.lost, l.lostBefore[index] = l.lost+int(missing), missing
		default:
			l.renumberings++
		}
		index, last, missing, others = index+1, p, 0, false
	}
}

// leastTransit is that of the stream's start, before two clocks have parted.
func (l *layout) leastTransit() int32 {
	const sureSamples = 5 * RateHz
	if !l.timed {
		return l.transits[0]
	}
	least := int32(math.MaxInt32)
	for i, transit := range l.transits {
		least = min(least, transit+max(l.voice[i].start-l.voice[0].start-sureSamples, 0)/driftSamples)
	}
	return least
}

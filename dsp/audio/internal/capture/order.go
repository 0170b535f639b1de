package capture

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// A packet is what the layout needs of one. Its times are in samples.
type packet struct {
	ordinal   int32 // among the stream's packets in the file
	arrived   int32
	number    int32 // its sequence number, unwrapped
	timestamp uint32
	start     int32   // where it is laid
	head      [4]byte // of its payload
	epoch     int32
	size      uint16
	kind      kind
	source    uint8 // tells a source from the one before
}

// An epoch is a run of sequence numbers from one source.
type epoch struct {
	source *tally
	latest packet
}

// sourceOf returns the stream's source that sent the scanner's packet, or -1.
func (s *stream) sourceOf(scan *scanner) int {
	return slices.IndexFunc(s.sources, func(t *tally) bool { return t.source == scan.source })
}

// readPackets returns a stream's packets in the order that they were sent, once each, with times from origin.
func (s *stream) readPackets(scan *scanner, origin time.Time) []packet {
	packets := make([]packet, 0, s.packets)
	var epochs []epoch
	for len(packets) < s.packets && scan.next() {
		i := s.sourceOf(scan)
		if i < 0 {
			continue
		}
		p := packet{
			ordinal: int32(len(packets)), arrived: int32(min(max(scan.arrived.Sub(origin)/duration(1), 0), 2*maxSamples)),
			number: int32(scan.SequenceNumber), timestamp: scan.Timestamp, size: uint16(min(len(s.sources[i].soundBytes(scan.Payload)), math.MaxUint16)), kind: scan.kind(), source: uint8(i),
		}
		copy(p.head[:], scan.Payload)
		epochs = assign(&p, s.sources[i], epochs, packets)
		packets = append(packets, p)
	}
	slices.SortStableFunc(packets, func(a, b packet) int { return cmp.Or(cmp.Compare(a.epoch, b.epoch), cmp.Compare(a.number, b.number)) })
	// Some senders give an event's last packet thrice under one number, and some never count at all.
	return slices.CompactFunc(packets, func(a, b packet) bool {
		return a.epoch == b.epoch && a.number == b.number && a.timestamp == b.timestamp && a.head == b.head
	})
}

// assign puts a packet into the recent epoch whose numbers are nearest, or starts one.
func assign(p *packet, source *tally, epochs []epoch, before []packet) []epoch {
	const recent = 4
	best, step := -1, int32(0)
	for i := max(len(epochs)-recent, 0); i < len(epochs); i++ {
		e := epochs[i]
		d := int32(int16(p.number - e.latest.number))
		if e.source != source || i < len(epochs)-1 && p.arrived-e.latest.arrived > RateHz || d < 0 && !isStraggler(*p, e.latest, d, before) {
			continue
		}
		if best < 0 || abs(d) <= abs(step) {
			best, step = i, d
		}
	}
	if best < 0 {
		p.epoch = int32(len(epochs))
		return append(epochs, epoch{source, *p})
	}
	if p.epoch, p.number = int32(best), epochs[best].latest.number+step; step >= 0 {
		epochs[best].latest = *p
	}
	return epochs
}

// isStraggler tells a packet that was overtaken from one whose sender counts afresh.
func isStraggler(p, latest packet, step int32, before []packet) bool {
	const mostOvertaking = 50
	if step < -mostOvertaking {
		behind := int32(latest.timestamp - p.timestamp)
		return behind > 0 && behind < RateHz
	}
	return !slices.ContainsFunc(before[max(len(before)-2*mostOvertaking, 0):], func(q packet) bool {
		return q.epoch == latest.epoch && q.number == latest.number+step && (q.timestamp != p.timestamp || q.kind == voice && q.head != p.head)
	})
}

func abs(x int32) int32 { return max(x, -x) }

package capture

import (
	"fmt"
	"maps"
	"slices"
	"time"
)

const maxSources = 10_000

// A tally is what one pass over the file learns of a source.
type tally struct {
	source
	order       int // among the sources, by their first packets
	first, last time.Time
	packets     int
	inStep      int // packets whose number follows the last one's
	voice       int // G.711 packets
	samples     int // in them, less the duplicates
	laws        [2]bool
	otherType   uint8 // the payload type of a stream that is not G.711

	number    uint16
	timestamp uint32
	size      int // of the last packet, if it was voice

	// An authentication tag makes a packet longer than its timestamps allow.
	tagBytes, taggedInARow int
	tagged                 bool
	codes                  *[256]uint16
	counted                int
}

func survey(s *scanner) ([]*tally, error) {
	known := map[source]*tally{}
	for seen := 0; s.next(); seen++ {
		t := known[s.source]
		if t == nil {
			if len(known) == 2*maxSources {
				// Other protocols can pass for a packet of RTP.
				if maps.DeleteFunc(known, func(_ source, t *tally) bool { return t.packets == 1 }); len(known) > maxSources {
					return nil, fmt.Errorf("the capture is past the limit of %d streams; export the one call", maxSources)
				}
			}
			t = &tally{source: s.source, order: seen, first: s.arrived, last: s.arrived, number: s.SequenceNumber - 2}
			known[s.source] = t
		}
		t.add(s)
	}
	return slices.SortedFunc(maps.Values(known), func(a, b *tally) int { return a.order - b.order }), nil
}

func (t *tally) add(s *scanner) {
	t.packets++
	t.first, t.last = earlier(t.first, s.arrived), later(t.last, s.arrived)
	follows, size := s.SequenceNumber == t.number+1, 0
	if follows {
		t.inStep++
	}
	switch s.kind() {
	case voice:
		t.voice++
		size, t.laws[s.PayloadType/pcma] = len(s.Payload), true
		if s.SequenceNumber == t.number {
			return
		}
		if t.samples += size; follows && t.size > 0 && !t.tagged {
			t.seekTag(t.size - int(int32(s.Timestamp-t.timestamp)))
		}
		t.count(s.Payload)
	case otherCodec:
		t.otherType = s.PayloadType
	}
	t.number, t.timestamp, t.size = s.SequenceNumber, s.Timestamp, size
}

func (t *tally) seekTag(spareBytes int) {
	const shortest, longest, witnesses = 4, 36, 5
	if spareBytes != t.tagBytes || spareBytes < shortest || spareBytes > longest {
		t.tagBytes, t.taggedInARow = spareBytes, 0
	}
	if t.taggedInARow++; t.taggedInARow == witnesses {
		t.tagged, t.codes, t.counted = true, nil, 0 // ZRTP starts in the clear
	}
}

func (t *tally) count(codes []byte) {
	const enough = 1 << 14
	if t.codes == nil {
		t.codes = new([256]uint16)
	}
	for _, code := range codes[:min(len(codes), enough-t.counted)] {
		t.codes[code]++
		t.counted++
	}
}

// encrypted reports whether every code is as likely as any other, which is so of no sound.
func (t *tally) encrypted() bool {
	// For random bytes χ² is 255, with a deviation of 23.
	const least, most, enough = 140, 400, 2000
	if t.counted < enough && !t.tagged {
		return false
	}
	expected, chiSquared := float64(t.counted)/256, 0.0
	for _, n := range t.codes {
		chiSquared += (float64(n) - expected) * (float64(n) - expected) / expected
	}
	return chiSquared < most && (t.tagged || chiSquared > least)
}

// soundBytes leaves out the tag of a packet that is signed but not encrypted.
func (t *tally) soundBytes(payload []byte) []byte {
	if t.tagged && len(payload) > t.tagBytes {
		return payload[:len(payload)-t.tagBytes]
	}
	return payload
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

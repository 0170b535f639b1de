package capture

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// A stream is one direction of a call: sources that take over from one another.
type stream struct {
	number      int // from 1, in the order that they start
	sources     []*tally
	first, last time.Time
	packets     int
	voice       int
	samples     int
	answer      *stream
}

func (s *stream) String() string {
	t := s.sources[0]
	return fmt.Sprintf("%v port %d to %v port %d", t.from.Addr(), t.from.Port(), t.to.Addr(), t.to.Port())
}

func (s *stream) has(is func(*tally) bool) bool { return slices.ContainsFunc(s.sources, is) }

func (s *stream) encrypted() bool { return s.has((*tally).encrypted) }

// Other protocols can pass for a packet or two of RTP.
const fewestPackets = 3

func (s *stream) readable() bool { return s.voice >= fewestPackets && !s.encrypted() }

func (s *stream) hasLaw(payloadType int) bool {
	return s.has(func(t *tally) bool { return t.laws[payloadType/pcma] })
}

var codecNames = map[uint8]string{3: "GSM", 4: "G.723.1", 9: "G.722", 18: "G.729"}

func (s *stream) codec() string {
	switch other := s.sources[0].otherType; {
	case s.encrypted():
		return "SRTP"
	case s.voice < fewestPackets:
		return cmp.Or(codecNames[other], fmt.Sprint("payload type ", other))
	case s.hasLaw(pcma) && s.hasLaw(pcmu):
		return "PCMA and PCMU"
	case s.hasLaw(pcma):
		return "PCMA"
	}
	return "PCMU"
}

// continuedBy reports whether a source takes over from the stream's, and does not send beside them.
func (s *stream) continuedBy(t *tally) bool {
	const (
		overlap = 300 * time.Millisecond
		pause   = 5 * time.Second // when an address changes too
		hold    = time.Minute
	)
	gap := t.first.Sub(s.last)
	if s.has(func(own *tally) bool { return own.from == t.from && own.to == t.to }) {
		span := later(s.last, t.last).Sub(s.first)
		return gap < hold && (gap >= 0 || t.voice == 0 || duration(s.samples+t.samples) < span+span/50+overlap)
	}
	return gap > -overlap && gap < pause && t.inStep > 0 &&
		s.has(func(own *tally) bool { return own.to == t.to || own.from == t.from && own.ssrc == t.ssrc })
}

func duration(samples int) time.Duration { return time.Duration(samples) * (time.Second / RateHz) }

// joinSources takes them in the order that they start.
func joinSources(all []*tally) (streams []*stream) {
	for _, t := range all {
		i := slices.IndexFunc(streams, func(s *stream) bool { return s.continuedBy(t) })
		if i < 0 && t.packets == 1 {
			continue
		} else if i < 0 {
			i, streams = len(streams), append(streams, &stream{first: t.first, last: t.last})
		}
		s := streams[i]
		s.sources, s.first, s.last = append(s.sources, t), earlier(s.first, t.first), later(s.last, t.last)
		s.packets, s.voice, s.samples = s.packets+t.packets, s.voice+t.voice, s.samples+t.samples
	}
	streams = slices.DeleteFunc(streams, func(s *stream) bool {
		return s.voice < fewestPackets && !s.has(func(t *tally) bool { return t.inStep >= fewestPackets })
	})
	for i, s := range streams {
		s.number = i + 1
	}
	return streams
}

// pairStreams finds each stream's answer. Not every device sends from the port that it
// listens on, so the ports may differ where that leaves no doubt.
func pairStreams(streams []*stream) {
	for _, way := range []struct {
		reverses func(a, b *tally) bool
		exact    bool
	}{
		{func(a, b *tally) bool { return a.from == b.to && a.to == b.from }, true},
		{func(a, b *tally) bool { return sameHosts(a, b) && (a.from == b.to || a.to == b.from) }, false},
		{sameHosts, false},
	} {
		answers := func(s *stream) (found []*stream) {
			for _, other := range streams {
				if other != s && other.answer == nil && other.first.Sub(s.last) < time.Second && s.first.Sub(other.last) < time.Second &&
					s.has(func(a *tally) bool { return other.has(func(b *tally) bool { return way.reverses(a, b) }) }) {
					found = append(found, other)
				}
			}
			return found
		}
		for _, s := range slices.SortedStableFunc(slices.Values(streams), func(a, b *stream) int { return b.voice - a.voice }) {
			if s.answer != nil {
				continue
			}
			if found := answers(s); len(found) > 0 && (way.exact || len(found) == 1 && len(answers(found[0])) == 1) {
				s.answer = slices.MaxFunc(found, func(a, b *stream) int { return a.voice - b.voice })
				s.answer.answer = s
			}
		}
	}
}

// sameHosts reports whether two sources run opposite ways between two hosts. On one host
// only a port can show that.
func sameHosts(a, b *tally) bool {
	return a.from.Addr() == b.to.Addr() && a.to.Addr() == b.from.Addr() && (a.from.Addr() != a.to.Addr() || a.from == b.to || a.to == b.from)
}

// call returns the stream and its answer, if that can be read, in the order that they start.
func (s *stream) call() []*stream {
	switch {
	case s.answer == nil || !s.answer.readable():
		return []*stream{s}
	case s.answer.number < s.number:
		return []*stream{s.answer, s}
	}
	return []*stream{s, s.answer}
}

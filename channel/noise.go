package channel

import "github.com/tipring/tipring/dsp"

// ownFeeds starts the signals that arise inside the end.
func (s *endStream) ownFeeds(e End) (feeds []feed, err error) {
	if spur := e.Port.Spur; spur.LevelDBm0.On {
		rateHz := RateFor(spur.Hz)
		tone := dsp.NewTone(spur.Hz, spur.LevelDBm0.amplitude()*s.law.Peak(), rateHz)
		feeds = append(feeds, s.generate(tone, rateHz, fromAmplifier))
	}
	return feeds, nil
}

// generate feeds a signal into the circuit. Its time has no origin, so it leads
// the converters by what it needs and costs no latency.
func (s *endStream) generate(signal dsp.Signal, rateHz int, from source) feed {
	w := s.board.newWire(rateHz)
	s.board.before = append(s.board.before, func() { signal.Add(w.samples) })
	return feed{w, from, lookAheadFrames(rateHz)}
}

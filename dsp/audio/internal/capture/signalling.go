package capture

import "math"

// A Key is a key press that came as a telephone event (RFC 4733).
type Key struct {
	Key            string
	Start, Samples int
	// LevelDBm0 is that of each of its two tones.
	LevelDBm0 float64
}

// A hush is a stretch that the sender left to comfort noise (RFC 3389).
type hush struct {
	from, to  int
	levelDBov float64
}

const eventKeys = "0123456789*#ABCD"

// signalling finds the keys and the comfort noise among packets whose voice is placed.
func (d *Direction) signalling(packets []packet, l *layout) (otherEvents int) {
	near := l.voice[0]
	var press *packet // the first packet of the last event
	for i := range packets {
		p := &packets[i]
		if n := len(d.hushes); n > 0 && d.hushes[n-1].to == math.MaxInt && (p.kind == voice || p.kind == comfortNoise) {
			d.hushes[n-1].to = int(p.start)
			if p.kind == comfortNoise {
				d.hushes[n-1].to = beside(near, p, 0, l.timed)
			}
		}
		switch p.kind {
		case voice:
			near = p
		case comfortNoise:
			d.hushes = append(d.hushes, hush{beside(near, p, 0, l.timed), math.MaxInt, -float64(p.head[0] & 0x7F)})
		case event:
			code, samples := int(p.head[0]), int(p.head[2])<<8|int(p.head[3])
			// A press of over 8 s goes on under a new timestamp.
			same := press != nil && press.head[0] == p.head[0] && (p.timestamp-press.timestamp)%math.MaxUint16 == 0 && p.timestamp-press.timestamp < maxSamples
			if !same {
				press = p
			}
			switch {
			case code >= len(eventKeys) && !same:
				otherEvents++
			case code >= len(eventKeys):
			case same:
				key := &d.Keys[len(d.Keys)-1]
				key.Samples = max(key.Samples, int(p.timestamp-press.timestamp)+samples)
			default:
				d.Keys = append(d.Keys, Key{eventKeys[code : code+1], beside(near, p, samples, l.timed), samples, float64(-int(p.head[1] & 0x3F))})
			}
		}
	}
	return otherEvents
}

// beside places a packet by a voice packet near it. It was sent so many samples after its timestamp.
func beside(voice, p *packet, sentAfter int, timed bool) int {
	const mostJitter = 250 * ms
	stamped, arrived := int(int32(p.timestamp-voice.timestamp)), int(p.arrived-voice.arrived)-sentAfter
	if off := max(stamped-arrived, arrived-stamped); off > mostJitter && (timed || off > 60*RateHz) {
		return int(voice.start) + arrived
	}
	return int(voice.start) + stamped
}

package answer

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

const (
	// eventKeys are in the order of RFC 4733's events, and padKeys row by row as ITU-T Q.23 has them.
	eventKeys, padKeys = "0123456789*#ABCD", "123A456B789C*0#D"

	// A receiver needs 40 ms of tone, and as much silence (Q.24).
	leastFrames = 50 * framesPerMs
	// A key that is not known to be up sounds so long after the last news of it.
	graceFrames = 150 * framesPerMs
	// A key is remembered so long after it has sounded, since its last packet is sent three times.
	rememberedFrames = 500 * framesPerMs
	mostKeys         = 256
)

var rowHz, columnHz = [...]float64{697, 770, 852, 941}, [...]float64{1209, 1336, 1477, 1633}

// keypad turns telephone events into tones, as a gateway does. It times them by their arrival,
// since many callers' events do not keep to the timestamps of their speech.
type keypad struct {
	presses []press
	free    int64 // the frame from which the next may sound
	dialled []byte
}

type press struct {
	timestamp      uint32
	key            byte
	peak           float64 // of each tone
	from           int64   // the frame at which it may start
	frames, played int
	up             bool
	doneAt         int64 // or 0
}

func (k *keypad) add(timestamp uint32, event []byte, now int64) {
	if len(event) < 4 || int(event[0]) >= len(eventKeys) {
		return
	}
	k.presses = slices.DeleteFunc(k.presses, func(p press) bool { return p.doneAt > 0 && now > p.doneAt+rememberedFrames })
	key := eventKeys[event[0]]
	i := slices.IndexFunc(k.presses, func(p press) bool { return p.timestamp == timestamp && p.key == key })
	if i < 0 {
		if i = len(k.presses); i == mostKeys {
			return
		}
		if i > 0 {
			k.presses[i-1].up = true
		}
		// The volume is that of both tones together, in dB below 0 dBm0.
		peak := channel.ALaw.Peak() * dsp.Amplitude(-float64(event[1]&0x3f)) / math.Sqrt2
		k.presses = append(k.presses, press{timestamp: timestamp, key: key, peak: peak, from: now + bufferFrames})
		if len(k.dialled) < mostKeys {
			k.dialled = append(k.dialled, key)
		}
	}
	p := &k.presses[i]
	p.frames, p.up = max(p.frames, int(binary.BigEndian.Uint16(event[2:]))), p.up || event[1]&0x80 != 0
}

// sound puts the tones in place of the speech, in a block that starts at a frame.
func (k *keypad) sound(dst []float32, at int64) {
	for i := range k.presses {
		p := &k.presses[i]
		if p.doneAt > 0 {
			continue
		}
		length := p.frames + graceFrames
		if p.up {
			length = max(p.frames, leastFrames)
		}
		place := slices.Index([]byte(padKeys), p.key)
		n := int(max(p.from, k.free, at) - at)
		for ; n < len(dst) && p.played < length; n, p.played = n+1, p.played+1 {
			turns := 2 * math.Pi * float64(p.played) / channel.FrameRateHz
			dst[n] = float32(p.peak * (math.Sin(rowHz[place/4]*turns) + math.Sin(columnHz[place%4]*turns)))
		}
		if p.played < length {
			return
		}
		p.doneAt = at + int64(n)
		k.free = p.doneAt + leastFrames
	}
}

package main

import (
	"math"
	"math/cmplx"
)

const (
	rateHz, baud = 8000, 300
	peak         = 0.2 // of full scale
	window       = 48  // samples that the receiver judges a bit by
)

// band is the tones for 0 and 1 in one direction.
type band [2]float64

var lowBand, highBand = band{1180, 980}, band{1850, 1650}

// modem sends bytes with a start and a stop bit, and idles on ones.
type modem struct {
	sends, hears band

	bits         []byte
	phase, clock float64 // in turns and in bits

	recent     [window]float64
	idle       int     // samples of ones in a row; a start bit counts only after the carrier has been found
	due        float64 // samples until the middle of the next bit
	got, count int     // bits of the byte so far
}

// newModem starts with a second of carrier.
func newModem(sends, hears band) *modem {
	return &modem{sends: sends, hears: hears, clock: -baud}
}

func (m *modem) queue(text []byte) {
	for _, letter := range text {
		if len(m.bits) == 0 {
			m.bits = append(m.bits, 1) // the one that is being sent
		}
		for i, framed := 0, int(letter)<<1|1<<9; i < 10; i++ {
			m.bits = append(m.bits, byte(framed>>i&1))
		}
	}
}

func (m *modem) send(dst []float32) {
	for i := range dst {
		hz := m.sends[1]
		if len(m.bits) > 0 {
			hz = m.sends[m.bits[0]]
		}
		m.phase += hz / rateHz
		dst[i] = float32(peak * math.Sin(2*math.Pi*m.phase))
		if m.clock += float64(baud) / rateHz; m.clock >= 1 {
			m.clock, m.bits = m.clock-1, m.bits[min(1, len(m.bits)):]
		}
	}
}

func (m *modem) hearsCarrier() bool { return m.idle >= rateHz/5 }

func (m *modem) receive(src []float32) (text []byte) {
	const bitSamples = float64(rateHz) / baud
	for _, x := range src {
		m.recent[copy(m.recent[:], m.recent[1:])] = float64(x)
		bit := 0
		if m.strength(m.hears[1]) > max(m.strength(m.hears[0]), 0.01) {
			bit = 1
		}
		switch m.due--; {
		case !m.hearsCarrier():
			m.idle = bit * (m.idle + 1)
		case m.count == 0 && bit == 0:
			m.got, m.count, m.due = 0, 1, 1.5*bitSamples
		case m.count > 0 && m.due < 0.5:
			m.got, m.count, m.due = m.got|bit<<(m.count-1), (m.count+1)%10, m.due+bitSamples
			if m.count == 0 {
				text = append(text, byte(m.got))
			}
		}
	}
	return text
}

// strength is that of a tone in the last few milliseconds, through a Hann window.
func (m *modem) strength(hz float64) float64 {
	var sum complex128
	for i, x := range m.recent {
		sum += cmplx.Rect(x*(1-math.Cos(2*math.Pi*float64(i)/window))/2, 2*math.Pi*hz*float64(i)/rateHz)
	}
	return cmplx.Abs(sum)
}

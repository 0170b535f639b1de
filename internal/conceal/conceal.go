// Package conceal fills the gaps that lost packets leave in speech, by the method of
// ITU-T G.711 Appendix I.
//
// The last pitch period is repeated, and two and then three periods as the gap goes on, lest
// it buzz. Each join is a cross-fade of a quarter period. After 10 ms the sound fades, and
// after 60 ms it is gone.
//
// It departs from the Appendix in one way. That lengthens the join back into speech with the gap,
// up to 10 ms, which spoils more of the good speech's spectrum than it saves.
package conceal

import "math"

// Times are in samples at 8 kHz.
const (
	shortestPitch, longestPitch = 40, 120 // 200 to 66 Hz
	pitchWindow                 = 160
	mostPeriods                 = 3
	step                        = 80 // 10 ms
	silentAfter                 = 6 * step

	// Delay is how late the output is. It leaves time to smooth the way into a gap.
	Delay = longestPitch / 4

	remembered = mostPeriods*longestPitch + Delay
	ringSize   = 512
)

// Concealer is the state of one stream. Its zero value is ready, and starts from silence.
type Concealer struct {
	ring [ringSize]float32 // the output, of which the last Delay samples are still held back
	at   uint
	gap  int // samples lost in a row

	before           [remembered]float32 // the gap, and ending with the loop that fills it
	ending           [Delay]float32      // its last quarter period, as it was before any join
	pitch, loop, now int                 // now counts from the start of the loop

	fading       [Delay]float32 // a sound that gives way to the next
	fadeAt, fade int
}

// Pass takes samples that arrived, or room for some that were lost, and gives the output in their place.
func (c *Concealer) Pass(samples []float32, lost bool) {
	if !lost && c.gap > 0 && len(samples) > 0 {
		c.fadeOut(c.gain())
		c.gap = 0
	}
	for i, x := range samples {
		if lost {
			x = c.invent()
		} else {
			x = c.mix(x)
		}
		c.ring[c.at%ringSize] = x
		samples[i] = c.ring[(c.at-Delay)%ringSize]
		c.at++
	}
}

func (c *Concealer) invent() float32 {
	switch {
	case c.gap == 0:
		c.begin()
	case c.gap%step == 0 && c.gap < mostPeriods*step:
		c.fadeOut(1)
		c.now %= c.pitch
		c.setLoop(c.loop + c.pitch)
	}
	x := c.mix(c.before[remembered-c.loop+c.now]) * c.gain()
	c.now, c.gap = (c.now+1)%c.loop, min(c.gap+1, silentAfter)
	return x
}

func (c *Concealer) gain() float32 {
	return min(max(float32(silentAfter-c.gap)/(silentAfter-step), 0), 1)
}

func (c *Concealer) begin() {
	for i := range uint(remembered) {
		c.before[i] = c.ring[(c.at-remembered+i)%ringSize]
	}
	c.pitch, c.now, c.fade = findPitch(c.before[:]), 0, 0
	quarter := c.before[remembered-c.pitch/4:]
	copy(c.ending[:], quarter)
	c.setLoop(c.pitch)
	for i, x := range quarter {
		c.ring[(c.at-uint(len(quarter)-i))%ringSize] = x
	}
}

// setLoop makes the end of the loop lead into its start.
func (c *Concealer) setLoop(length int) {
	c.loop = length
	quarter := c.pitch / 4
	end, lead := c.before[remembered-quarter:], c.before[remembered-length-quarter:]
	for i := range end {
		end[i] = crossFade(c.ending[i], lead[i], i, quarter)
	}
}

// fadeOut keeps what the loop would have played next.
func (c *Concealer) fadeOut(gain float32) {
	c.fadeAt, c.fade = 0, c.pitch/4
	for i := range c.fade {
		c.fading[i] = gain * c.before[remembered-c.loop+(c.now+i)%c.loop]
	}
}

func (c *Concealer) mix(x float32) float32 {
	if c.fadeAt < c.fade {
		x = crossFade(c.fading[c.fadeAt], x, c.fadeAt, c.fade)
		c.fadeAt++
	}
	return x
}

func crossFade(from, to float32, i, length int) float32 {
	return from + (to-from)*float32(i+1)/float32(length)
}

// findPitch returns the lag at which the last 20 ms are most like what came before them.
func findPitch(x []float32) (pitch int) {
	const leastEnergy = 250.0 / (32768 * 32768) // so that near silence is like nothing
	last, best := x[len(x)-pitchWindow:], math.Inf(-1)
	pitch = longestPitch
	for lag := longestPitch; lag >= shortestPitch; lag-- {
		var product, energy float32
		for i, earlier := range x[len(x)-pitchWindow-lag:][:pitchWindow] {
			product, energy = product+earlier*last[i], energy+earlier*earlier
		}
		if likeness := float64(product) / math.Sqrt(max(float64(energy), leastEnergy)); likeness > best {
			pitch, best = lag, likeness
		}
	}
	return pitch
}

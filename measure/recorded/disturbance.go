package recorded

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/playback"
	"github.com/tipring/tipring/measure/internal/stats"
)

// blockFrames is two beats of the group delay meter's tones.
const blockFrames = 192

func blockPowers(frames []float32, size int) (powers []float64) {
	for block := range slices.Chunk(frames[:len(frames)/size*size], size) {
		powers = append(powers, variance(block))
	}
	return powers
}

// noiseFloor is the power of the idle channel.
type noiseFloor struct {
	usual float64
	// silence is a power that only a dropout falls below, or 0 if the noise itself comes and goes.
	silence float64
}

func (c *Capture) noiseFloor(p *programme) (f noiseFloor) {
	idle, _ := p.find(nil)
	if pl, ok := c.locate(p, p.steps[idle]); ok {
		powers := blockPowers(c.frames[pl.from:pl.to], blockFrames)
		if f.usual = stats.Quantile(powers, 0.7); stats.Quantile(powers, 0.4) > 0.8*f.usual {
			f.silence = f.usual / 100
		}
	}
	// A long dropout may have taken most of the idle stretch, so the faintest tone is a second witness.
	faintest := slices.IndexFunc(p.steps, func(s step) bool { return len(s.sines) == 1 && s.sines[0].DBm0 <= -55 })
	if pl, ok := c.locate(p, p.steps[faintest]); ok {
		const notchGain, overQuantising = 3.9, 1.0 / 30 // A-law alone leaves a ninetieth of that tone
		rest, _ := withoutSines(c.frames[pl.from:pl.to], pl.sines)
		noise := stats.Quantile(blockPowers(rest, blockFrames), 0.5) / notchGain
		if noise > overQuantising*stats.Quantile(blockPowers(c.frames[pl.from:pl.to], blockFrames), 0.5) && noise/100 > f.silence {
			if f.silence = noise / 100; f.usual < f.silence {
				f.usual = noise
			}
		}
	}
	return f
}

// undisturbed returns the part of a step with the most energy between dropouts and moves.
func (c *Capture) undisturbed(pl place, floor noiseFloor) (best span) {
	const guardFrames = 3 * framesPerMs
	x := c.frames[pl.from:pl.to]
	bad := make([]bool, len(x)+1)
	spoil := func(from, to int) {
		for i := max(from-guardFrames, 0); i < min(to+guardFrames, len(x)); i++ {
			bad[i] = true
		}
	}
	powers := blockPowers(x, blockFrames)
	least := floor.silence
	if len(pl.sines) > 0 { // a click in the idle channel is noise, and counts
		rest, reach := withoutSines(x, pl.sines)
		usual, loud := stats.Quantile(blockPowers(rest, blockFrames/3), 0.6), stats.Quantile(powers, 0.8)
		// The last term is three of A-law's smallest steps.
		threshold := max(7*math.Sqrt(usual), 0.12*math.Sqrt(loud), 2e-3*c.recording.Peak)
		for i, e := range rest {
			if math.Abs(float64(e)) > threshold {
				spoil(i, i+reach+1)
			}
		}
		// Concealment fades a tone out and in without a click.
		if hz := pl.sines[0].Hz; usual < loud/10 && hz > 190 && hz < 3500 {
			least = max(least, loud*dsp.Power(-0.7))
		}
	}
	for i, p := range powers {
		// What is nearly as loud as a mark, in the idle stretch, has strayed from another step.
		if p < least || len(pl.sines) == 0 && p > max(c.timing.markPower/100, 100*floor.usual) {
			spoil(i*blockFrames-blockFrames/2, (i+1)*blockFrames+blockFrames/2)
		}
	}
	bad[len(x)] = true
	from, most := 0, -1.0
	for i, isBad := range bad {
		if !isBad {
			continue
		}
		if energy := (variance(x[from:i]) + 1e-20) * float64(i-from); energy > most {
			best, most = span{pl.from + from, pl.from + i}, energy
		}
		from = i + 1
	}
	return best
}

// withoutSines puts a zero on each tone, whatever its level and phase, so that only
// a change in one stands out. Each output rests on reach more samples after its own.
func withoutSines(x []float32, sines []playback.Sine) (rest []float32, reach int) {
	rest = slices.Clone(x)
	for _, sine := range sines {
		// Near a quarter of a cycle, a step in phase shows as plainly as one in level.
		omega, lag := 2*math.Pi*sine.Hz/channel.FrameRateHz, 1
		for lag < 32 && math.Abs(math.Sin(omega*float64(lag))) < 0.7 {
			lag++
		}
		k := float32(2 * math.Cos(omega*float64(lag)))
		for i := range len(rest) - 2*lag {
			rest[i] += rest[i+2*lag] - k*rest[i+lag]
		}
		rest, reach = rest[:len(rest)-2*lag], reach+2*lag
	}
	return rest, reach
}

// clipped reports whether a recorder has cut a tone's peaks by more than 1 %.
func clipped(samples []float32) bool { return clippedShare(samples) > 0.08 }

// clippedShare is the share of samples that lie on a ceiling. G.711's own steps
// below full scale are none: they have no samples just under them.
func clippedShare(samples []float32) float64 {
	ceiling := max(slices.Max(samples), -slices.Min(samples))
	on, under := 0, 0
	for _, x := range samples {
		if size := max(x, -x); size > 0.9999*ceiling {
			on++
		} else if size > 0.99*ceiling {
			under++
		}
	}
	if ceiling < 0.999 && (under == 0 || on < 3*under || ceiling < 0.01) {
		return 0
	}
	return float64(on) / float64(len(samples))
}

// steady reports whether a multitone's answer is undisturbed. What a smooth curve
// leaves of its lines is noise, which is spread over the period; a dropout is not.
func steady(gains []complex128) bool {
	const reach = 16
	rest := make([]complex128, surveyPeriod/2+1)
	for k := reach + 1; k+reach < len(gains); k++ {
		var sum complex128
		for _, gain := range gains[k-reach : k+reach+1] {
			sum += gain
		}
		rest[k] = (gains[k] - sum/(2*reach+1)) * surveySpectrum()[k]
	}
	var powers []float64
	for block := range slices.Chunk(fourier.NewFFT(surveyPeriod).Sequence(nil, rest), 128) {
		powers = append(powers, floats.Dot(block, block))
	}
	// 1e-4 of the power in one block would still leave the lines within 0.01 dB.
	level := 0.0
	for k, gain := range gains {
		level += 2 * 128 * power(gain*surveySpectrum()[k])
	}
	return slices.Max(powers) < 12*stats.Quantile(powers, 0.5)+1e-4*level
}

package dsp

import (
	"math"

	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/sinc"
)

// Resampler changes a signal's rate. It is flat to 0.45 of the lower rate, and
// what lies beyond 0.55 is more than 95 dB down. As with a [FIR], its output is
// the same bits at any block size.
//
// Between rates that are far apart it takes two steps, by way of twice the lower
// rate. The sharp edge is then a half-band filter, of which every other tap is
// zero. The step between the awkward rates has a wide edge, and so is short.
type Resampler struct {
	lead int
	one  *Path // if there is one step

	down bool
	wide *FIR // between the higher rate and twice the lower
	// The half-band filter's two phases run at the lower rate: sharp for the even
	// samples, and a plain delay for the odd ones.
	sharp  *FIR
	late   []float32
	middle [2 * resamplerBatch]float32
	even   [resamplerBatch]float32
	begun  bool
}

const (
	halfBandTaps = 64 // that are not zero, beside the middle one
	// wideReach is half the wide step's length, in samples of twice the lower rate.
	wideReach = 8
	// resamplerBeta gives the least error at the band's edges and beyond them, in both steps.
	resamplerBeta = 9.8
	// resamplerBatch is the most samples of the lower rate that are taken at a time.
	resamplerBatch = 320
)

// NewResampler returns a resampler at time zero.
func NewResampler(fromHz, toHz int) (r *Resampler, err error) {
	lower, higher := max(min(fromHz, toHz), 1), max(fromHz, toHz)
	r = &Resampler{lead: (LookAhead*toHz + lower - 1) / lower, down: fromHz > toHz}
	if lower < MinRateHz || higher > MaxRateHz || higher < 4*lower || higher/greatestDivisor(higher, 2*lower) > 2048 {
		r.one, err = NewPath(PathSpec{
			Response: func(float64) complex128 { return 1 },
			InRateHz: fromHz, OutRateHz: toHz, LatencySeconds: float64(r.lead) / float64(toHz),
		})
		return r, err
	}
	taps := make([]float32, halfBandTaps)
	for k := range taps {
		taps[k] = float32(sinc.Windowed(float64(k)-(halfBandTaps-1)/2.0, halfBandTaps/2, resamplerBeta))
	}
	if r.sharp, err = NewFIR(taps); err != nil {
		return nil, err
	}
	// The wide step makes up the rest of the lead.
	lagSeconds := float64(r.lead)/float64(toHz) - (halfBandTaps-1)/2.0/float64(lower)
	bank, gain := Bank{InRateHz: 2 * lower, OutRateHz: higher}, 1.0
	r.late = make([]float32, halfBandTaps/2-1, halfBandTaps/2+resamplerBatch)
	if r.down {
		bank, gain = Bank{InRateHz: higher, OutRateHz: 2 * lower}, 0.5
	}
	r.wide, err = NewPolyphase(wideStep(bank, 2*lower, lagSeconds, gain))
	return r, err
}

// wideStep fills in a bank whose response is a sinc of the middle rate.
func wideStep(bank Bank, middleHz int, lagSeconds, gain float64) Bank {
	const slack = 1e-9
	perInput := float64(middleHz) / float64(bank.InRateHz)
	lag, reach := lagSeconds*float64(bank.InRateHz), wideReach/perInput
	// The window is drawn in to fit whole vectors of taps.
	width := int(math.Round(2*reach/kernel.Lanes)) * kernel.Lanes
	bank.Delay = int(math.Round(lag - float64(width)/2))
	reach = min(lag-float64(bank.Delay), float64(bank.Delay+width)-lag) + slack
	up, _ := bank.ratio()
	for phase := range up {
		row := make([]float32, width)
		for k := range row {
			t := float64(bank.Delay+k) + float64(phase)/float64(up) - lag
			row[k] = float32(gain * perInput * sinc.Windowed(t*perInput, reach*perInput, resamplerBeta))
		}
		bank.Phases = append(bank.Phases, row)
	}
	return bank
}

// Lead returns how many outputs come before the time of the first input.
func (r *Resampler) Lead() int { return r.lead }

// Process takes all of src, then writes the next len(dst) outputs. The lengths
// follow the rules of [FIR.Process].
func (r *Resampler) Process(dst, src []float32) {
	switch {
	case r.one != nil:
		clear(dst)
		r.one.Add(dst, src)
	case r.down:
		r.decimate(dst, src)
	default:
		r.interpolate(dst, src)
	}
}

// An output of the way down rests on an even sample of the middle rate, and the odd one before it.
func (r *Resampler) decimate(dst, src []float32) {
	for len(dst) > 0 {
		n, given := min(len(dst), resamplerBatch), src
		if n < len(dst) {
			given = src[:min(max(r.wide.lacks(2*n), 0), len(src))]
		}
		// Before time zero there is an odd sample, which is silent.
		middle, held := r.middle[:2*n], len(r.late)
		if middle[0] = 0; r.begun {
			r.wide.Process(middle, given)
		} else {
			r.wide.Process(middle[1:], given)
		}
		kernel.Unzip(r.late[held:held+n], r.even[:n], middle)
		r.sharp.Process(dst[:n], r.even[:n])
		kernel.Add(dst[:n], r.late[:n])
		copy(r.late, r.late[n:n+held])
		dst, src, r.begun = dst[n:], src[len(given):], true
	}
	r.wide.Process(nil, src)
}

func (r *Resampler) interpolate(dst, src []float32) {
	for len(src) > 0 {
		n, held := min(len(src), resamplerBatch), len(r.late)
		copy(r.late[held:held+n], src)
		r.sharp.Process(r.even[:n], src[:n])
		kernel.Zip(r.middle[:2*n], r.even[:n], r.late[:n])
		copy(r.late, r.late[n:n+held])
		made := min(len(dst), r.wide.possible(2*n))
		r.wide.Process(dst[:made], r.middle[:2*n])
		dst, src = dst[made:], src[n:]
	}
	r.wide.Process(dst, nil)
}

// Resample returns a whole signal at another rate, aligned with it and as long.
// At the same rate, it returns src itself.
func Resample(src []float32, fromHz, toHz int) ([]float32, error) {
	if fromHz == toHz {
		return src, nil
	}
	r, err := NewResampler(fromHz, toHz)
	if err != nil {
		return nil, err
	}
	outputs := int(int64(len(src)) * int64(toHz) / int64(fromHz))
	dst := make([]float32, r.lead+outputs)
	r.Process(dst[:outputs], src)
	r.Process(dst[outputs:], make([]float32, (r.lead+1)*fromHz/toHz+1))
	return dst[r.lead:], nil
}

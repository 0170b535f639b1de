package fdm

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"pgregory.net/rapid"
)

type fataler interface{ Fatal(...any) }

// clean is a matched terminal with nothing but its channel filters.
func clean() Terminal {
	side := Default().Send
	side.VoiceImpedance = hybrid.Resistor(voiceOhms)
	return Terminal{Send: side, Receive: side, GroupOhms: 150}
}

// signal is samples at a point.
type signal struct {
	channel.Tap
	samples []float32
}

const testFrames = 4000

func at(p channel.Point, rateHz int) signal {
	tap := channel.Tap{Point: p, RateHz: rateHz}
	return signal{tap, make([]float32, tap.Samples(0, testFrames))}
}

func (s signal) with(hz, dBm0 float64) signal {
	dsp.NewTone(hz, peak*dsp.Amplitude(dBm0), s.RateHz).Add(s.samples)
	return s
}

// pass fills the outputs, and takes the latency out of them.
func pass(t fataler, d channel.Device, in []signal, out ...signal) []signal {
	w := channel.Wiring{Seed: 1}
	var src, dst [][]float32
	for _, s := range in {
		w.In, src = append(w.In, s.Tap), append(src, s.samples)
	}
	for _, s := range out {
		w.Out, dst = append(w.Out, s.Tap), append(dst, s.samples)
	}
	stream, err := d.Connect(w)
	if err != nil {
		t.Fatal(err)
	}
	stream.Process(dst, src, testFrames)
	for i, s := range out {
		late := s.Samples(0, int64(stream.LatencyFrames()))
		clear(s.samples[copy(s.samples, s.samples[late:]):])
		out[i] = s
	}
	return out
}

// phasor reads one frequency from 0.1 to 0.4 s, through a cos⁴ window. It is 1 for a 0 dBm0 sine.
func (s signal) phasor(hz float64) (sum complex128) {
	from, n := s.RateHz/10, 3*s.RateHz/10
	for k, x := range s.samples[from:][:n] {
		w := math.Sin(math.Pi * float64(k) / float64(n))
		sum += cmplx.Rect(float64(x)*w*w*w*w, -2*math.Pi*hz*float64(from+k)/float64(s.RateHz))
	}
	return sum * complex(0, 16/(3*float64(n)*peak))
}

func (s signal) level(hz float64) float64 { return dsp.AmplitudeDB(cmplx.Abs(s.phasor(hz))) }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.3f, not %.3f", what, got, want)
	}
}

func everyVoice() (voices []signal) {
	for n := 1; n <= Channels; n++ {
		voices = append(voices, at(Voice(n), 8000))
	}
	return voices
}

func TestAToneTakesItsPlaceAndComesBackAlone(t *testing.T) {
	for n := 1; n <= Channels; n++ {
		out := pass(t, Default(), []signal{at(Voice(n), 8000).with(1000, 0)}, append(everyVoice(), at(Group, GroupRateHz))...)
		near(t, "the sideband", out[Channels].level(float64(111000-4000*n)), 0, 0.15)
		near(t, "what comes back", out[n-1].level(1000), 0, 0.25)
		for m, other := range out[:Channels] {
			if loudest := max(other.level(1000), other.level(3000)); m != n-1 && loudest > -58 {
				t.Errorf("channel %d hears channel %d at %.1f dBm0", m+1, n, loudest)
			}
		}
	}
}

// analogue is the filter's own response to a voice frequency.
func analogue(f BandFilter, hz float64) complex128 {
	r, _ := f.lowpass()
	return r.At(hz-f.middleHz()) / complex(cmplx.Abs(r.At(ReferenceHz-f.middleHz())), 0)
}

func TestBothSidesFollowTheAnalogueFilter(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		terminal := clean()
		f := &terminal.Send.Filter
		f.Family = rapid.SampledFrom([]dsp.Family{dsp.Elliptic, dsp.Chebyshev, dsp.Butterworth}).Draw(r, "family")
		f.Order, f.StopDB = rapid.IntRange(4, 9).Draw(r, "order"), rapid.Float64Range(40, 70).Draw(r, "stop")
		terminal.Receive.Filter = *f
		n, hz := rapid.IntRange(1, Channels).Draw(r, "channel"), rapid.Float64Range(300, 3500).Draw(r, "hz")
		rateHz := rapid.SampledFrom([]int{8000, 11025, 48000}).Draw(r, "rate")
		out := pass(r, terminal, []signal{at(Voice(n), rateHz).with(hz, 0), at(Group, GroupRateHz).with(CarrierHz(n)-hz, 0)},
			at(Group, GroupRateHz), at(Voice(n), rateHz))

		// sin(v) on cos(c) gives −sin(c − v), and the lower sideband mirrors the phase.
		want, transformer := analogue(*f, hz), complex(0, hz)/complex(transformerHz, hz)
		// An odd order is half a sample late. The phase allows 6 µs more at the band's edge.
		want *= cmplx.Rect(1, -math.Pi*(hz-f.middleHz())*float64(f.Order%2)/envelopeRateHz)
		sent, received := -cmplx.Conj(out[0].phasor(CarrierHz(n)-hz)), -out[1].phasor(hz)/transformer
		for _, got := range []complex128{sent, received} {
			if off := got / want; math.Abs(dsp.AmplitudeDB(cmplx.Abs(off))) > 0.02 || math.Abs(cmplx.Phase(off)) > 0.06 {
				r.Fatalf("sent %.4f and received %.4f, not %.4f", sent, received, want)
			}
		}
	})
}

func TestTheStopBandIsFinite(t *testing.T) {
	terminal := clean()
	for _, hz := range []float64{-500, -1000, -3000, 4300, 5000, 7000, 11000} {
		out := pass(t, terminal, []signal{at(Voice(6), 32000).with(math.Abs(hz), 0)}, at(Group, GroupRateHz))
		near(t, "the stop band", out[0].level(CarrierHz(6)-hz), dsp.AmplitudeDB(cmplx.Abs(analogue(terminal.Send.Filter, hz))), 0.5)
	}
}

func TestTranslationAddsNoImages(t *testing.T) {
	for _, hz := range []float64{300, 1700, 3400} {
		group := pass(t, clean(), []signal{at(Voice(6), 8000).with(hz, 0)}, at(Group, GroupRateHz))[0]
		for _, rates := range []float64{-2, -1, 1} {
			if image := group.level(CarrierHz(6) - hz + rates*envelopeRateHz); image > -95 {
				t.Errorf("%g Hz has an image of %.1f dBm0", hz, image)
			}
		}
	}
}

func TestTwelveSignalsComeBackAsTwelve(t *testing.T) {
	in := everyVoice()
	for _, s := range in {
		dsp.NewGaussian(1, string(s.Point)).Add(s.samples, 0.1)
	}
	together := pass(t, Default(), in, everyVoice()...)
	// The same again from a recording of the group, at another rate.
	recorded := pass(t, Default(), pass(t, Default(), in, at(Group, 384000)), everyVoice()...)
	for i := range in {
		alone := pass(t, Default(), in[i:i+1], at(in[i].Point, 8000))[0].samples[800:3600]
		for _, out := range []signal{together[i], recorded[i]} {
			var power, difference float64
			for k, x := range alone {
				d := float64(out.samples[800+k] - x)
				power, difference = power+float64(x*x), difference+d*d
			}
			near(t, "the level", dsp.PowerDB(power/float64(len(alone))/0.01), dsp.PowerDB(3350.0/4000), 0.5)
			if ratio := dsp.PowerDB(power / difference); ratio < 45 {
				t.Errorf("%s: the other eleven are only %.1f dB down", out.Point, ratio)
			}
		}
	}
}

func TestPilotsAndCarriersLieWhereTheyShould(t *testing.T) {
	for _, c := range []struct {
		group, supergroup Pilot
		want              map[float64]float64
	}{
		{Pilot84080, Pilot411860, map[float64]float64{84080: -20, 104140: -25}},
		{Pilot84140, Pilot411920, map[float64]float64{84140: -25, 104080: -20}},
		{Pilot104080, Pilot547920, map[float64]float64{104080: -20, 64080: -20, 64009: -40, 108009: -40, 56009: -60, 112009: -60}},
	} {
		terminal := Default()
		terminal.Pilot, terminal.SupergroupPilot, terminal.FrequencyErrorHz = c.group, c.supergroup, 9
		terminal.NoiseDBm0p.On = false
		group := pass(t, terminal, nil, at(Group, GroupRateHz))[0]
		for hz, dBm0 := range c.want {
			near(t, "a tone of the idle group", group.level(hz), dBm0, 0.1)
		}
	}
}

func TestTheLimiterMakesNoAliases(t *testing.T) {
	out := pass(t, Default(), []signal{at(Voice(4), 8000).with(2300, 12)}, at(Voice(4), 8000))[0]
	near(t, "the limited tone", out.level(2300), 9.3, 0.5)
	// At 8 kHz the third harmonic would fold to here.
	if alias := out.level(1100); alias > -60 {
		t.Errorf("an alias of %.1f dBm0", alias)
	}
}

func TestSignallingReachesItsOwnRelay(t *testing.T) {
	key := at(Signalling(6), 8000)
	for k := range key.samples[800:3300] {
		key.samples[800+k] = 0.01
	}
	out := pass(t, Default(), []signal{key}, at(Signalling(6), 8000), at(Signalling(7), 8000), at(Alarm, 8000), at(Group, GroupRateHz))
	near(t, "the tone", out[3].level(88000-3825), -20, 0.05)
	// Each third-order filter delays by 2/(2π·35 Hz), which is 73 frames.
	near(t, "the frame at which it operates", float64(slices.Index(out[0].samples, 1)), 800+2*73, 30)
	if out[0].samples[3800] != 0 || slices.Max(out[1].samples) != 0 || slices.Max(out[2].samples) != 0 {
		t.Error("a relay is operated that should not be")
	}
}

func TestANarrowFilterIsSilentWithNoInput(t *testing.T) {
	terminal := clean()
	terminal.SignallingDBm0, terminal.Send.SignallingBandHz = channel.DB(-20), 1
	if level := pass(t, terminal, []signal{at(Signalling(1), 8000)}, at(Group, GroupRateHz))[0].level(108000 - 3825); level > -190 {
		t.Errorf("a tone of %.1f dBm0", level)
	}
}

func TestTheAlarmFollowsThePilot(t *testing.T) {
	for dBm0, want := range map[float64]float32{-20: 0, -30: 0, -33: 1} {
		alarm := pass(t, Default(), []signal{at(Group, GroupRateHz).with(84080, dBm0)}, at(Alarm, 8000))[0]
		if steady := alarm.samples[1000:3000]; slices.Min(steady) != want || slices.Max(steady) != want {
			t.Errorf("with the pilot at %g dBm0 the alarm is not %g", dBm0, want)
		}
	}
}

func TestMistakesAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Terminal, *channel.Wiring){
		"carries none":    func(_ *Terminal, w *channel.Wiring) { w.Out = []channel.Tap{{Point: Group, RateHz: 48000}} },
		"not an input":    func(_ *Terminal, w *channel.Wiring) { w.In = []channel.Tap{{Point: Voice(13), RateHz: 8000}} },
		"cannot be":       func(t *Terminal, _ *channel.Wiring) { *t = Terminal{} },
		"both pilots":     func(t *Terminal, _ *channel.Wiring) { t.Pilot = Pilot104080 },
		"not a group":     func(t *Terminal, _ *channel.Wiring) { t.Pilot = Pilot411920 },
		"must pass 800":   func(t *Terminal, _ *channel.Wiring) { t.Receive.Filter.LowHz = 900 },
		"frequency error": func(t *Terminal, _ *channel.Wiring) { t.FrequencyErrorHz = math.NaN() },
		"a level of":      func(t *Terminal, _ *channel.Wiring) { t.NoiseDBm0p = channel.DB(math.Inf(1)) },
		"signalling":      func(t *Terminal, _ *channel.Wiring) { t.Send.SignallingBandHz = 0 },
	} {
		terminal, w := Default(), channel.Wiring{}
		spoil(&terminal, &w)
		if _, err := terminal.Connect(w); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

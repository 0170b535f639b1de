package channel_test

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/g711"
	"github.com/tipring/tipring/measure"
)

func peakAt(c clip) (index int) {
	for i, x := range c {
		if x*x > c[index]*c[index] {
			index = i
		}
	}
	return index
}

func TestEchoReturnsAfterTheDelayAtTheFarHybridsLevel(t *testing.T) {
	far := onCable(card(), 0.5, "600")
	click := make(clip, 8000)
	click[100] = 0.9
	own := peakAt(pass(t, far, wiring(pcmTap, pcmTap), click)[0])
	for _, delayMs := range []float64{0.125, 3, 270} {
		call := channel.Call{Near: card().Terminated(ohms("etsi")), Far: far, Network: channel.Network{DelayMs: delayMs}}
		back := peakAt(pass(t, call.Opened(), wiring(pcmTap, pcmTap), click)[0])
		within(t, "frames for the round trip", float64(back-own), 16*delayMs, 0)

		// At the near port, the echo is what the call adds to the sent tone.
		rig := measure.NewBench(1).Connect(call, lineTap, lineTap)
		rig.SettleSeconds = 0.7
		sent := rig.Send(measure.Tone(1021, -5)).Select(1021).Value * complex(dsp.Amplitude(5-7), 0)
		want := cmplx.Abs(far.Port.Hybrid.Echo(far.Loop.InputImpedance(1021), 1021))
		within(t, "echo", dsp.AmplitudeDB(cmplx.Abs(sent-1)), dsp.AmplitudeDB(want)-14, 0.1)
	}
}

// closedFormEcho is the gain from Ti to To of an end with no level difference.
func closedFormEcho(e channel.End, hz float64) complex128 {
	filters := func(hz float64) complex128 {
		p, x := e.Port, math.Pi*hz/8000
		equaliser := 1 / complex(1-hz*hz/5800/5800, hz/5800/1.858)
		return p.Input.Filters[0].At(hz) * p.Input.Filters[1].At(hz) * p.Output.Filters[0].At(hz) * cmplx.Rect(math.Sin(x)/x, -x) * equaliser
	}
	return filters(hz) / complex(cmplx.Abs(filters(1020)), 0) * e.Port.Hybrid.Echo(e.Loop.InputImpedance(hz), hz)
}

func TestALoopRingsOrSingsAsTheClosedFormPredicts(t *testing.T) {
	const delayMs = 2
	port := card()
	port.Output.LevelDBr = 0
	end := port.Terminated(ohms("100 || 20mH + 1uF"))
	loop := func(hz float64) complex128 {
		e := closedFormEcho(end, hz)
		return e * e * cmplx.Rect(1, -2*math.Pi*hz*2*delayMs/1000)
	}
	// It can sing wherever the phase comes round to zero, and does where the gain is most.
	singHz, gain := 0.0, 0.0
	for hz := 100.0; hz < 3900; hz += 0.25 {
		if a, b := loop(hz), loop(hz+0.25); imag(a) > 0 && imag(b) <= 0 && real(a) > gain {
			singHz, gain = hz, real(a)
		}
	}
	run := func(loopGainDB float64) clip {
		near := end
		near.Port.Input.GainErrorDB = loopGainDB - dsp.AmplitudeDB(gain)
		burst := make(clip, 5*8000)
		dsp.NewTone(singHz, 0.003, 8000).Add(burst[:800])
		return pass(t, channel.Call{Near: near, Far: end, Network: channel.Network{DelayMs: delayMs}}, wiring(pcmTap, pcmTap), burst)[0]
	}

	rings := run(-0.5)
	if early, later, late := levelOf(rings[900:1100]), levelOf(rings[1700:1900]), levelOf(rings[32000:]); early < -35 || early-later < 5 || early-later > 12 || late > -45 {
		t.Errorf("with margin it reads %.1f, then %.1f, then %.1f dBm0", early, later, late)
	}
	sings := measure.Recording{Samples: run(0.5)[24000:], RateHz: 8000, Peak: channel.ALaw.Peak()}
	within(t, "the song's frequency", sings.Spectrum().Strongest(100, 3900, measure.Band(0, 4000)).X, singHz, 1)
	within(t, "its level, held by clipping", sings.Level(), 2, 2.5)
}

// codesThrough returns the codes that a network delivers to the far decoder.
func codesThrough(t *testing.T, n channel.Network, from, to channel.Law, codes []byte) []byte {
	t.Helper()
	call := channel.Call{Near: card().Terminated(ohms("etsi")), Far: card().Terminated(ohms("etsi")), Network: n}
	call.Near.Port.Law, call.Far.Port.Law = from, to
	var listener eavesdropper
	call.Far.NewCanceller = func(uint64) (channel.Canceller, error) { return &listener, nil }
	in := make(clip, len(codes)+1)
	g711.Law(from).DecodeFloat(in[:len(codes)], codes)
	pass(t, call.Opened(), wiring(pcmTap, pcmTap), in)
	heard := make([]byte, len(codes))
	g711.Law(to).EncodeFloat(heard, listener.received[1:][:len(codes)])
	return heard
}

type eavesdropper struct{ received []float32 }

func (e *eavesdropper) Cancel(_, received []float32) { e.received = append(e.received, received...) }

func TestNetworkImpairments(t *testing.T) {
	codes := make([]byte, 48000)
	for i := range codes {
		codes[i] = byte(i + i/256)
	}
	const a, mu = channel.ALaw, channel.MuLaw
	if !slices.Equal(codesThrough(t, channel.Network{}, mu, mu, codes), codes) {
		t.Error("a clean network changes codes")
	}
	for i, got := range codesThrough(t, channel.Network{}, a, mu, codes) {
		if want := g711.ALaw.Convert(codes[i], g711.MuLaw); got != want {
			t.Fatalf("A-law %#x became %#x, want %#x", codes[i], got, want)
		}
	}
	for i, got := range codesThrough(t, channel.Network{RobbedBits: true}, mu, mu, codes) {
		if robbed := i%6 == 5; robbed && got != codes[i]|1 || !robbed && got != codes[i] {
			t.Fatalf("frame %d: %#x became %#x", i, codes[i], got)
		}
	}
	flipped := 0
	for i, got := range codesThrough(t, channel.Network{BitErrorRatio: 0.01}, a, a, codes) {
		flipped += bits.OnesCount8(got ^ codes[i])
	}
	within(t, "bit errors", float64(flipped), 3840, 3*math.Sqrt(3840))

	slipped := codesThrough(t, channel.Network{SlipSeconds: 2}, a, a, codes)
	if want := slices.Concat(codes[:16000], codes[15999:31999], codes[32000:]); !slices.Equal(slipped, want) {
		t.Error("slips should repeat a frame at 2 s and drop one at 4 s")
	}

	call := channel.Call{Near: card().Terminated(ohms("etsi")), Far: card().Terminated(ohms("etsi"))}
	call.Far.Port.Law, call.Network.ToFarPadDB, call.Network.ToNearPadDB = mu, 6, -2
	b, farLine := measure.NewBench(1), channel.Tap{Point: channel.Line.Far(), RateHz: 8000}
	within(t, "loss to the far end", b.Connect(call, lineTap, farLine).Loss(1020, -10).Value, 6, 0.15)
	within(t, "loss to the near end", b.Connect(call, farLine, lineTap).Loss(1020, -10).Value, -2, 0.15)
}

func TestAChangeIsOnTimeAndMakesNoClick(t *testing.T) {
	before := onCable(card(), 1, "etsi")
	after := before
	after.Telephone.OnHook = true
	changing := before
	changing.Changes = []channel.Change{{AtSeconds: 0.5, To: after}}

	in, w := make(clip, 8000), wiring(pcmTap, channel.Tap{Point: channel.TipRing, RateHz: 16000}, pcmTap)
	dsp.NewTone(700, 0.3, 8000).Add(in)
	old, now, next := pass(t, before, w, in), pass(t, changing, w, in), pass(t, after, w, in)
	for o, tap := range w.Out {
		start, step := tap.RateHz/2, 0.0002+0.01*float64(o) // pcm is quantised
		for i, x := range now[o] {
			low, high := old[o][i], next[o][i]
			if i <= start {
				high = low
			} else if i >= start+tap.RateHz/200 {
				low = high
			}
			if float64(x) < float64(min(low, high))-step || float64(x) > float64(max(low, high))+step {
				t.Fatalf("%s sample %d is %g, outside %g to %g", tap.Point, i, x, low, high)
			}
		}
	}
	within(t, "rise of the echo", levelOf(now[1][6000:])-levelOf(now[1][1000:3000]), 24, 6)
}

func TestTelephone(t *testing.T) {
	end := onCable(card(), 1.7, "etsi")
	end.Telephone = channel.Telephone{Balance: ohms("600"), SLRdB: 4, RLRdB: -7}
	b, mouth, ear := measure.NewBench(1), channel.Tap{Point: channel.Mouth, RateHz: 8000}, channel.Tap{Point: channel.Ear, RateHz: 8000}

	// From the telephone, the loop ends in the port. In dBm0 the ratings cancel and the levels remain.
	seen, own := onCable(card(), 1.7, "etsi").Loop.InputImpedance(1020), ohms("etsi").At(1020)
	want := dsp.AmplitudeDB(cmplx.Abs((own+600)/(2*own)*(seen+own)/(seen-600))) - 7
	within(t, "sidetone loss", b.Connect(end, mouth, ear).Loss(1020, -10).Value, want, 0.01)

	end.Loop.Sections, end.Telephone.Extension = nil, ohms("etsi")
	within(t, "send loss with an extension", b.Connect(end, mouth, pcmTap).Loss(1020, -10).Value, dsp.AmplitudeDB(1.5), 0.02)
	within(t, "receive loss with an extension", b.Connect(end, pcmTap, ear).Loss(1020, -10).Value, dsp.AmplitudeDB(1.5), 0.02)
	end.Telephone.OnHook = true
	within(t, "receive loss on hook", b.Connect(end, pcmTap, ear).Loss(1020, -10).Value, 200, 0)
}

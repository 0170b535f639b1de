package channel_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

var (
	plainCanceller = channel.LineCanceller{TailMs: 32}
	fullCanceller  = channel.LineCanceller{TailMs: 32, NLP: true, ComfortNoise: true}
	longPrompts    = []string{"demo-instruct", "demo-congrats", "priv-callee-options", "basic-pbx-ivr-main", "demo-echotest"}
)

// echoingEnds return enough echo to show 25 dB above the encoder's idle noise.
func echoingEnds() map[string]channel.End {
	loaded := onCable(card(), 5.5, "600")
	loaded.Loop.Sections[0].Loading = hybrid.Loading{Coil: ohms("88mH"), SpacingKm: 1.829}
	return map[string]channel.End{
		"600": onCable(card(), 0, "600"), "open": onCable(card(), 1, "open"), "short": onCable(card(), 3, "short"), "loaded": loaded,
	}
}

func (c clip) between(fromSeconds, toSeconds float64) clip {
	return c[int(fromSeconds*8000):int(toSeconds*8000)]
}

// mixed returns a + gain·b.
func mixed(a clip, gain float32, b clip) clip {
	sum := slices.Clone(a)
	for i, x := range b {
		sum[i] += gain * x
	}
	return sum
}

func hiss(seconds, dBm0 float64, stream string) clip {
	c := make(clip, int(seconds*8000))
	dsp.NewGaussian(1, stream).Add(c, float32(dsp.Amplitude(dBm0)*channel.ALaw.Peak()/math.Sqrt2))
	return c
}

func whistle(seconds, dBm0, hz float64) clip {
	c := make(clip, int(seconds*8000))
	dsp.NewTone(hz, dsp.Amplitude(dBm0)*channel.ALaw.Peak(), 8000).Add(c)
	return c
}

// reflected returns the echo of far from a single point, as A-law codes it.
func reflected(far clip, gain float32, delay int) clip {
	echo := make(clip, len(far))
	for i := range far[delay:] {
		echo[i+delay] = gain * far[i]
	}
	channel.ALaw.Quantise(echo, echo)
	return echo
}

// cancelled runs a new canceller over whole clips.
func cancelled(t *testing.T, settings channel.LineCanceller, send, received clip) clip {
	t.Helper()
	c, err := settings.New(1)
	if err != nil {
		t.Fatal(err)
	}
	out := slices.Clone(send)
	c.Cancel(out, received)
	return out
}

// takenOff returns how far out lies below send between two times, in dB.
func takenOff(send, out clip, from, to float64) float64 {
	return levelOf(send.between(from, to)) - levelOf(out.between(from, to))
}

func atLeast(t *testing.T, what string, got, least float64) {
	t.Helper()
	if !(got >= least) {
		t.Errorf("%s is %.1f, want at least %g", what, got, least)
	}
}

// The first figure is read at the port's output, so it holds the encoder's noise
// and two roundings to G.711. Near speech would hide the second. For that, what
// the canceller subtracts in double talk is taken from the echo of the far talker
// alone. The near talker is added at the encoder, since an open line has none.
func TestLineCancellerOnRecordedSpeech(t *testing.T) {
	for name, end := range echoingEnds() {
		for i, prompt := range longPrompts {
			end.Port.Law = []channel.Law{channel.ALaw, channel.MuLaw}[i%2]
			t.Run(name+"/"+prompt, func(t *testing.T) {
				far := recorded(t, prompt).between(0, 9)
				end.Port.Law.Quantise(far, far)
				echo := pass(t, end, wiring(pcmTap, pcmTap), far)[0]
				with := end
				with.NewCanceller = plainCanceller.New
				early := takenOff(echo, pass(t, with, wiring(pcmTap, pcmTap), far.between(0, 2))[0], 1.5, 2)
				atLeast(t, "ERLE from 1.5 to 2 s", early, 25)

				alone := takenOff(echo, cancelled(t, plainCanceller, echo, far), 4, 9)
				atLeast(t, "steady ERLE", alone, 30)
				near := slices.Concat(make(clip, 4*8000), recorded(t, longPrompts[(i+1)%len(longPrompts)]).between(0, 5))
				for _, dB := range []float64{0, -15, -30} {
					send := mixed(echo, float32(dsp.Amplitude(dB)), near)
					end.Port.Law.Quantise(send, send)
					left := mixed(echo, 1, mixed(cancelled(t, plainCanceller, send, far), -1, send))
					atLeast(t, fmt.Sprintf("ERLE with near speech at %g dB", dB), takenOff(echo, left, 4, 9), max(alone-6, 25))
				}
			})
		}
	}
}

func TestLineCancellerFollowsANewPath(t *testing.T) {
	far, ends := recorded(t, "demo-instruct").between(0, 8), echoingEnds()
	channel.ALaw.Quantise(far, far)
	echoes := map[string]clip{"none": reflected(far, 0, 0)}
	for name, end := range ends {
		echoes[name] = pass(t, end, wiring(pcmTap, pcmTap), far)[0]
	}
	for from, before := range echoes {
		for to, after := range echoes {
			send := slices.Concat(before.between(0, 4), after.between(4, 8))
			out := cancelled(t, plainCanceller, send, far)
			if to == "none" {
				atLeast(t, "ERLE after "+from+" has gone", takenOff(send, out, 6, 8), -1)
			} else {
				atLeast(t, "ERLE 2 s after a change from "+from+" to "+to, takenOff(send, out, 6, 7), 25)
			}
		}
	}
}

func TestLineCancellerReachesAsFarAsItsTail(t *testing.T) {
	far := hiss(7, -15, "far")
	for _, ms := range []float64{1, 2.5, 32, 100, 256} {
		settings, taps := channel.LineCanceller{TailMs: ms}, int(8*ms)
		for delay, want := range map[int]bool{0: true, taps - 1: true, taps: false} {
			echo := reflected(far, -0.95, delay)
			if dB := takenOff(echo, cancelled(t, settings, echo, far), 6, 7); want && dB < 30 || !want && math.Abs(dB) > 1 {
				t.Errorf("a tail of %g ms takes %.1f dB off an echo after %d samples", ms, dB, delay)
			}
		}
	}
	for _, ms := range []float64{0, 0.9, 257, -32, math.NaN(), math.Inf(1)} {
		if _, err := (channel.LineCanceller{TailMs: ms}).New(1); err == nil {
			t.Errorf("a tail of %g ms is accepted", ms)
		}
	}
}

func TestLineCancellerIgnoresBlockSizesAndAllocatesNothing(t *testing.T) {
	pause := make(clip, 4000)
	far := slices.Concat(pause, hiss(1.5, -15, "far"), whistle(0.5, -12, 2100), pause, hiss(1, -15, "again"))
	send := slices.Concat(reflected(far, 0.3, 9).between(0, 1), reflected(far, -0.2, 30).between(1, 4))
	send = mixed(send, 1, hiss(4, -55, "room"))
	for i := range far.between(2, 4) {
		far.between(2, 4)[i] += 0.05 // an offset, which it has to take out
	}
	kerneltest.EachPath(t, func(t *testing.T) {
		want := cancelled(t, fullCanceller, send, far)
		for _, block := range []int{1, 7, 160, 4096} {
			c, _ := fullCanceller.New(1)
			out := make(clip, len(send))
			run := func() {
				copy(out, send)
				for i := 0; i < len(out); i += block {
					to := min(i+block, len(out))
					c.Cancel(out[i:to], far[i:to])
				}
			}
			run()
			if !slices.EqualFunc(out, want, func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }) {
				t.Errorf("blocks of %d give other bits", block)
			}
			if n := testing.AllocsPerRun(1, run); n != 0 {
				t.Errorf("blocks of %d: %g allocations", block, n)
			}
		}
	})
}

func TestLineCancellerPassesANearTalkerUntouched(t *testing.T) {
	near := recorded(t, "demo-congrats").between(0, 5)
	if out := cancelled(t, fullCanceller, near, reflected(near, 0, 0)); !slices.Equal(out, near) {
		t.Error("the near talker is changed while the far end idles")
	}
}

// A lost sample must not stop the learning, wherever in a block it leaves the tail.
func TestLineCancellerLearnsAfterALostSample(t *testing.T) {
	far := hiss(3, -15, "far")
	send := slices.Concat(reflected(far, 0.2, 9).between(0, 1), reflected(far, -0.3, 30).between(1, 3))
	for _, tailMs := range []float64{8, 30, 128} {
		for at := 6000; at < 6128; at += 8 {
			received := slices.Clone(far)
			received[at] = float32(math.NaN())
			out := cancelled(t, channel.LineCanceller{TailMs: tailMs}, send, received)
			if gain := levelOf(send.between(2.8, 3)) - levelOf(out.between(2.8, 3)); !(gain > 25) {
				t.Errorf("%g ms, sample %d: a new echo is cancelled by %.1f dB", tailMs, at, gain)
			}
		}
	}
}

// Whatever comes first, the output stays near the input, and an ordinary echo is
// learnt afterwards.
func TestLineCancellerSurvives(t *testing.T) {
	const n = 3 * 8000
	steady := func(x float32) clip { return slices.Repeat(clip{x}, n) }
	clipped := func(c clip) clip { return reflected(c, 10, 0) }
	r, impulses := rand.New(rand.NewPCG(1, 1)), make(clip, n)
	for range 20 {
		impulses[r.IntN(n)] = 1
	}
	signals := map[string]clip{
		"silence": steady(0), "idle A-law": steady(8.0 / 32768), "full-scale DC": steady(1), "denormals": steady(1e-41),
		"1000 Hz": whistle(3, 0, 1000), "1004 Hz": whistle(3, -20, 1004), "50 Hz": whistle(3, 0, 50),
		"4 kHz": slices.Repeat(clip{1, -1}, n/2), "DTMF": mixed(whistle(3, -8, 697), 1, whistle(3, -6, 1633)),
		"square": clipped(whistle(3, 0, 440)), "clipped noise": clipped(hiss(3, 0, "loud")), "faint noise": hiss(3, -52, "faint"),
		"impulses": impulses,
	}
	later := hiss(3, -15, "later")
	check := func(name string, send, far clip, bounded bool) {
		send, far = slices.Concat(send, reflected(later, 0.25, 20)), slices.Concat(far, later)
		out := cancelled(t, plainCanceller, send, far)
		if bounded {
			atLeast(t, name+": ERLE", levelOf(mixed(send.between(0, 3), 1, hiss(3, -66, "idle")))-levelOf(out.between(0, 3)), -3)
		}
		atLeast(t, name+": ERLE afterwards", takenOff(send, out, 5, 6), 30)
	}
	for farName, far := range signals {
		check(farName+" with no loss", reflected(far, 1, 5), far, true)
		check(farName+" with a clipped echo", reflected(far, 4, 5), far, true)
		for nearName, near := range signals {
			check(farName+" against "+nearName, mixed(reflected(far, 0.25, 5), 0.5, near), far, true)
		}
	}
	for _, bad := range []float64{math.NaN(), math.Inf(1), 1e30} {
		far := hiss(3, -15, "far")
		send := reflected(far, 0.25, 5)
		far[9000], send[12027] = float32(bad), float32(bad)
		check(fmt.Sprint("a sample of ", bad), send, far, false)
	}
}

// latecomer is a canceller that sits out the first frames.
type latecomer struct {
	channel.Canceller
	frames int
}

func (l *latecomer) Cancel(send, received []float32) {
	n := min(l.frames, len(send))
	l.frames -= n
	l.Canceller.Cancel(send[n:], received[n:])
}

func TestLineCancellerStopsALoopSinging(t *testing.T) {
	for _, delayMs := range []float64{2, 20, 60} {
		for _, gainDB := range []float64{3, 10} {
			port := card()
			port.Output.LevelDBr = 0
			call := channel.Call{Near: onCable(port, 1, "open"), Far: onCable(port, 0, "short")}
			call.Network = channel.Network{DelayMs: delayMs, ToNearPadDB: -gainDB}
			call.Near.NewCanceller = func(seed uint64) (channel.Canceller, error) {
				c, err := plainCanceller.New(seed)
				return &latecomer{c, 3 * 8000}, err
			}
			out := pass(t, call, wiring(pcmTap, pcmTap), slices.Concat(hiss(0.1, -10, "burst"), make(clip, 10*8000)))[0]
			if before, after := levelOf(out.between(2.5, 3)), levelOf(out.between(6, 10)); !(before > -15 && after < -50) {
				t.Errorf("%g ms and %g dB: %.1f dBm0 without the canceller, and %.1f with it", delayMs, gainDB, before, after)
			}
		}
	}
}

func TestNonLinearProcessor(t *testing.T) {
	far, talker := recorded(t, "demo-instruct").between(0, 10), recorded(t, "demo-congrats").between(0, 3)
	channel.ALaw.Quantise(far, far)
	echo := pass(t, echoingEnds()["open"], wiring(pcmTap, pcmTap), far)[0]
	muting := channel.LineCanceller{TailMs: 32, NLP: true}
	atLeast(t, "what muting takes off, in dB,", takenOff(cancelled(t, plainCanceller, echo, far), cancelled(t, muting, echo, far), 3, 10), 10)

	send := mixed(echo, 1, slices.Concat(make(clip, 5*8000), talker))
	linear := cancelled(t, plainCanceller, send, far)
	atLeast(t, "near speech over what is cut from it", takenOff(linear, mixed(linear, -1, cancelled(t, muting, send, far)), 5, 8), 25)
}

func TestComfortNoiseMatchesTheBackground(t *testing.T) {
	// tilt is the level of a clip's first difference, against its own.
	tilt := func(c clip) float64 { return levelOf(mixed(c[1:], -1, c[:len(c)-1])) - levelOf(c) }
	far := slices.Concat(make(clip, 8000), hiss(5, -10, "far"))
	for _, pole := range []float32{0, 0.8, -0.6} {
		for _, dBm0 := range []float64{-62, -50} {
			room := hiss(6, dBm0, "room")
			for i := range room[1:] {
				room[i+1] += pole * room[i]
			}
			send, what := mixed(reflected(far, 0.5, 12), 1, room), fmt.Sprintf("pole %g, %g dBm0: ", pole, dBm0)
			out := cancelled(t, fullCanceller, send, far).between(3, 6)
			room = room.between(3, 6)
			within(t, what+"level", levelOf(out), levelOf(room), 1)
			within(t, what+"tilt", tilt(out), tilt(room), 1)
			within(t, what+"difference from the room's own noise", levelOf(mixed(out, -1, room)), levelOf(room)+3, 1)
		}
	}
}

func TestDisablingTone(t *testing.T) {
	// turning is a second of tone whose phase steps at intervals, from a sample on.
	turning := func(dBm0, hz, degrees float64, first, every int) clip {
		tone := make(clip, 8000)
		for i := range tone {
			phase := 2*math.Pi*hz*float64(i)/8000 + float64((i+every-first)/every)*degrees*math.Pi/180
			tone[i] = float32(dsp.Amplitude(dBm0) * channel.ALaw.Peak() * math.Sin(phase))
		}
		return tone
	}
	reversed := func(dBm0, hz float64) clip { return turning(dBm0, hz, 180, 3600, 3600) }
	for _, c := range []struct {
		name     string
		tone     clip
		disables bool
	}{
		{"plain", whistle(1, -12, 2100), false},
		{"reversed", reversed(-12, 2100), true},
		{"low and faint", reversed(-31, 2079), true},
		{"high and loud", reversed(0, 2121), true},
		{"in noise", mixed(reversed(-12, 2100), 1, hiss(1, -23, "noise")), true},
		{"155° every 425 ms", turning(-12, 2110, 155, 1111, 3400), true},
		{"205° every 475 ms", turning(-12, 2090, 205, 3333, 3800), true},
		{"110°", turning(-12, 2100, 110, 3600, 3600), false},
		{"one reversal", turning(-12, 2100, 180, 3600, 8000), false},
		{"every 200 ms", turning(-12, 2100, 180, 1600, 1600), false},
		{"too faint", reversed(-36, 2100), false},
		{"2000 Hz", reversed(-12, 2000), false},
		{"2225 Hz", reversed(-12, 2225), false},
	} {
		for _, way := range []string{"far", "near"} {
			// After the tone: data, a gap too short to release, data, silence and speech.
			data, tone, near := hiss(1, -15, "data"), c.tone, make(clip, 8000)
			if way == "near" {
				tone, near = near, tone
			}
			far := slices.Concat(hiss(1, -15, "before"), tone, data, make(clip, 800), data[800:], make(clip, 4000), data)
			send := mixed(reflected(far, 0.25, 12), 1, slices.Concat(make(clip, 8000), near))
			out := cancelled(t, fullCanceller, send, far)
			if disabled := slices.Equal(out.between(2, 4), send.between(2, 4)); disabled != c.disables {
				t.Errorf("%s from the %s end: disabled is %t", c.name, way, disabled)
			}
			atLeast(t, c.name+": ERLE after the silence", takenOff(send, out, 4.5, 5.5), 25)
			deaf := cancelled(t, channel.LineCanceller{TailMs: 32, IgnoreDisablingTone: true}, send, far)
			atLeast(t, c.name+": ERLE with the tone ignored", takenOff(send, deaf, 2, 4), 25)
		}
	}
}

func TestAReversalIsFoundWhereverItFalls(t *testing.T) {
	for shift := range 128 {
		far := slices.Concat(make(clip, shift), whistle(1, -20, 2085), hiss(0.5, -15, "data"))
		for i := shift + 3600; i < shift+7200; i++ {
			far[i] = -far[i]
		}
		send := reflected(far, 0.25, 12)
		if out := cancelled(t, plainCanceller, send, far); !slices.Equal(out[8000:], send[8000:]) {
			t.Errorf("a tone that starts %d samples into a block does not disable", shift)
		}
	}
}

// Hum stays in the output, so it is taken out of that to leave the echo.
func TestHumAndDirectCurrentDoNotBlindTheCanceller(t *testing.T) {
	speech := recorded(t, "demo-instruct").between(0, 9)
	for name, hum := range map[string]clip{
		"50 Hz": whistle(9, -15, 50), "60.05 Hz": whistle(9, -15, 60.05), "DC": slices.Repeat(clip{0.1}, 9*8000),
		"buzz": mixed(mixed(whistle(9, -25, 150), 1, whistle(9, -25, 250)), 1, whistle(9, -30, 550)),
	} {
		echo := reflected(speech, 0.3, 20)
		left := mixed(cancelled(t, plainCanceller, mixed(echo, 1, hum), speech), -1, hum)
		atLeast(t, "ERLE with "+name+" at Sin", takenOff(echo, left, 4, 9), 25)

		far := mixed(speech, 1, hum)
		echo = mixed(reflected(far, 0.3, 20), -1, reflected(far, 0.3, 23)) // no hybrid returns DC
		atLeast(t, "ERLE with "+name+" at Rin", takenOff(echo, cancelled(t, plainCanceller, echo, far), 4, 9), 25)
	}
}

func TestSpeechDoesNotDisable(t *testing.T) {
	deaf := channel.LineCanceller{TailMs: 32, IgnoreDisablingTone: true}
	for _, prompt := range append([]string{"tt-monkeys"}, longPrompts...) {
		far := recorded(t, prompt)
		near := slices.Clone(far)
		slices.Reverse(near)
		send := mixed(reflected(far, 0.25, 12), 1, near)
		if !slices.Equal(cancelled(t, plainCanceller, send, far), cancelled(t, deaf, send, far)) {
			t.Errorf("%s trips the disabler", prompt)
		}
	}
}

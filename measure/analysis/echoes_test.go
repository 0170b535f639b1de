package analysis_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/internal/g711"
	"github.com/tipring/tipring/internal/pcaptest"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/analysis"
)

// answerTone is V.8's ANSam, whose phase turns every 450 ms.
func answerTone(seconds float64) clip {
	tone := make(clip, int(seconds*8000))
	for i := range tone {
		t := float64(i) / 8000
		tone[i] = float32(0.17 * (1 + 0.2*math.Sin(2*math.Pi*15*t)) * math.Sin(2*math.Pi*2100*t+math.Pi*math.Floor(t/0.45)))
	}
	return tone
}

func lineOf(sent clip, seconds float64, echoes ...analysis.EchoPath) clip {
	heard := generate(measure.Noise(nil, -70), 8000, seconds, "line")
	for _, e := range echoes {
		mix(heard, sent, int(8*e.DelayMs), e.LossDB)
	}
	return heard
}

func TestAnAnswerToneShowsNoDelay(t *testing.T) {
	for _, seconds := range []float64{2.8, 3, 3.3, 3.4} {
		tone := answerTone(seconds)
		if _, err := analysis.FindEcho(tone, lineOf(tone, 4, analysis.EchoPath{DelayMs: 129, LossDB: 31})); !errors.Is(err, analysis.ErrNarrowBand) {
			t.Errorf("%g s of it gave %v", seconds, err)
		}
		sent := slices.Concat(tone, generate(measure.Noise(nil, -12), 8000, 3, "near"))
		heard := lineOf(sent, 7, analysis.EchoPath{DelayMs: 129, LossDB: 31})
		mix(heard, generate(measure.Noise(nil, -35), 8000, 3, "far"), len(tone), 0)
		findEcho(t, sent, heard, 129, 31, 0.7)
	}
}

func TestChordsShowNoDelay(t *testing.T) {
	for name, sent := range map[string]clip{
		"busy tone": slices.Repeat(append(generate(measure.Together(measure.Tone(480, -20), measure.Tone(620, -20)), 8000, 0.5, ""), generate(measure.Noise(nil, -90), 8000, 0.5, "")...), 5),
		"a buzz":    slices.Repeat(generate(measure.Noise(nil, -15), 8000, 0.02, ""), 150),
	} {
		if echo, err := analysis.FindEcho(sent, lineOf(sent, 6, analysis.EchoPath{DelayMs: 120, LossDB: 20})); !errors.Is(err, analysis.ErrNarrowBand) {
			t.Errorf("%s gave %v, %+v", name, err, echo.Paths)
		}
	}
}

func TestEveryEchoIsGiven(t *testing.T) {
	for name, sent := range map[string]clip{"noise": generate(measure.Noise(nil, -15), 8000, 5, "sent"), "speech": prompt(t, "demo-congrats")[:15*8000]} {
		for _, want := range [][]analysis.EchoPath{{{DelayMs: 2, LossDB: 15}}, {{DelayMs: 2, LossDB: 15}, {DelayMs: 300, LossDB: 25}}, {{DelayMs: 400, LossDB: 12}, {DelayMs: 60, LossDB: 14}, {DelayMs: 900, LossDB: 30}}, {{DelayMs: 50, LossDB: 20}, {DelayMs: 75, LossDB: 23}}, {{DelayMs: 100, LossDB: 10}, {DelayMs: 250, LossDB: 45}}} {
			echo, err := analysis.FindEcho(sent, lineOf(sent, 16, want...))
			if err != nil || len(echo.Paths) != len(want) || len(echo.Stretches) != 1 {
				t.Errorf("%s, %v: %v, %+v in %+v", name, want, err, echo.Paths, echo.Stretches)
				continue
			}
			for i, p := range echo.Paths {
				near(t, name+"'s delay", p.DelayMs, want[i].DelayMs, 0.125)
				near(t, fmt.Sprint(name, "'s loss among ", want), p.LossDB, want[i].LossDB, 0.5)
			}
			near(t, "the first delay", echo.DelayMs, want[0].DelayMs, 0.125)
		}
	}
}

func TestASignalThatRepeats(t *testing.T) {
	for _, period := range []int{1200, 2800, 5600} {
		looped := slices.Repeat(generate(measure.Noise(nil, -15), 8000, float64(period)/8000, "sent"), 64000/period)
		heard := lineOf(looped, 9, analysis.EchoPath{DelayMs: 420, LossDB: 20})
		// Its start and its end show the delay.
		if echo, err := analysis.FindEcho(looped, heard); err != nil || len(echo.Paths) != 1 || echo.DelayMs != 420 {
			t.Errorf("a period of %d: %v, %+v", period, err, echo.Paths)
		}
		// Its middle cannot.
		_, err := analysis.FindEcho(looped[16000:48000], heard[16000:48000])
		ambiguous, ok := errors.AsType[*analysis.AmbiguousError](err)
		if !ok || len(ambiguous.DelaysMs) < 2 || !slices.Contains(ambiguous.DelaysMs, 420) {
			t.Errorf("the middle of a period of %d gave %v", period, err)
			continue
		}
		near(t, "loss", ambiguous.LossDB, 20, 0.2)
	}
}

func TestALongCallIsFollowed(t *testing.T) {
	sent := slices.Repeat(prompt(t, "demo-congrats"), 8)[:200*8000]
	heard := lineOf(sent[:130*8000], 201, analysis.EchoPath{DelayMs: 80, LossDB: 20})
	mix(heard, sent[130*8000:], 130*8000+960, 26)
	c, err := analysis.Compare(&sent, &heard)
	if err != nil || len(c.Echo.Stretches) != 2 || len(c.Echo.Paths) != 1 {
		t.Fatalf("%v, %+v in %+v", err, c.Echo.Paths, c.Echo.Stretches)
	}
	for i, s := range c.Echo.Stretches {
		near(t, "end", s.ToSeconds, float64(130+70*i), 0.5)
		near(t, "delay", s.DelayMs, float64(80+40*i), 0)
		near(t, "loss", s.LossDB, float64(20+6*i), 0.2)
	}
}

var calls = flag.Uint64("calls", 60, "how many calls TestRandomCalls makes")

// randomCall returns a capture whose channel 2 holds an echo of channel 1.
func randomCall(random *rand.Rand, far, nearTalker clip) (file []byte, delayMs float64) {
	const seconds = 12
	sent, from := make(clip, seconds*8000), 0
	if random.IntN(2) == 0 {
		from = copy(sent, answerTone(2.6+1.4*random.Float64()))
	}
	if copy(sent[from:], far[random.IntN(len(far)-len(sent)):]); random.IntN(4) == 0 {
		copy(sent[from:], generate(measure.Noise(nil, -13), 8000, seconds, fmt.Sprint(random.Uint64())))
	}
	lag, lossDB := 8+random.IntN(600*8), 10+25*random.Float64()
	heard := generate(measure.Noise(nil, -75+15*random.Float64()), 8000, seconds, fmt.Sprint(random.Uint64()))
	for i, gain := range []float64{0.3, 1, -0.5, 0.2, -0.1} {
		for k, x := range sent[:len(sent)-lag-i] {
			heard[k+lag+i-1] += x * float32(gain*dsp.Amplitude(-lossDB))
		}
	}
	for range random.IntN(4) {
		mix(heard, nearTalker[random.IntN(len(nearTalker)-24000):][:8000+random.IntN(16000)], random.IntN(len(heard)), 10*random.Float64())
	}
	lossShare, jitterMs := 0.03*random.Float64(), 10*random.Float64()
	var streams [][]pcaptest.Packet
	for i, samples := range []clip{sent, heard} {
		codes := make([]byte, len(samples))
		g711.ALaw.EncodeFloat(codes, samples)
		packets := pcaptest.Send(codes, i == 1)
		for _, at := range []int{450, 300, 150} {
			if random.IntN(2) == 0 {
				packets = pcaptest.Slip(random, packets, at+random.IntN(100)-50)
			}
		}
		streams = append(streams, pcaptest.Network(random, packets, lossShare, jitterMs))
	}
	return pcaptest.File(streams...), float64(lag) / 8
}

func TestRandomCalls(t *testing.T) {
	far, nearTalker := prompt(t, "demo-instruct"), prompt(t, "demo-congrats")
	given, worst := uint64(0), 0.0
	for seed := range *calls {
		file, wantMs := randomCall(rand.New(rand.NewPCG(seed, 30)), far, nearTalker)
		var sides [2]channel.Reader
		for i := range sides {
			r, err := audio.NewReader(bytes.NewReader(file), "call")
			if err != nil {
				t.Fatal(seed, err)
			}
			defer r.Close()
			streams := r.Streams()
			if err := r.SelectChannel(streams[slices.IndexFunc(streams, func(s audio.Stream) bool { return int(s.From.Port()) == 4000+1000*i })].Channel); err != nil {
				t.Fatal(seed, err)
			}
			sides[i] = r
		}
		c, err := analysis.Compare(sides[0], sides[1])
		if c.Echo == nil {
			t.Logf("seed %d: withheld: %v", seed, err)
			continue
		}
		given++
		delays := []float64{c.Echo.DelayMs}
		for _, p := range c.Echo.Paths {
			delays = append(delays, p.DelayMs)
		}
		for _, s := range c.Echo.Stretches {
			delays = append(delays, s.DelayMs)
		}
		off := max(slices.Max(delays)-wantMs, wantMs-slices.Min(delays))
		if worst = max(worst, off); off > 1 {
			t.Errorf("seed %d: want %g ms, got %+v in %+v", seed, wantMs, c.Echo.Paths, c.Echo.Stretches)
		}
	}
	if t.Logf("%d of %d delays given, the worst %g ms off", given, *calls, worst); 100*given < 95**calls {
		t.Error("too few were given")
	}
}

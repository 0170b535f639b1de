package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/internal/samples"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/recorded"
)

func stimulus(t *testing.T, rateHz int) []float32 {
	t.Helper()
	samples, err := recorded.Stimulus(rateHz, recorded.FullScaleDBm0)
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

var usualPeak = dsp.Amplitude(-recorded.FullScaleDBm0)

// record plays the stimulus into a device. An analogue point runs at lineHz.
func record(t *testing.T, d channel.Device, path recorded.Path, lineHz int) measure.Recording {
	t.Helper()
	pcm, line := channel.Tap{Point: channel.PCM, RateHz: 8000}, channel.Tap{Point: channel.Line, RateHz: lineHz}
	taps := map[recorded.Path][2]channel.Tap{"in": {line, pcm}, "out": {pcm, line}, "echo": {pcm, pcm}, "through": {line, {Point: "far.line", RateHz: lineHz}}}[path]
	samples, b := stimulus(t, taps[0].RateHz), measure.NewBench(7)
	rig := b.Connect(d, taps[0], taps[1])
	rig.Play(func(g measure.Generator) (dsp.Signal, error) {
		return &played{samples, float32(g.Peak / usualPeak)}, nil
	})
	r := rig.Record(float64(len(samples))/float64(taps[0].RateHz) + 0.5)[0]
	if b.Err() != nil {
		t.Fatal(b.Err())
	}
	return r
}

type played struct {
	left []float32
	gain float32
}

func (p *played) Add(dst []float32) {
	for i, x := range p.left[:min(len(dst), len(p.left))] {
		dst[i] += p.gain * x
	}
	p.left = p.left[min(len(dst), len(p.left)):]
}

func capture(t *testing.T, r measure.Recording) *recorded.Capture {
	t.Helper()
	c, err := recorded.Read(r)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// soundCard inverts, delays and resamples a recording, on a clock that is 100 ppm off.
func soundCard(t *testing.T, r measure.Recording) measure.Recording {
	t.Helper()
	return measure.Recording{Samples: needs.Sox(t, r.Samples, r.RateHz, 44100, "vol -0.5 pad 1.2345 0.5 speed 1.0001"), RateHz: 44100, Peak: r.Peak / 2}
}

func judged(t *testing.T, s *Scenario, captures map[recorded.Path]*recorded.Capture) map[string]measure.Result {
	t.Helper()
	all := map[string]measure.Result{}
	if _, err := RunShown(t.Context(), s.RecordedTests(captures), func(r measure.Result) error { all[r.ID] = r; return nil }); err != nil {
		t.Fatal(err)
	}
	return all
}

// onTheBench is a scenario whose loop is its balance test network.
func onTheBench(t *testing.T, settings ...string) (s *Scenario, all map[string]measure.Result) {
	t.Helper()
	s = load(t, Default, append([]string{"loop.length_km=0", "loop.termination=etsi"}, settings...)...)
	captures := map[recorded.Path]*recorded.Capture{}
	for _, path := range []recorded.Path{recorded.In, recorded.Out, recorded.Echo} {
		captures[path] = capture(t, soundCard(t, record(t, s.Near(), path, 48000)))
	}
	return s, judged(t, s, captures)
}

func TestARecordingReadsAsTheSimulation(t *testing.T) {
	t.Parallel()
	s, all := onTheBench(t, "port.balance=600", "port.input_gain_error_db=-0.2")
	compared := 0
	for _, want := range results(t, s) {
		got, shown := all[want.ID]
		if !shown || want.ID == "q552.stability" { // which is not on this termination
			continue
		}
		compared++
		worst := 0.0
		for _, p := range want.Points {
			i := slices.IndexFunc(got.Points, func(q measure.Point) bool { return q.X == p.X })
			tolerance := 0.05
			switch {
			case i < 0 || p.AtFloor || strings.HasSuffix(want.ID, "-noise"):
				continue
			// Each reading of these has its own noise, in the simulation too.
			case strings.Contains(want.ID, "tracking") && p.X < -40, strings.Contains(want.ID, "noise"):
				tolerance = 0.2
			case want.ID == "q552.out-of-band.in" && p.Value > 38: // the image is then under the encoder's smallest step
				continue
			case strings.Contains(want.ID, "distortion"), strings.Contains(want.ID, "out-of-band"):
				tolerance = 0.7
			case want.Unit == "µs":
				tolerance = 10
			// sox's own filter cuts from 3800 Hz, and an echo is fainter than a level.
			case want.XUnit == "Hz" && (p.X > 3700 || p.Value > 35):
				continue
			}
			near(t, fmt.Sprint(want.ID, " at ", p.X), got.Points[i].Value, p.Value, tolerance)
			worst = max(worst, math.Abs(got.Points[i].Value-p.Value))
		}
		if t.Logf("%s: within %.3f %s", want.ID, worst, want.Unit); got.Pass != want.Pass {
			t.Errorf("%s: pass is %v, and %v in the simulation", want.ID, got.Pass, want.Pass)
		}
	}
	if compared != 19 {
		t.Errorf("%d tests were compared", compared)
	}
}

func TestARecordedFaultFailsTheSameTest(t *testing.T) {
	t.Parallel()
	sound := judged(t, load(t, Default), map[recorded.Path]*recorded.Capture{recorded.In: capture(t, record(t, channel.Default(), recorded.In, 8000))})
	if len(sound) != 6 {
		t.Errorf("an input shows %d tests", len(sound))
	}
	for _, f := range faults {
		var paths []recorded.Path
		switch id := f.test; {
		case strings.HasSuffix(id, ".in"), id == "q552.gain-tracking", id == "q552.total-distortion":
			paths = []recorded.Path{recorded.In}
		case strings.HasSuffix(id, ".out"), id == "q552.single-frequency-noise":
			paths = []recorded.Path{recorded.Out}
		case id == "q552.tbrl", id == "g122.echo-loss", id == "g122.stability-loss":
			paths = []recorded.Path{recorded.Echo}
		}
		s := load(t, cmp.Or(f.base, Default), f.settings...)
		if paths == nil || len(s.doc.q552Spec().MoreBalanceTestNetworks) > 0 || !slices.ContainsFunc(s.TestsOn(s.Near()), func(test measure.Test) bool { return strings.HasPrefix(test.ID, f.test) }) {
			continue
		}
		end := s.Near()
		if strings.HasPrefix(f.test, "q552") {
			end = end.Port.Terminated(end.Port.Nominal)
		}
		failed := false
		for id, r := range judged(t, s, map[recorded.Path]*recorded.Capture{paths[0]: capture(t, record(t, end, paths[0], 32000))}) {
			failed = failed || strings.HasPrefix(id, f.test) && !r.Pass && !r.Inconclusive
		}
		if !failed {
			t.Errorf("%s does not fail with %v", f.test, f.settings)
		}
	}
}

func asInput(t *testing.T, samples []float32, rateHz int) (*recorded.Capture, map[string]measure.Result) {
	t.Helper()
	c := capture(t, measure.Recording{Samples: samples, RateHz: rateHz, Peak: usualPeak})
	return c, judged(t, load(t, Default), map[recorded.Path]*recorded.Capture{recorded.In: c})
}

func TestDevicesThatWeDidNotWrite(t *testing.T) {
	t.Parallel()
	// sox's two-pole filters are Butterworth's, by the bilinear transform.
	filters := func(hz float64) complex128 {
		s := func(edgeHz float64) complex128 {
			return complex(0, math.Tan(math.Pi*hz/8000)/math.Tan(math.Pi*edgeHz/8000))
		}
		low, high := s(3000), 1/s(250)
		return 1 / (low*low + math.Sqrt2*low + 1) / (high*high + math.Sqrt2*high + 1)
	}
	_, all := asInput(t, needs.Sox(t, stimulus(t, 8000), 8000, 8000, "vol 0.5 lowpass 3000 highpass 250"), 8000)
	near(t, "loss", all["q552.loss.in"].Points[0].Value, -dsp.AmplitudeDB(cmplx.Abs(filters(1020))/2), 0.002)
	for _, p := range all["q552.frequency-response.in"].Points {
		near(t, fmt.Sprint("response at ", p.X), p.Value, dsp.AmplitudeDB(cmplx.Abs(filters(1020)/filters(p.X))), 0.01)
	}
	delayUs := func(hz float64) float64 {
		const splitHz = 125.0 / 3 // of O.81's meter
		return cmplx.Phase(filters(hz-splitHz)/filters(hz+splitHz)) / (4 * math.Pi * splitHz) * 1e6
	}
	for _, p := range all["q552.group-delay.in"].Points {
		near(t, fmt.Sprint("delay at ", p.X), p.Value-pointAt(t, all["q552.group-delay.in"], 1500).Value, delayUs(p.X)-delayUs(1500), 0.2)
	}

	const floats, codes = "-t f32 -L -r 8000 -c 1 - ", "-t al -r 8000 -c 1 - "
	coded := needs.Filter(t, needs.Bytes(stimulus(t, 8000)), "sox", "-D "+floats+codes)
	_, all = asInput(t, needs.Floats(needs.Filter(t, coded, "sox", codes+floats)), 8000)
	// Eight bits of A-law give about 38 dB, and the psophometer takes 3.6 dB off white noise.
	near(t, "A-law's distortion", pointAt(t, all["q552.total-distortion.in"], -10).Value, 41.6, 1.5)
	near(t, "A-law's loss", all["q552.loss.in"].Points[0].Value, 0, 0.02)

	coded = needs.Filter(t, needs.Bytes(stimulus(t, 8000)), "ffmpeg", "-f f32le -ar 8000 -i - -c:a g726 -b:a 16k -f wav -")
	c, all := asInput(t, needs.Floats(needs.Filter(t, coded, "ffmpeg", "-i - -f f32le -")), 8000)
	if r := all["q552.total-distortion.in"]; r.Pass || r.Inconclusive {
		t.Errorf("G.726 at 16 kbit/s does not fail: %+v, %+v", r.Points, c.Summary)
	}
}

// Whatever befalls a recording, each reading is right or is marked.
func TestDamagedRecordings(t *testing.T) {
	t.Parallel()
	port := channel.Default().Port
	clean := record(t, port.Terminated(port.Nominal), recorded.In, 8000).Samples
	_, want := asInput(t, clean, 8000)
	random, marked, mended := rand.New(rand.NewPCG(15, 1)), 0, 0
	for trial := range 16 {
		samples, story := slices.Clone(clean), ""
		for range 4 {
			at, n := 16000+random.IntN(52*8000), 80*(1+random.IntN(6))
			if story += fmt.Sprintf(" %d frames at %.3f s", n, float64(at)/8000); trial%8 >= 4 {
				n *= 12
			}
			switch trial % 4 {
			case 0:
				clear(samples[at : at+n])
			case 1:
				samples = slices.Delete(samples, at, at+n)
			case 2:
				samples = slices.Insert(samples, at, make([]float32, n)...)
			case 3: // concealment repeats the last 10 ms, and fades it
				for i := range n {
					samples[at+i] = samples[at-80+i%80] * max(1-float32(i)/480, 0)
				}
			}
		}
		c, got := asInput(t, samples, 8000)
		mended += c.Mended
		for id, r := range want {
			for _, p := range got[id].Points {
				tolerance := map[bool]float64{true: 1, false: 0.2}[strings.Contains(id, "distortion") || p.X < -40 || p.Value > 20]
				if r.Unit == "µs" {
					tolerance = 12
				}
				if p.Spoiled != "" {
					marked++
				} else {
					near(t, fmt.Sprintf("trial %d,%s: %s at %g", trial, story, id, p.X), p.Value, pointAt(t, r, p.X).Value, tolerance)
				}
			}
		}
	}
	if t.Logf("%d readings marked, %d steps mended", marked, mended); marked == 0 || mended == 0 {
		t.Error("the damage reached nothing")
	}
}

func TestADropoutIsNoQuietPort(t *testing.T) {
	t.Parallel()
	port := load(t, Default, "port.input_noise_dbm0p=-58").Near().Port
	clean := record(t, port.Terminated(port.Nominal), recorded.In, 8000).Samples
	for _, lost := range [][2]float64{{40.4, 41.5}, {41, 43}, {40.6, 43.6}, {40.4, 44.64}} {
		samples := slices.Clone(clean)
		clear(samples[int(lost[0]*8000):int(lost[1]*8000)])
		_, all := asInput(t, samples, 8000)
		if r := all["q552.noise.in"]; r.Pass || r.Points[0].Spoiled == "" && math.Abs(r.Points[0].Value+57.9) > 0.2 {
			t.Errorf("with %v s lost: pass is %v, %+v", lost, r.Pass, r.Points)
		}
	}
}

func TestANoiseGateIsNoQuietPort(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ noiseDBm0p, thresholdDBm0, cutDB float64 }{
		{-62, -56, 200}, {-62, -56, 12}, {-62, -56, 7}, {-58, -48, 200}, {-58, -48, 15}, {-60, -35, 200}, {-62, -56, 0}, {-75, -56, 0}, {-150, -56, 0},
	} {
		port := load(t, Default, fmt.Sprint("port.input_noise_dbm0p=", c.noiseDBm0p)).Near().Port
		samples := record(t, port.Terminated(port.Nominal), recorded.In, 8000).Samples
		for block := range slices.Chunk(samples, 160) {
			if (measure.Recording{Samples: block, Peak: usualPeak}).Level() < c.thresholdDBm0 {
				for i := range block {
					block[i] *= float32(dsp.Amplitude(-c.cutDB))
				}
			}
		}
		_, all := asInput(t, samples, 8000)
		if r := all["q552.noise.in"]; (r.Points[0].Spoiled == "a noise gate") != (c.cutDB > 0) || r.Pass != (c.noiseDBm0p < -70) {
			t.Errorf("%+v: pass is %v, %+v", c, r.Pass, r.Points)
		}
	}
}

func TestTheStimulusInALongRecording(t *testing.T) {
	t.Parallel()
	for _, seconds := range []int{0, 95, 150, 330} {
		long := samples.Clip(slices.Concat(make([]float32, seconds*8000), stimulus(t, 8000), make([]float32, 130*8000)))
		c, err := recorded.ReadPath(recorded.In, &long, 8000, usualPeak)
		if err != nil || c.Spoiled > 0 || math.Abs(c.StartSeconds-float64(seconds)) > 0.002 {
			t.Fatalf("from %d s: %v, %+v", seconds, err, c)
		}
		near(t, "the loss", judged(t, load(t, Default), map[recorded.Path]*recorded.Capture{recorded.In: c})["q552.loss.in"].Points[0].Value, 0, 0.001)
	}
}

func TestClippingAndStrangers(t *testing.T) {
	t.Parallel()
	loud := stimulus(t, 16000)
	for i, x := range loud {
		loud[i] = min(max(x, -0.6), 0.6)
	}
	_, all := asInput(t, loud, 16000)
	r := all["q552.gain-tracking.in"]
	if pointAt(t, r, 3).Spoiled != "clipping" || pointAt(t, r, 0).Spoiled != "clipping" || pointAt(t, r, -5).Spoiled != "" || !r.Inconclusive {
		t.Errorf("%+v", r)
	}
	speech := needs.Floats(needs.Filter(t, nil, "sox", needs.Speech(t, "demo-instruct")+" -t f32 -L -"))
	sweeps := needs.Sox(t, make([]float32, 256), 8000, 8000, "synth 0.032 sine 400:3200 pad 0 0.5 repeat 100")
	for _, other := range [][]float32{speech, sweeps, make([]float32, 80000), {0.5}, nil} {
		if _, err := recorded.Read(measure.Recording{Samples: other, RateHz: 8000, Peak: 1}); !errors.Is(err, recorded.ErrNoStimulus) {
			t.Errorf("%d samples of something else gave %v", len(other), err)
		}
	}
	// Other sound before and after, and a start that is cut off.
	c, all := asInput(t, slices.Concat(speech, needs.Sox(t, stimulus(t, 8000), 8000, 8000, "trim 0.3 speed 0.9998"), speech), 8000)
	near(t, "the clock", c.ClockPPM, 200, 0.1)
	near(t, "the start", c.StartSeconds, float64(len(speech))/8000-0.3, 0.003)
	near(t, "the loss", all["q552.loss.in"].Points[0].Value, 0, 0.001)
}

func TestACallFromLineToLine(t *testing.T) {
	t.Parallel()
	s := load(t, "local-call", "loop.length_km=0", "far.loop.length_km=0", "loop.termination=etsi", "far.loop.termination=etsi", "far.port.output_gain_error_db=-1.5")
	all := judged(t, s, map[recorded.Path]*recorded.Capture{recorded.Through: capture(t, record(t, s.Device(), recorded.Through, 8000))})
	live, err := measure.Only(s.TestsOn(s.Device()), []string{"q552.loss.through"})
	if err != nil {
		t.Fatal(err)
	}
	simulated, err := live[0].Run(1)
	if r := all["q552.loss.through"]; err != nil || len(all) != 6 || r.Pass || *r.Points[0].Max != 1.4 || !all["q552.total-distortion.through"].Pass {
		t.Fatalf("%v, %d tests, %+v", err, len(all), r)
	}
	near(t, "the recorded loss", all["q552.loss.through"].Points[0].Value, 1.5, 0.05)
	near(t, "the simulated loss", simulated.Points[0].Value, 1.5, 0.05)
}

func TestTheLineFromItsEcho(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(15, 4))
	for trial := range 13 {
		pick := func(words string) string { all := strings.Split(words, ","); return all[random.IntN(len(all))] }
		base, settings := pick("etsi,usa,bt,transformer"), []string{
			fmt.Sprint("loop.length_km=", float64(trial*5%13)/2), "loop.cable=" + pick("0.4mm,0.5mm,0.63mm,26awg"), "noise.white_dbmp=-60",
			"loop.termination=" + pick("600,900,etsi,bt,600+2.16uF,370+620||310n"),
		}
		s := load(t, base, settings...)
		r, delayMs := record(t, s.Near(), recorded.Echo, 8000), 20+300*random.Float64()
		r.Samples = needs.Sox(t, r.Samples, 8000, 8000, fmt.Sprintf("rate -v 96000 pad %ds vol %s gain %g", int(delayMs*96), pick("1,-1"), []float64{0, 0, -1, 0.3, -3}[trial%5]))
		c, err := recorded.Read(r)
		if hybrid.EchoLoss(s.Near().EchoPath()) > 55 && errors.Is(err, recorded.ErrNoStimulus) {
			continue // there is no echo to time
		} else if err != nil {
			t.Fatal(base, settings, err)
		}
		line, err := c.Line(s.Near().Port)
		if err != nil {
			t.Fatal(base, settings, err)
		}
		leastDB := leastReturnLoss(line, s)
		if t.Logf("%s %v: %.1f dB, sure of %.1f; plain %v", base, settings, leastDB, line.SureDB, line.Plain); leastDB < 30 || leastDB < line.SureDB {
			t.Errorf("%s %v: found within %.1f dB, and sure of %.1f", base, settings, leastDB, line.SureDB)
		}
	}
}

func leastReturnLoss(line recorded.Line, s *Scenario) float64 {
	leastDB := math.Inf(1)
	for _, hz := range measure.Range(300, 3200, 100) {
		leastDB = min(leastDB, -dsp.AmplitudeDB(cmplx.Abs(hybrid.Reflection(line.Impedance.At(hz), s.Near().Loop.InputImpedance(hz)))))
	}
	return leastDB
}

// In each of these, an error in level passes for another line.
func TestALineIsNoSurerThanItIs(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		base, km, cable, termination string
		levelDB                      float64
	}{
		{"etsi", "2.5", "26awg", "370+620||310n", 2}, {"usa", "1", "0.5mm", "600+2.16uF", -3},
		{"bt", "5.5", "0.4mm", "900", 3}, {"etsi", "5.5", "0.4mm", "370+620||310n", 3},
	} {
		s := load(t, c.base, "loop.length_km="+c.km, "loop.cable="+c.cable, "loop.termination="+c.termination, "noise.white_dbmp=-60")
		r := record(t, s.Near(), recorded.Echo, 8000)
		r.Peak *= dsp.Amplitude(-c.levelDB)
		if line, err := capture(t, r).Line(s.Near().Port); err != nil || line.SureDB > leastReturnLoss(line, s) {
			t.Errorf("%v: %v, %+v", c, err, line)
		}
	}
}

func TestALoadedLineIsInDoubt(t *testing.T) {
	t.Parallel()
	s := load(t, "usa", "loop.loading=H88", "loop.length_km=7.3")
	line, err := capture(t, record(t, s.Near(), recorded.Echo, 8000)).Line(s.Near().Port)
	if err == nil && (line.Plain || line.SureDB > 20) {
		t.Errorf("%+v", line)
	}
}

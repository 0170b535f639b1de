package measure_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"pgregory.net/rapid"
)

func record(signal measure.Signal, seconds float64) measure.Recording {
	r := measure.Recording{Samples: make([]float32, int(seconds*8000)), RateHz: 8000, Peak: 0.5}
	made, err := signal(measure.Generator{RateHz: r.RateHz, Peak: r.Peak, Seed: 1})
	if err != nil {
		panic(err)
	}
	made.Add(r.Samples)
	return r
}

var (
	pcm  = channel.Tap{Point: channel.PCM, RateHz: 8000}
	line = channel.Tap{Point: channel.Line, RateHz: 8000}
)

func plainPort(input channel.Direction) channel.End {
	z := hybrid.Resistor(600)
	return channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z, Balance: z}, Input: input}.Terminated(z)
}

func Example() {
	bench := measure.NewBench(1)
	rig := bench.Connect(plainPort(channel.Direction{GainErrorDB: -1.5}), line, pcm)
	heard := rig.Send(measure.Tone(1020, -10))
	fmt.Printf("%.1f dBm0, error %v\n", heard.LevelAt(1020).Value, bench.Err())
	// Output: -11.5 dBm0, error <nil>
}

func TestSelectiveMeterIgnoresAStrongerTone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		hz, dBm0 := rapid.Float64Range(100, 3700).Draw(t, "hz"), rapid.Float64Range(-50, 0).Draw(t, "dBm0")
		p := record(measure.Together(measure.Tone(hz, dBm0), measure.Tone(hz+150, 0)), 0.5).Select(hz)
		if math.Abs(p.Level().Value-dBm0) > 0.01 || math.Abs(cmplx.Phase(p.Value)) > 0.002 || p.Level().AtFloor {
			t.Fatalf("read %+v", p)
		}
	})
}

func TestNoiseAndSilenceAreAtTheFloor(t *testing.T) {
	if r := record(measure.Noise(nil, -20), 1).LevelAt(1020); !r.AtFloor {
		t.Errorf("noise reads %+v", r)
	}
	silence := record(measure.Together(), 1)
	if r := silence.LevelAt(1020); r != (measure.Reading{Value: -200, AtFloor: true}) || silence.Spectrum().Weighted(measure.Psophometric) != -200 {
		t.Errorf("silence reads %+v", r)
	}
}

func TestPsophometerFollowsO41(t *testing.T) {
	for hz, want := range map[float64]float64{100: -41, 300: -10.6, 800: 0, 1000: 1, 2000: -3, 3500: -8.5} {
		if got := record(measure.Tone(hz, 0), 1).Spectrum().Weighted(measure.Psophometric); math.Abs(got-want) > 0.1 {
			t.Errorf("%g Hz reads %.2f dB, want %g", hz, got, want)
		}
	}
	white, band := record(measure.Noise(nil, 0), 30).Spectrum(), measure.Band(300, 3400)
	weighted := white.Weighted(func(hz float64) float64 { return band(hz) * measure.Psophometric(hz) })
	if got := white.Weighted(band) - weighted; math.Abs(got-2.5) > 0.1 {
		t.Errorf("white noise in the band reads %.2f dB lower, want 2.5", got)
	}
	if got := white.Weighted(measure.Band(0, 4000)); math.Abs(got) > 0.05 {
		t.Errorf("0 dBm0 of noise reads %.2f", got)
	}
}

func TestShapedNoiseHasItsLevelAndShape(t *testing.T) {
	r := record(measure.Noise(func(hz float64) complex128 { return 3 / complex(1, hz/500) }, -10), 30)
	s := r.Spectrum()
	want := dsp.PowerDB(math.Atan(1) / (math.Atan(6) - math.Atan(1)))
	if got := s.Weighted(measure.Band(0, 500)) - s.Weighted(measure.Band(500, 3000)); math.Abs(got-want) > 0.15 || math.Abs(r.Level()+10) > 0.1 {
		t.Errorf("%.2f dBm0 with a tilt of %.2f dB, want %.2f", r.Level(), got, want)
	}
}

func TestGroupDelayOfAPoleAndADelay(t *testing.T) {
	port := plainPort(channel.Direction{DelayUs: 3000, Filters: []dsp.Roots{{PolesHz: []complex128{-1000}}}})
	rig := measure.NewBench(1).Connect(port, line, pcm)
	for _, hz := range []float64{500, 1000, 2000, 2800} {
		want := 3000 + 1e6/(2*math.Pi*1000)/(1+hz*hz/1e6)
		if got := rig.GroupDelay(hz, -10).Value; math.Abs(got-want) > 3 {
			t.Errorf("%g Hz: %.1f µs, want %.1f", hz, got, want)
		}
	}
}

func TestTonesLockedToTheClockReadTrue(t *testing.T) {
	rig := measure.NewBench(1).Connect(plainPort(channel.Direction{}), line, pcm)
	for _, hz := range []float64{500, 1000, 1600, 2000, 3000} {
		if got := rig.Loss(hz, -10).Value; math.Abs(got) > 0.02 {
			t.Errorf("%g Hz: %.3f dB", hz, got)
		}
	}
}

func TestMask(t *testing.T) {
	m := measure.Mask{Min: measure.Lines(100, 10, 400, 20), Max: measure.Steps(100, 40, 200, 30, 300), LogX: true}
	show := func(limit *float64) string {
		if limit == nil {
			return "none"
		}
		return fmt.Sprintf("%.0f", *limit)
	}
	for x, want := range map[float64]string{99: "none none", 100: "10 40", 200: "15 30", 400: "20 none", 401: "none none"} {
		if low, high := m.At(x); show(low)+" "+show(high) != want {
			t.Errorf("at %g: %s %s, want %s", x, show(low), show(high), want)
		}
	}
}

func TestABadConnectionIsAnErrorNotAPanic(t *testing.T) {
	test := measure.Test{ID: "bad", Measure: func(b *measure.Bench) []measure.Point {
		rig := b.Connect(plainPort(channel.Direction{}), channel.Tap{Point: "nowhere", RateHz: 8000}, pcm)
		return measure.Single(1020, rig.Send(measure.Tone(1020, 0)).SignalToDistortion(1020))
	}}
	if _, err := test.Run(1); err == nil {
		t.Error("no error")
	}
}

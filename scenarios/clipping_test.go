package scenarios

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// syllables is noise with the spectrum and the bursts of speech, at 8 kHz.
func syllables(t *testing.T, frames int, peak float64) []float32 {
	t.Helper()
	noise, err := dsp.NewNoise(dsp.NoiseSpec{RMS: 1, RateHz: 8000, Shape: measure.G227, Seed: 3})
	if err != nil {
		t.Fatal(err)
	}
	x := make([]float32, frames)
	noise.Add(x)
	for i := range x {
		x[i] *= float32(math.Pow(math.Sin(math.Pi*float64(i)/1000), 2))
	}
	scale := float32(peak) / max(slices.Max(x), -slices.Min(x))
	for i := range x {
		x[i] *= scale
	}
	return x
}

// streamed passes whole signals through a device, in blocks of the sizes that next gives.
func streamed(t *testing.T, d channel.Device, w channel.Wiring, in [][]float32, frames int, next func() int) (out [][]float32, s channel.Stream) {
	t.Helper()
	s, err := d.Connect(w)
	if err != nil {
		t.Fatal(err)
	}
	for _, tap := range w.Out {
		out = append(out, make([]float32, tap.Samples(0, int64(frames))))
	}
	cut := func(signals [][]float32, taps []channel.Tap, from, to int) (parts [][]float32) {
		for i, tap := range taps {
			parts = append(parts, signals[i][tap.Samples(0, int64(from)):tap.Samples(0, int64(to))])
		}
		return parts
	}
	for from := 0; from < frames; {
		to := min(from+next(), frames)
		s.Process(cut(out, w.Out, from, to), cut(in, w.In, from, to), to-from)
		from = to
	}
	return out, s
}

func whole() int { return math.MaxInt32 }

func TestClippedSpeechIsNgspicesWaveform(t *testing.T) {
	const frames, rateHz, up = 2400, 256000, 32
	for _, c := range []struct {
		name         string
		overloadDBm0 float64
		lengthKm     float64
	}{{"rails", -0.5, 0}, {"clamp", -8, 0}, {"slew", -1, 0}, {"rails", 2, 3}} {
		netlist := largeSignalCase(t, c.name)
		end := on600(t, netlist, "port.output_noise_dbmp=off", fmt.Sprint("loop.length_km=", c.lengthKm)).Near()
		speech := [][]float32{syllables(t, frames, dsp.Amplitude(c.overloadDBm0+6-3.14))}
		line, volts := channel.Tap{Point: channel.Line, RateHz: 8000}, end.Port.FullScaleVolts()
		out, stream := streamed(t, end, channel.Wiring{In: []channel.Tap{line}, Out: []channel.Tap{{Point: channel.Pin, RateHz: rateHz}}}, speech, frames, whole)
		// A perfect 600 Ω shows ngspice the generator's own wave, as late as the pin's.
		ideal := load(t, Default, "port.nominal_impedance=600", "port.output_noise_dbmp=off").Near().Port.Terminated(hybrid.Resistor(600))
		sent, _ := streamed(t, ideal, channel.Wiring{In: []channel.Tap{line}, Out: []channel.Tap{{Point: channel.TipRing, RateHz: rateHz / 2}}}, speech, frames, whole)
		var points strings.Builder
		for i, x := range sent[0] {
			fmt.Fprintf(&points, "%.9g %.7g\n", float64(i)*2/rateHz, 2*float64(x)*volts)
		}
		if c.lengthKm > 0 {
			netlist = strings.NewReplacer(" tip ", " c0 ", " ring ", " d ").Replace(netlist) + "Vback d ring 0\n"
			for i := range 30 {
				netlist += fmt.Sprintf("Rc%d c%[1]d m%[1]d 16.8\nLc%[1]d m%[1]d c%d 70u\nCc%[1]d m%[1]d d 5n\n", i, i+1)
			}
			netlist += "Vend c30 tip 0\n"
		}
		wave := saved(t, "wave", points.String())
		want, _ := transient(t, netlist, "0", "0", frames/8000.0, wave)
		var signal, miss float64
		for i, y := range out[0][:(frames-1)*up] {
			wanted := want[i] - want[0]
			signal, miss = signal+wanted*wanted, miss+math.Pow(float64(y)/end.Port.Law.Peak()*math.Sqrt2*1.2276-wanted, 2)
		}
		if dB := dsp.PowerDB(signal / miss); dB < 40 || len(channel.Limits(stream)) == 0 {
			t.Errorf("%s after %g km is within %.1f dB, with %v", c.name, c.lengthKm, dB, channel.Limits(stream))
		} else {
			t.Logf("%s after %g km: %.1f dB", c.name, c.lengthKm, dB)
		}
	}
}

func TestAliasesOfAClippedToneAreFarDown(t *testing.T) {
	port := on600(t, largeSignalCase(t, "rails")).Near().Port
	for _, hz := range []float64{1021, 2017, 3101, 3397} {
		b := measure.NewBench(1)
		heard := b.Connect(port.Terminated(port.Nominal), channel.Tap{Point: channel.Line, RateHz: 8000}, channel.Tap{Point: channel.Pin, RateHz: 8000}).Send(measure.Tone(hz, 5.5))
		tone := heard.LevelAt(hz).Value
		for k := 1.0; k*hz < 4400; k++ {
			heard = heard.Without(k * hz)
		}
		if dB := tone - heard.Spectrum().Strongest(100, 3600, measure.Band(0, 4000)).Value; dB < 60 || b.Err() != nil {
			t.Errorf("at %g Hz the worst is %.1f dB down: %v", hz, dB, b.Err())
		} else {
			t.Logf("at %g Hz: %.1f dB", hz, dB)
		}
	}
}

func TestWhileNothingLimitsTheCardIsItsSmallSignalCircuit(t *testing.T) {
	const linear = "B1 0 x I=1n*6.283*3Meg*v(p,n)\nB3 0 out I=v(x,out)/75\nRfed vp vn 1\n"
	clipping := largeSignalCase(t, "control")
	var straight string
	for line := range strings.Lines(clipping) {
		if strings.HasPrefix(line, "B1") {
			straight += linear
		} else if line[0] != 'B' {
			straight += line
		}
	}
	tests := []string{"q552.return-loss", "q552.loss", "q552.gain-tracking", "q552.total-distortion", "q552.tbrl", "q552.stability"}
	want := results(t, on600(t, straight), tests...)
	for i, r := range results(t, on600(t, clipping), tests...) {
		near(t, r.ID, r.Worst().Value, want[i].Worst().Value, 0.01)
	}
	// A load that is the hybrid's own balance network gives a null, here of 60 dB, at any level that does not clip.
	echo := func(netlist string) float64 {
		port := on600(t, netlist, "port.output_noise_dbmp=off", "port.part.Vcc=3", "port.part.Vee=-3").Near().Port
		balance := port.Transhybrid().Hybrid.Balance.At(1020) * 1.002
		load := hybrid.Series(hybrid.Resistor(real(balance)), hybrid.Capacitor(-1/(2*math.Pi*1020*imag(balance))))
		if imag(balance) > 0 {
			load = hybrid.Series(hybrid.Resistor(real(balance)), hybrid.Inductor(imag(balance)/(2*math.Pi*1020)))
		}
		pin := channel.Tap{Point: channel.Pin, RateHz: 8000}
		return measure.NewBench(1).Connect(port.Terminated(load), pin, pin).Send(measure.Tone(1020, 3)).LevelAt(1020).Below(3).Value
	}
	if got := echo(clipping); got < 60 || math.Abs(got-echo(straight)) > 0.1 {
		t.Errorf("the null is %.2f dB, and %.2f in the small-signal circuit", got, echo(straight))
	}
}

func TestAClippingCallHasTheSameBitsInAnyBlocks(t *testing.T) {
	const frames = 16000
	s := load(t, "clipping", "event=[{at_seconds=1.2, set=\"far.loop.length_km=1\"}]")
	speech := syllables(t, frames, 0.9)
	clear(speech[3000:9000]) // long enough to sleep through
	wide := make([]float32, channel.Tap{RateHz: 44100}.Samples(0, frames))
	dsp.NewTone(440, 0.02, 44100).Add(wide)
	w := channel.Wiring{
		In:  []channel.Tap{{Point: channel.Line, RateHz: 8000}, {Point: channel.Line.Far(), RateHz: 44100}},
		Out: []channel.Tap{{Point: channel.Ear, RateHz: 8000}, {Point: channel.Line.Far(), RateHz: 22050}},
	}
	want, stream := streamed(t, s.Device(), w, [][]float32{speech, wide}, frames, whole)
	if limits := channel.Limits(stream); len(limits) == 0 || limits[0].Part != "far Xdrv" {
		t.Errorf("what limited is %v", limits)
	}
	r := rand.New(rand.NewPCG(1, 1))
	for _, most := range []int{1, 7, 700} {
		if got, _ := streamed(t, s.Device(), w, [][]float32{speech, wide}, frames, func() int { return 1 + r.IntN(most) }); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("blocks of up to %d give other samples", most)
		}
	}
	out := [][]float32{make([]float32, 8000), make([]float32, 22050)}
	if n := testing.AllocsPerRun(3, func() { stream.Process(out, [][]float32{speech, wide}, 8000) }); n > 1 { // that of the list of inputs
		t.Errorf("streaming allocates %g times", n)
	}
}

// A card that has slept must wake to the same state as one that was kept awake.
func TestSleepLosesNothing(t *testing.T) {
	const frames = 12000
	end := on600(t, largeSignalCase(t, "rails"), "port.output_noise_dbmp=off").Near()
	speech := syllables(t, frames, 1.2)
	for i := range 9500 {
		speech[i] *= 0.1
	}
	line, pin := channel.Tap{Point: channel.Line, RateHz: 8000}, channel.Tap{Point: channel.Pin, RateHz: 44100}
	slept, _ := streamed(t, end, channel.Wiring{In: []channel.Tap{line}, Out: []channel.Tap{pin}}, [][]float32{speech}, frames, whole)
	// Two more inputs that cancel keep it awake.
	up, down := slices.Repeat([]float32{0.5}, frames), slices.Repeat([]float32{-0.5}, frames)
	awake, _ := streamed(t, end, channel.Wiring{In: []channel.Tap{line, line, line}, Out: []channel.Tap{pin}}, [][]float32{up, down, speech}, frames, whole)
	for i, y := range slept[0] {
		if math.Abs(float64(y-awake[0][i])) > 1e-3 {
			t.Fatalf("sample %d is %g, and %g if it never sleeps", i, y, awake[0][i])
		}
	}
}

func TestWhereNewtonsMethodFailsTheRunStops(t *testing.T) {
	end := on600(t, unfed(t)+"Bbad bad 0 V=v(adc)>1 ? (v(bad)>0.5 ? 0 : 1) : 0\nRbad bad h1 1Meg\n").Near()
	b := measure.NewBench(1)
	heard := b.Connect(end, channel.Tap{Point: channel.Line, RateHz: 8000}, channel.Tap{Point: channel.Pin, RateHz: 8000}).Send(measure.Tone(1020, 0))
	if err := fmt.Sprint(b.Err()); !strings.Contains(err, "at 0.000") || !strings.Contains(err, "no answer for Bbad") || math.IsNaN(heard.Level()) {
		t.Error(err)
	}
}

// On one modem transformer's sheet, the third harmonic falls 15 dB for 10 dB less signal.
func TestACoreDistortsAsItsDataSheetSays(t *testing.T) {
	const card = "* a core\nE1 emf 0 dac 0 0.5636\nRs emf tip 600\nVr ring 0 0\nE2 adc 0 tip 0 1.585\nX1 tip 0 tipring_core DB=-62 VOLTS=0.7746 HZ=600 OHMS=300 FALL=%g\n"
	for _, fall := range []float64{15, 20, 30} {
		port, b := on600(t, fmt.Sprintf(card, fall), "port.output_noise_dbmp=off").Near().Port, measure.NewBench(1)
		rig := b.Connect(port.Terminated(port.Nominal), channel.Tap{Point: channel.Line, RateHz: 8000}, channel.Tap{Point: channel.Pin, RateHz: 8000})
		near(t, "the third harmonic", rig.Send(measure.Tone(600, 0)).LevelAt(1800).Value, -62, 0.2)
		near(t, "the third harmonic 10 dB down", rig.Send(measure.Tone(600, -10)).LevelAt(1800).Value, -62-fall, 0.3)
	}
}

func TestSaturatingInductorsFollowTheirCurves(t *testing.T) {
	// Chan's curve has the slope Bs·k/(Hc + k)² at 0, where k = Hc·(Bs/Br − 1).
	const mu = 0.4*30/(40.0*40) + 4e-7*math.Pi
	for text, want := range map[string][2]float64{
		"Flux=0.02*tanh(x/20m)":                        {1, 1 / math.Pow(math.Cosh(1), 2)},
		"Hc=10 Br=0.1 Bs=0.4 A=1e-4 Lm=0.1 Lg=0 N=400": {400 * 400 * 1e-4 * mu / 0.1, 400 * 400 * 1e-4 / 0.1 * (0.2*30/(120*120) + 0.2*30/(100*100.0) + 4e-7*math.Pi)},
	} {
		for i, amperes := range []float64{0, 0.02} {
			s := on600(t, fmt.Sprintf("* a coil\nG1 tip 0 dac 0 1m\nVr ring 0 0\nE1 adc 0 tip 0 1\nI1 0 tip %g\nL1 tip 0 %s\n", amperes, text))
			near(t, text, imag(s.Near().Port.Impedance().At(100))/(2*math.Pi*100), want[i], 0.001*want[i])
		}
	}
}

func TestTheScenariosToListenTo(t *testing.T) {
	const frames = 40000
	w := channel.Wiring{In: []channel.Tap{{Point: channel.Line, RateHz: 8000}}, Out: []channel.Tap{{Point: channel.PCM.Far(), RateHz: 8000}}}
	echo := func(name string, settings ...string) float64 {
		out, _ := streamed(t, load(t, name, settings...).Device(), w, [][]float32{syllables(t, frames, 0.9)}, frames, whole)
		return measure.Recording{Samples: out[0][frames/2:], Peak: 1}.Level()
	}
	for _, c := range [][2]string{{"clipping", "far.port.part.Xdrv.imax=20m"}, {"saturating", "far.port.schematic.dc_load_ohms=2000"}} {
		if worse := echo(c[0]) - echo(c[0], c[1]); worse < 10 {
			t.Errorf("the echo of %s is only %.1f dB louder than with %s", c[0], worse, c[1])
		}
	}
}

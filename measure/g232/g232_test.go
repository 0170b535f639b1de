package g232

import (
	"math"
	"testing"

	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// butterworth is a terminal whose channels have a closed form.
func butterworth() fdm.Terminal {
	t := fdm.Default()
	t.Pilot, t.SupergroupPilot = fdm.NoPilot, fdm.NoPilot
	t.Send.Filter = fdm.BandFilter{Family: dsp.Butterworth, Order: 2, LowHz: 200, HighHz: 3600}
	t.Send.VoiceImpedance = hybrid.Resistor(900)
	t.Receive = t.Send
	return t
}

func butterworthDB(offsetHz, edgeHz, order float64) float64 {
	return dsp.PowerDB(1 + math.Pow(math.Abs(offsetHz)/edgeHz, 2*order))
}

func channelLossDB(hz float64) float64 {
	return butterworthDB(hz-1900, 1700, 2) - butterworthDB(800-1900, 1700, 2)
}

// steepOrder keeps the unwanted sideband from coming back through a pair.
const steepOrder = 14

func pairLossDB(hz float64) float64 {
	return 2*butterworthDB(hz-1900, 1700, steepOrder) + butterworthDB(30, hz, 1)
}

// pairDelayUs sums over the poles of two filters and the receiver's transformer.
func pairDelayUs(hz float64) float64 {
	sum := 30 / (30*30 + hz*hz)
	for k := range steepOrder {
		sin, cos := math.Sincos(math.Pi * (float64(k) + 0.5) / steepOrder)
		damping, offset := 1700*sin, hz-1900-1700*cos
		sum += 2 * damping / (damping*damping + offset*offset)
	}
	return sum * 1e6 / (2 * math.Pi)
}

func TestReadingsMatchClosedForms(t *testing.T) {
	constant := func(y float64) func(float64) float64 { return func(float64) float64 { return y } }
	piloted, second, off := butterworth(), fdm.Default(), fdm.Default()
	steep, quiet := butterworth(), fdm.Default()
	steep.Send.Filter.Order, steep.Receive.Filter.Order, quiet.NoiseDBm0p.On = steepOrder, steepOrder, false
	piloted.Pilot = fdm.Pilot84080
	narrow, narrowest := quiet, quiet
	narrow.Send.SignallingBandHz, narrow.Receive.SignallingBandHz = 12, 12
	narrowest.Receive.SignallingBandHz = 7
	sharp := butterworth()
	sharp.Pilot, sharp.Receive.PilotStopHz = fdm.Pilot84080, 2
	second.Plan, off.FrequencyErrorHz = fdm.Plan2(), 7.3
	notchDB := func(offsetHz float64) float64 {
		return dsp.PowerDB((offsetHz*offsetHz + 3600) / (offsetHz*offsetHz + 0.36))
	}
	for _, c := range []struct {
		id        string
		terminal  fdm.Terminal
		want      func(x float64) float64
		tolerance float64
	}{
		{"attenuation.send", butterworth(), channelLossDB, 0.01},
		{"attenuation.mean", steep, func(hz float64) float64 { return pairLossDB(hz) - pairLossDB(800) }, 0.02},
		{"group-delay", steep, func(hz float64) float64 { return pairDelayUs(hz) - pairDelayUs(1900) }, 10},
		{"frequency-error", off, constant(-7.3), 0.01},
		{"carrier-leak.out-of-band", off, constant(-60), 0.2},
		{"crosstalk.intelligible", butterworth(), constant(80), 2.5},
		{"go-to-return.voice", fdm.Default(), constant(60 + 18), 0.01},
		{"go-to-return.voice", second, constant(60 + 23), 0.01},
		{"go-to-return.group", quiet, constant(75), 0.01},
		{"noise", fdm.Default(), constant(-73), 0.4},
		{"return-loss.voice", butterworth(), constant(dsp.AmplitudeDB(1500.0 / 300)), 0.01},
		{"pilot.send", piloted, func(hz float64) float64 { return channelLossDB(hz) + notchDB(math.Remainder(hz+80, 4000)) }, 0.1},
		// The mean of x²/(1+x²) from 0 to a is 1 − atan(a)/a.
		{"pilot.noise-band", piloted, func(hz float64) float64 {
			return channelLossDB(hz) - dsp.PowerDB(1-math.Atan(25.0/60)/(25.0/60))
		}, 0.1},
		{"signalling.send", quiet, func(hz float64) float64 { return butterworthDB(hz-3825, 35, 3) }, 0.1},
		{"signalling.receive", fdm.Default(), func(hz float64) float64 { return butterworthDB(hz-3825, 35, 3) }, 0.1},
		// Narrow filters ring for far longer than the default's.
		{"signalling.send", narrow, func(hz float64) float64 { return butterworthDB(hz-3825, 6, 3) }, 0.1},
		{"signalling.receive", narrow, func(hz float64) float64 { return butterworthDB(hz-3825, 6, 3) }, 0.1},
		{"signalling.receive", narrowest, func(hz float64) float64 { return butterworthDB(hz-3825, 3.5, 3) }, 0.1},
		{"pilot.residue", sharp, func(hz float64) float64 {
			return -20 - 40 - channelLossDB(hz) - butterworthDB(30, math.Abs(hz), 1) + dsp.PowerDB(measure.Psophometric(math.Abs(hz)))
		}, 0.3},
		{"signalling.pulse-errors", fdm.Default(), constant(0), 0},
	} {
		t.Run(c.id, func(t *testing.T) {
			t.Parallel()
			tests, err := measure.Only(Tests(c.terminal, Spec{}), []string{"g232." + c.id})
			if err != nil {
				t.Fatal(err)
			}
			r, err := tests[0].Run(1)
			if err != nil || len(r.Points) == 0 {
				t.Fatal(r, err)
			}
			for _, p := range r.Points {
				if want := c.want(p.X); math.Abs(p.Value-want) > c.tolerance {
					t.Errorf("at %g: %.3f, not %.3f", p.X, p.Value, want)
				}
			}
		})
	}
}

// Channel 1's only neighbour hears it through the far skirt of its own filter.
// The ratio is then an integral over the G.227 spectrum.
func TestUnintelligibleCrosstalkMatchesItsIntegral(t *testing.T) {
	terminal := butterworth()
	terminal.Send.Filter = fdm.Default().Send.Filter
	var sent, heard float64
	for hz := 5.0; hz < 8000; hz += 10 {
		g := measure.G227(hz)
		power := real(g)*real(g) + imag(g)*imag(g)
		if sent += power * measure.Psophometric(hz); hz > 200 && hz < 3620 { // the sender's 3 dB points
			transformer := dsp.Power(-butterworthDB(30, 4000-hz, 1))
			heard += power * dsp.Power(-channelLossDB(hz-4000)) * transformer * measure.Psophometric(4000-hz)
		}
	}
	b := measure.NewBench(1)
	got, want := suite{terminal: terminal}.unintelligible(b, 1).Value, dsp.PowerDB(sent/heard)
	if b.Err() != nil || math.Abs(got-want) > 0.4 {
		t.Errorf("%.2f dB, not %.2f; %v", got, want, b.Err())
	}
}

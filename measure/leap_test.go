package measure_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/q552"
)

// plodding hides a stream's ability to leap.
type plodding struct{ channel.Device }

func (p plodding) Connect(w channel.Wiring) (channel.Stream, error) {
	s, err := p.Device.Connect(w)
	return struct{ channel.Stream }{s}, err
}

func TestALeapOverAWaitChangesNoSample(t *testing.T) {
	end := channel.Default()
	end.Soak, end.Port.Drift.DBPerSupplyPercent = true, 0.1
	pcm, line := channel.Tap{Point: channel.PCM, RateHz: 8000}, channel.Tap{Point: channel.Line, RateHz: 32000}
	s, _ := end.Connect(channel.Wiring{In: []channel.Tap{pcm}, Out: []channel.Tap{line}})
	if _, ok := s.(channel.Forgetful); !ok {
		t.Fatal("the default port cannot leap")
	}
	for _, taps := range [][2]channel.Tap{{pcm, line}, {line, pcm}, {pcm, pcm}} {
		record := func(d channel.Device) (all []float32) {
			rig := measure.NewBench(1).Connect(d, taps[0], taps[1])
			for _, hz := range []float64{301, 1021, 3399} {
				rig.SettleSeconds = hz / 200
				all = slices.Concat(all, rig.Send(measure.Together(measure.Tone(hz, -10), measure.Tone(50, -20))).Samples)
			}
			return all
		}
		// A long filter's blocks fall elsewhere, so a sample may round to the next code.
		want, other := record(plodding{end}), 0
		for i, x := range record(end) {
			if math.Abs(float64(x-want[i])) > 1e-6 {
				other++
			}
		}
		if other > len(want)/1000 {
			t.Errorf("%v: %d of %d samples differ", taps, other, len(want))
		}
	}
}

func TestResultsAreTheSameOnAnyNumberOfCores(t *testing.T) {
	end := channel.Default()
	run := func(workers int) (all []measure.Result) {
		for r, err := range measure.RunAll(t.Context(), q552.Tests(end.Port, q552.DefaultSpec(end.Port)), 1, workers) {
			if all = append(all, r); err != nil {
				t.Fatal(err)
			}
		}
		return all
	}
	if !reflect.DeepEqual(run(4), run(1)) {
		t.Error("they differ")
	}
}

package scenarios

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// filteredEcho is the closed form of the path from decoder to encoder, with
// the images that the encoder folds back.
func filteredEcho(end channel.End) dsp.Response {
	p := end.Port
	filters := func(hz float64) complex128 {
		x := math.Pi * hz / 8000
		h := cmplx.Rect(math.Sin(x)/x, -x-2*math.Pi*hz*(p.Input.DelayUs+p.Output.DelayUs)*1e-6)
		h *= dsp.Roots{PolesHz: []complex128{-1561 + 5586i, -1561 - 5586i}}.At(hz)
		for _, d := range []channel.Direction{p.Input, p.Output} {
			for _, f := range d.Filters {
				h *= f.At(hz)
			}
		}
		return h
	}
	gain := complex(dsp.Amplitude(p.Output.LevelDBr-p.Input.LevelDBr)/cmplx.Abs(filters(1020)), 0)
	one := func(hz float64) complex128 { return gain * filters(hz) * p.Hybrid.EchoPath(end.Loop)(hz) }
	return func(hz float64) complex128 { return one(hz) + cmplx.Conj(one(8000-hz)) }
}

func TestG122ByToneByNoiseAndComputedAgree(t *testing.T) {
	for _, settings := range []string{
		"", "loop.length_km=4 loop.termination=600", "port.balance=230+1040||160n", "port.law=mu port.balance=900",
		"loop.length_km=7.3 loop.loading=H88", "loop.length_km=11 loop.loading=D66 loop.cable=19awg loop.termination=open",
		"loop.termination=open port.output_level_dbr=3 port.input_level_dbr=-12",
		"loop.section.1.length_km=2 loop.section.2.length_km=1 loop.section.2.bridged_tap=true",
	} {
		s := load(t, Default, strings.Fields(settings)...)
		path := filteredEcho(s.Near())
		echo := results(t, s, "g122.echo-loss")[0]
		near(t, "echo loss by tone with "+settings, echo.Points[0].Value, hybrid.EchoLossIntegral(path), 0.05)
		near(t, "echo loss by noise with "+settings, echo.Figures[0].Value, echo.Points[0].Value, 0.25)
		least, _ := hybrid.StabilityLoss(path)
		near(t, "stability loss with "+settings, results(t, s, "g122.stability-loss")[0].Worst().Value, least, 0.1)
	}
}

func TestG122SaysWhenNoiseHidesTheEcho(t *testing.T) {
	echo := results(t, load(t, Default, "loop.length_km=0"), "g122.echo-loss")[0]
	if !echo.Points[0].AtFloor || !strings.Contains(echo.Figures[0].Name, "at least") {
		t.Errorf("a perfect balance reads %+v and %+v", echo.Points[0].Reading, echo.Figures)
	}
}

func BenchmarkG122(b *testing.B) {
	s := load(b, Default)
	for b.Loop() {
		results(b, s, "g122")
	}
}

package ngspice

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"sort"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/bias"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
)

// Tone is a steady sine into a port at its bias.
type Tone struct {
	Hz float64
	// The peak at the decoder's pin, and of an EMF in series with the loop.
	DecoderVolts, LineVolts float64
	// Loop is a subcircuit of that name. The direct current goes past it, as it was at the bias.
	Loop string
	// Watched are the probes whose waves are wanted. The first two must settle.
	Watched []flat.Probe
}

// Points is how many of a period's samples are given.
const Points = 256

// Wave is one period of a probe, from where the sine rises through 0.
type Wave [Points]float64

// Harmonic returns one as a phasor, which is 1 for a sine.
func (w *Wave) Harmonic(k int) (sum complex128) {
	for i, x := range w {
		sum += complex(x, 0) * turns[k*i%Points]
	}
	return sum * 2i / Points
}

var turns = func() (t [Points]complex128) {
	for i := range t {
		t[i] = cmplx.Rect(1, -2*math.Pi*float64(i)/Points)
	}
	return t
}()

// The tone fades in over risingPeriods, which stirs no slow mode. It is steady once a period
// differs from the last by less than steadyShare, or by less than nearlyShare at the end.
const (
	risingPeriods            = 2
	steadyShare, nearlyShare = 2e-4, 3e-3
	longestSeconds           = 0.15
)

// methods are tried in turn. Gear's damps a stiff model, and one with switches needs a trace of capacitance on every node.
// The step is short for the tone, so all have a wide trtol: following a model's nanoseconds only makes it fail.
var methods = []string{
	"method=gear reltol=1e-4 itl4=100",
	"method=gear reltol=1e-3 itl4=20 cshunt=1e-12",
	"method=trap reltol=1e-3 itl4=100 cshunt=1e-14",
}

// Steady returns a period of each probe once that repeats.
func Steady(ctx context.Context, p *flat.Port, at *bias.Point, t Tone) ([]Wave, error) {
	var failure error
	for _, method := range methods {
		j, periods := newJob(p, "trying loud tones"), &periods{Tone: t, next: risingPeriods}
		periods.job, j.enough = j, periods.follow
		j.withTone(at, t)
		j.Printf(".options rshunt=1e12 abstol=1e-8 vntol=1e-5 trtol=50 %s\n.tran %g %g 0 %[2]g uic", method, min(1/t.Hz/64, 32e-6), longestSeconds)
		o, err := j.run(ctx)
		if err != nil {
			return nil, err
		}
		whole := !o.timedOut && !strings.Contains(o.text, "aborted")
		if len(o.plots) > 0 && (periods.follow(o.plots[0]) || periods.change < nearlyShare) {
			return periods.last, nil
		}
		if len(o.plots) > 0 && whole {
			return nil, Cause(p).Errorf("%s: its answer does not repeat after %g s; look for an oscillation that a loud signal starts", Cause(p).Top, longestSeconds)
		}
		if failure = o.failure("did not converge", "soften the model's corners, or give it some capacitance"); o.timedOut {
			break
		}
	}
	return nil, failure
}

func (j *job) withTone(at *bias.Point, t Tone) {
	p := j.port
	j.Circuit(func(e *flat.Element) string {
		if e.Kind == 'L' {
			return fmt.Sprintf("ic=%g", at.Amperes[e.Index])
		}
		return ""
	})
	for node, volts := range at.Volts[1:] {
		j.Printf(".ic v(%s)=%g", flat.NodeName(node+1), volts)
	}
	radians := 2 * math.Pi * t.Hz
	j.Printf("bsine sine 0 v=sin(%g*time)*(1-cos(min(%g*time,pi)))/2", radians, radians/2/risingPeriods)
	for i, pin := range p.Decoder {
		if pin != 0 {
			j.Printf("bdecoder%d %s 0 v=%g+(%g)*v(sine)", i, flat.NodeName(pin), p.BiasVolts[i], t.DecoderVolts*p.DecoderSwing()*float64(1-2*i))
		}
	}
	tip, ring, volts := flat.NodeName(p.Tip), flat.NodeName(p.Ring), at.Across([2]int{p.Tip, p.Ring})
	// The loop lies between a copy of the pair's signal and earth, where it starts at rest.
	j.Printf("ecopy copy 0 %s %s 1\nbline copy emf v=%g+(%g)*v(sine)\nvline emf loop 0\nxloop loop 0 loop", tip, ring, volts, t.LineVolts)
	j.Printf("fline %s %s vline 1\nidirect %[1]s %[2]s %[3]g\n%s", tip, ring, (volts-at.Load.Volts)/at.Ohms, t.Loop)
	for _, probe := range t.Watched {
		for _, vector := range j.vectors(probe) {
			if probe.Through != nil && vector != "0" {
				j.Printf(".save i(%s)", vector)
			} else if vector != "0" {
				j.Printf(".save v(%s)", vector)
			}
		}
	}
}

func (j *job) vectors(p flat.Probe) [2]string {
	if p.Through != nil {
		return [2]string{j.Name(p.Through), "0"}
	}
	return [2]string{flat.NodeName(p.Nodes[0]), flat.NodeName(p.Nodes[1])}
}

// periods compares each period of a growing plot with the one before.
type periods struct {
	Tone
	job    *job
	next   int
	last   []Wave
	change float64
}

// follow reports whether the tone is steady. It stops at the same period however often it is asked.
func (s *periods) follow(p plot) bool {
	if s.last == nil {
		s.change = math.Inf(1)
	}
	for ; s.change > steadyShare; s.next++ {
		if p.rows() < 3 || p.number(p.rows()-2, 0, 0) < float64(s.next+1)/s.Hz {
			return false
		}
		waves := make([]Wave, len(s.Watched))
		for k, probe := range s.Watched {
			waves[k] = s.period(p, s.job.vectors(probe))
		}
		if s.last != nil {
			// The further a tone is past its overload, the less its last hundredth of a decibel matters.
			moved, scale := 0.0, s.DecoderVolts+s.LineVolts/2
			for k := range 2 {
				for harmonic := 1; harmonic <= 3; harmonic++ {
					now := waves[k].Harmonic(harmonic)
					if moved = max(moved, cmplx.Abs(now-s.last[k].Harmonic(harmonic))); harmonic > 1 {
						scale += 30 * cmplx.Abs(now)
					}
				}
			}
			s.change = moved / scale
		}
		s.last = waves
	}
	return true
}

// period samples the next one evenly, by parabolas through ngspice's uneven steps, and takes out its drift.
func (s *periods) period(p plot, vectors [2]string) (w Wave) {
	at := func(i int) float64 {
		now := (float64(s.next) + float64(i)/Points) / s.Hz
		row := max(sort.Search(p.rows(), func(row int) bool { return p.number(row, 0, 0) >= now }), 2)
		var t, y [3]float64
		for k := range t {
			t[k], y[k] = p.number(row-k, 0, 0), real(p.at(row-k, vectors[0])-p.at(row-k, vectors[1]))
		}
		slope, bend := (y[0]-y[1])/(t[0]-t[1]), 0.0
		if t[1]-t[2] > (t[0]-t[1])/3 { // a short step before is at a corner
			bend = (slope - (y[1]-y[2])/(t[1]-t[2])) / (t[0] - t[2])
		}
		return y[1] + (now-t[1])*(slope+(now-t[0])*bend)
	}
	drift := at(Points) - at(0)
	for i := range w {
		w[i] = at(i) - drift*(float64(i)/Points-0.5)
	}
	return w
}

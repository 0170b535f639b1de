package largesignal

import (
	"fmt"
	"math"
	"slices"

	"github.com/tipring/tipring/internal/kernel"
)

// Corrector runs a model. After it is made it allocates nothing, until it fails.
type Corrector struct {
	*Model
	// Uses says how each of the model's parts has limited.
	Uses []Use

	voltsPerUnit       float64
	quiet              []float64 // by control: the least of its sources'
	linear, correction state
	ports              ports
	ringing            int     // steps for which the corrections' state is still followed
	drive              float64 // the drives' recent peak
	frame              int64
}

// Use is how a part has limited: in how many frames it added over 1 % of the drive, and in which first.
type Use struct{ Frames, First, last int64 }

// state is the charges and fluxes under the second-order backward difference, which damps stiff modes.
type state struct {
	history     []float64 // a column, of which the states and then the drives are used
	now, before []float64 // the halves of both
	both        []float64
	weights     [2]float64 // of those halves
	zero, faint []float64
	used        int
}

// keepNormal is far below any signal, and keeps a state that dies away from the denormals.
const keepNormal = 1e-60

func newState(m *Model, drives int) state {
	s := state{
		history: make([]float64, m.Rows), both: make([]float64, 2*m.Rows), weights: [2]float64{2, -0.5},
		zero: make([]float64, m.Rows), faint: slices.Repeat([]float64{keepNormal}, m.Rows), used: m.States + drives,
	}
	s.now, s.before = s.both[:m.Rows], s.both[m.Rows:]
	return s
}

func (s *state) step(matrix []float64) {
	s.now, s.before, s.weights = s.before, s.now, [2]float64{s.weights[1], s.weights[0]}
	kernel.AddColumns(s.now, s.zero, matrix, s.history[:s.used])
}

func (s *state) remember() { kernel.AddColumns(s.history, s.faint, s.both, s.weights[:]) }

// NewCorrector returns one at rest, for signals on a scale.
func (m *Model) NewCorrector(voltsPerUnit float64) *Corrector {
	c := &Corrector{
		Model: m, voltsPerUnit: voltsPerUnit, Uses: make([]Use, len(m.Parts)), quiet: slices.Repeat([]float64{math.Inf(1)}, m.Controls),
		linear: newState(m, int(Terminals)), correction: newState(m, 0),
	}
	for _, s := range m.Sources {
		for _, in := range s.Inputs {
			c.quiet[in.Control] = min(c.quiet[in.Control], in.Quiet)
		}
	}
	c.ports.start(m)
	return c
}

// Quiet reports whether no part can limit while signals with those reaches stay within their peaks.
func (c *Corrector) Quiet(reaches []Reach, peaks []float32) bool {
	for k, quiet := range c.quiet {
		bound := 0.0
		for i, peak := range peaks {
			bound += reaches[i].Controls[k] * float64(peak)
		}
		if !(bound*c.voltsPerUnit <= quiet) {
			return false
		}
	}
	return true
}

// Busy reports whether a correction can still be heard.
func (c *Corrector) Busy() bool { return c.ringing > 0 }

// Follow takes drives in which nothing limits.
func (c *Corrector) Follow(drives *[Terminals][]float32) {
	for i := range drives[Pin] {
		c.stepLinear(drives, i)
	}
}

func (c *Corrector) stepLinear(drives *[Terminals][]float32, i int) {
	in := (*[Terminals]float64)(c.linear.history[c.States:])
	for t := range in {
		in[t] = float64(drives[t][i]) * c.voltsPerUnit
	}
	c.linear.step(c.Linear)
	c.linear.remember()
}

// Failure is a moment at which Newton's method found no answer.
type Failure struct {
	Part  string
	Frame int // of those that were given
}

func (f *Failure) Error() string {
	return fmt.Sprintf("Newton's method found no answer for %s", f.Part)
}

// Run takes whole frames of the drives, and writes what the corrections make at the outputs.
func (c *Corrector) Run(outputs, drives *[Terminals][]float32) *Failure {
	for i := range drives[Pin] {
		if i%PerFrame == 0 {
			c.startFrame(drives, i)
		}
		c.stepLinear(drives, i)
		if c.ringing == 0 && c.allQuiet() {
			outputs[Pin][i], outputs[Transverse][i], outputs[Longitudinal][i] = 0, 0, 0
			continue
		}
		if part, solved := c.correct(); !solved {
			return &Failure{c.Parts[part], i / PerFrame}
		}
		for t, y := range (*[Terminals]float64)(c.correction.now[c.States+c.Controls:]) {
			outputs[t][i] = kernel.Flushed(float32(y / c.voltsPerUnit))
		}
	}
	return nil
}

func (c *Corrector) startFrame(drives *[Terminals][]float32, i int) {
	const fading = 0.99 // by a half in 9 ms
	c.frame++
	c.drive = max(c.drive*fading, c.voltsPerUnit*float64(max(kernel.Largest(drives[Pin][i:i+PerFrame]), kernel.Largest(drives[Transverse][i:i+PerFrame]))), 1e-3)
}

func (c *Corrector) allQuiet() bool {
	for k, y := range c.linear.now[c.States:][:len(c.quiet)] {
		if math.Abs(y) > c.quiet[k] {
			return false
		}
	}
	return true
}

// correct takes a step of the corrections' state.
func (c *Corrector) correct() (part int, solved bool) {
	s, p := &c.correction, &c.ports
	s.step(c.Linear)
	own, driven := s.now[c.States:][:len(p.open)], c.linear.now[c.States:][:len(p.open)]
	for k := range p.open {
		p.open[k] = own[k] + driven[k]
	}
	if !p.solve() {
		return p.worst().Part, false
	}
	for _, src := range p.active {
		kernel.AddColumns(s.now, s.now, src.column, src.value[:])
		if use := &c.Uses[src.Part]; use.last != c.frame && math.Abs(src.value[0])*src.Gain > 0.01*c.drive {
			if use.Frames, use.last = use.Frames+1, c.frame; use.Frames == 1 {
				use.First = c.frame
			}
		}
	}
	s.remember()
	// The state is followed until it has long done nothing that could be heard.
	const lingerSteps = RateHz / 50
	if len(p.active) > 0 || c.audible(own) {
		c.ringing = lingerSteps
	} else if c.ringing--; c.ringing <= 0 {
		c.ringing = 0
		clear(s.history)
		clear(s.now)
	}
	return 0, true
}

// FloorVolts is some 110 dB below full scale, at a pin or on the wires.
const FloorVolts = 5e-6

func (c *Corrector) audible(controls []float64) bool {
	for k, y := range controls {
		if math.Abs(y) > 1e-3*c.quiet[k] {
			return true
		}
	}
	outputs := c.correction.now[c.States+c.Controls:]
	return math.Abs(outputs[Pin])+math.Abs(outputs[Transverse]) > FloorVolts
}

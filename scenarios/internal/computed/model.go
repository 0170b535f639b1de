// Package computed gives the margins of the linear tests from closed forms, some fifty times
// sooner than samples do, and with no noise. It guides a search, and never gives a verdict.
//
// A reading is a complex gain, and a test limits its size. About a null, a loss in decibels is
// far from linear in any part, while the gain itself is nearly so.
package computed

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// Covers reports whether a test has a closed form.
func Covers(id string) bool { return forms[id].gains != nil }

// Weight returns the dB of balance that a unit of a test's margin is worth. A
// test with no closed form is weighed as the one whose mask is most like its own.
func Weight(t measure.Test) float64 {
	switch {
	case Covers(t.ID):
		return forms[t.ID].weight
	case t.Unit == "µs":
		return delayWeight
	case t.Unit == "dB" && len(t.Mask.Min) > 0 && len(t.Mask.Max) > 0:
		return lossWeight
	}
	return 1
}

// HasNull reports whether a test reads a loss that a good design makes very large.
func HasNull(id string) bool { return forms[id].weight == 1 }

// Model is some tests in each of several cases, such as corners and loops.
type Model struct {
	Limits   []Limit
	Readings int      // in all
	curves   [][]form // by case, each with its frequencies
}

// Limit is one side of a mask at one frequency.
type Limit struct {
	Test string
	// From and To bound its readings, of which there are several only if their powers add.
	From, To int

	value, sign float64 // the margin is sign·(reading − value)
	plain       bool
}

// OfMargin returns the limit of a reading that is itself a margin, as [Plain] gives it.
func OfMargin(test string, reading int) Limit {
	return Limit{Test: test, From: reading, To: reading + 1, sign: 1, plain: true}
}

// plainOffset keeps a real reading positive, so that it is a size too.
const plainOffset = 1e5

// Plain returns a reading that stands for a real number.
func Plain(x float64) complex128 { return complex(x+plainOffset, 0) }

// Size returns that of some readings together.
func Size(readings []complex128) float64 {
	power := 0.0
	for _, g := range readings {
		power += real(g)*real(g) + imag(g)*imag(g)
	}
	return math.Sqrt(power)
}

// Margin is in the test's own unit.
func (l Limit) Margin(size float64) float64 {
	const floor = 1e-7 // of a perfect null
	if l.plain {
		return l.sign * (size - plainOffset - l.value)
	}
	return l.sign * (-20/math.Ln10*math.Log(size+floor) - l.value)
}

// Edge returns the size at which the margin is 0, and whether a larger one fails.
func (l Limit) Edge() (size float64, upper bool) {
	if l.plain {
		return real(Plain(l.value)), l.sign < 0
	}
	return dsp.Amplitude(-l.value), l.sign > 0
}

// New models those of each case's tests that it [Covers].
func New(cases []*scenarios.Scenario, tests [][]measure.Test) *Model {
	m := &Model{curves: make([][]form, len(cases))}
	for c, s := range cases {
		builtin := s.Tests()
		for _, t := range tests[c] {
			f, i := forms[t.ID], slices.IndexFunc(builtin, func(other measure.Test) bool { return other.ID == t.ID })
			if f.gains == nil || i < 0 {
				continue
			}
			if least := builtin[i].Mask.Min; f.hz == nil {
				f.hz = measure.Range(least[0].X, least[len(least)-1].X, 100)
			}
			m.curves[c] = append(m.curves[c], f)
			for range f.gains(bench{s.Near(), s}) {
				m.addLimits(Limit{Test: t.ID, plain: f.plain}, t.Mask, f)
				m.Readings += len(f.hz)
			}
		}
	}
	return m
}

func (m *Model) addLimits(l Limit, mask measure.Mask, f form) {
	xs, each := f.hz, 1
	if f.summed {
		xs, each = []float64{0}, len(f.hz)
	}
	for i, x := range xs {
		l.From, l.To = m.Readings+i, m.Readings+i+each
		low, high := mask.At(x)
		for side, value := range []*float64{low, high} {
			if value != nil {
				l.value, l.sign = *value, float64(1-2*side)
				m.Limits = append(m.Limits, l)
			}
		}
	}
}

// Read returns the readings of the same cases with other values, or nil if one is not finite or the loads differ.
func (m *Model) Read(cases []*scenarios.Scenario) []complex128 { return m.read(cases, nil) }

// Part returns the name of the part that a key is of, if [Model.Nudged] can take it.
func Part(key string) (name string, ok bool) { return strings.CutPrefix(key, "port.part.") }

// Nudged is [Model.Read] with a part multiplied by a factor near 1, to first order.
// It starts no ngspice, and one adjoint solve at each frequency serves every part.
func (m *Model) Nudged(cases []*scenarios.Scenario, part string, factor float64) ([]complex128, error) {
	nudged := map[hybrid.LineCircuit]hybrid.LineCircuit{}
	for _, s := range cases {
		if c, ok := s.Near().Port.Schematic.Circuit.(*netlist.Circuit); ok && nudged[c] == nil {
			var err error
			if nudged[c], err = c.Nudged(part, factor); err != nil {
				return nil, err
			}
		}
	}
	return m.read(cases, nudged), nil
}

func (m *Model) read(cases []*scenarios.Scenario, nudged map[hybrid.LineCircuit]hybrid.LineCircuit) []complex128 {
	readings := make([]complex128, 0, m.Readings)
	for c, s := range cases {
		b := bench{s.Near(), s}
		if nudged != nil {
			b.Port.Schematic.Circuit = nudged[b.Port.Schematic.Circuit]
		}
		for _, f := range m.curves[c] {
			for _, gain := range f.gains(b) {
				for _, hz := range f.hz {
					readings = append(readings, gain(hz))
				}
			}
		}
	}
	if len(readings) != m.Readings || slices.ContainsFunc(readings, func(g complex128) bool { return cmplx.IsNaN(g) || cmplx.IsInf(g) }) {
		return nil
	}
	return readings
}

// Margins returns each test's least, in any case.
func (m *Model) Margins(readings []complex128) map[string]float64 {
	margins := map[string]float64{}
	for rest := m.Limits; len(rest) > 0; {
		id := rest[0].Test
		least, seen := margins[id]
		if !seen {
			least = math.Inf(1)
		}
		for ; len(rest) > 0 && rest[0].Test == id; rest = rest[1:] {
			least = min(least, rest[0].Margin(Size(readings[rest[0].From:rest[0].To])))
		}
		margins[id] = least
	}
	return margins
}

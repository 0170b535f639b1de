package impedancefile

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/hybrid/internal/fit"
	"github.com/tipring/tipring/internal/textfile"
)

// pair is two columns that make an impedance, at ω in radians a second.
type pair struct {
	a, b *quantity
	ohms func(a, b, omega float64) complex128
}

const radians = math.Pi / 180

// pairs is in order of preference.
var pairs = []pair{
	{resistive, reactive, func(r, x, _ float64) complex128 { return complex(r, x) }},
	{magnitude, phase, func(z, degrees, _ float64) complex128 { return cmplx.Rect(z, degrees*radians) }},
	{resistive, seriesC, func(r, c, w float64) complex128 { return complex(r, -1/(w*c)) }},
	{resistive, seriesL, func(r, l, w float64) complex128 { return complex(r, w*l) }},
	{parallelR, parallelC, func(r, c, w float64) complex128 { return 1 / complex(1/r, w*c) }},
	{parallelR, parallelL, func(r, l, w float64) complex128 { return 1 / complex(1/r, -1/(w*l)) }},
	{seriesC, lossFactor, func(c, d, w float64) complex128 { return complex(math.Abs(d/(w*c)), -1/(w*c)) }},
	{parallelC, lossFactor, func(c, d, w float64) complex128 { return 1 / complex(math.Abs(d*w*c), w*c) }},
	{seriesL, quality, func(l, q, w float64) complex128 { return complex(math.Abs(w*l/q), w*l) }},
	{parallelL, quality, func(l, q, w float64) complex128 { return 1 / complex(math.Abs(1/(q*w*l)), -1/(w*l)) }},
	{resistive, phase, func(r, degrees, _ float64) complex128 { return complex(r, r*math.Tan(degrees*radians)) }},
}

type table struct {
	*textfile.Table
	path string
}

func (t table) heading(q *quantity) heading { return parseHeading(t.Header(q.name)) }

func (h heading) in(row textfile.Row) (float64, error) {
	x, err := row.Measurement(h.quantity.name, h.quantity.units, math.Abs(h.scale))
	if x = math.Copysign(1, h.scale) * x; err == nil && h.quantity == magnitude && x < 0 {
		err = row.Errorf(magnitude.name, "it is negative; give it in ohms, not dB")
	}
	return x, err
}

func parseTable(path, text string, named []string) (reading, error) {
	var columns []textfile.Column
	for _, q := range quantities {
		columns = append(columns, textfile.Column{Name: q.name, Rank: q.rank, Required: q == frequency})
	}
	header, text, err := plainLayout(path, text, named)
	if err != nil {
		return reading{}, err
	}
	t := table{path: path}
	if named == nil {
		t.Table, err = textfile.ParseTable(path, text, columns)
	} else {
		t.Table, err = textfile.ParseRows(path, header, text, columns)
	}
	if err != nil {
		return reading{}, err
	}
	i := slices.IndexFunc(pairs, func(p pair) bool { return t.Has(p.a.name) && t.Has(p.b.name) })
	if i < 0 {
		return reading{}, fmt.Errorf("%s: an impedance needs two columns, and the headings are %.200q; "+
			"name them in order, as in file:%[1]s#frequency,re,im or #frequency,magnitude,phase", path, t.Headings())
	}
	return t.read(pairs[i])
}

func (t table) read(p pair) (reading, error) {
	used := [3]heading{t.heading(frequency), t.heading(p.a), t.heading(p.b)}
	for _, h := range used {
		if err := h.check(); err != nil {
			return reading{}, fmt.Errorf("%s: %w", t.path, err)
		}
	}
	witnesses := t.witnesses(p)
	r := reading{samples: make([]sample, 0, t.Len()), note: fmt.Sprintf("took %v, %v and %v", used[0], used[1], used[2])}
	largest := 0.0
	for row := range t.Rows() {
		var x [3]float64
		for i, h := range used {
			var err error
			if x[i], err = h.in(row); err != nil {
				return reading{}, err
			}
		}
		ohms := p.ohms(x[1], x[2], 2*math.Pi*x[0])
		if cmplx.IsNaN(ohms) || cmplx.IsInf(ohms) {
			return reading{}, row.Errorf(p.b.name, "it gives no finite impedance; correct or remove the line")
		}
		for _, w := range witnesses {
			w.hear(row, ohms)
		}
		largest = max(largest, cmplx.Abs(ohms))
		r.samples = append(r.samples, sample{x[0], fit.Reflection(ohms), row.Line})
	}
	for _, w := range witnesses {
		// A few rows may differ by their rounding.
		if 4*w.objections > t.Len() {
			return reading{}, fmt.Errorf("%s:%d: %v disagrees with %v and %v; correct the sign or unit in a heading, or remove the column that is wrong",
				t.path, w.line, w.heading, used[1], used[2])
		}
	}
	if largest > 0 && largest <= 1.01 {
		r.note += "; but no value is over 1 Ω, so this looks like S11: if it is, save it as Touchstone"
	}
	return r, nil
}

// witness is a spare column, which the impedance should agree with.
type witness struct {
	heading
	objections, line int
}

func (t table) witnesses(p pair) (all []*witness) {
	for _, q := range []*quantity{resistive, reactive, magnitude, phase} {
		if h := t.heading(q); q != p.a && q != p.b && h.quantity == q && h.scale != 0 {
			all = append(all, &witness{heading: h})
		}
	}
	return all
}

func (w *witness) hear(row textfile.Row, ohms complex128) {
	const share, degrees = 0.05, 2
	x, err := w.in(row)
	if err != nil {
		return // a gap in a spare column loses nothing
	}
	miss, allowed := 0.0, share*cmplx.Abs(ohms)
	switch w.quantity {
	case resistive:
		miss = x - real(ohms)
	case reactive:
		miss = x - imag(ohms)
	case magnitude:
		miss = x - cmplx.Abs(ohms)
	case phase:
		miss, allowed = math.Remainder(x-cmplx.Phase(ohms)/radians, 360), degrees
	}
	if math.Abs(miss) > allowed {
		if w.objections++; w.line == 0 {
			w.line = row.Line
		}
	}
}

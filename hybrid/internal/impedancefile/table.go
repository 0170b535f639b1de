package impedancefile

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tipring/tipring/hybrid/internal/fit"
	"github.com/tipring/tipring/internal/textfile"
)

// quantity is a column of a measured table.
type quantity struct {
	names []string
	// units holds each unit's size, by its spelling in lower case. A heading
	// gives one in brackets or after the name.
	units map[string]float64
	fix   string
}

var (
	ohmsIn    = map[string]float64{"ohm": 1, "ohms": 1, "ω": 1, "kohm": 1e3, "kohms": 1e3, "kω": 1e3}
	degreesIn = map[string]float64{"deg": 1, "degree": 1, "degrees": 1, "°": 1, "rad": 180 / math.Pi, "radians": 180 / math.Pi}

	quantities = []quantity{
		{[]string{"frequency", "freq", "f", "hz", "khz"}, map[string]float64{"hz": 1, "khz": 1e3, "mhz": 1e6}, "Hz, kHz or MHz"},
		{[]string{"re", "real", "r", "rs", "resistance", "re_z", "z_re", "real_z", "z_real"}, ohmsIn, "ohm or kohm"},
		{[]string{"im", "imag", "imaginary", "x", "xs", "reactance", "im_z", "z_im", "imag_z", "z_imag"}, ohmsIn, "ohm or kohm"},
		{[]string{"magnitude", "mag", "z", "impedance", "abs_z", "mag_z", "z_mag"}, ohmsIn, "ohm or kohm"},
		{[]string{"phase", "angle", "theta", "θ", "arg_z", "phase_z", "z_phase"}, degreesIn, "deg or rad"},
	}
)

func (q quantity) column() textfile.Column {
	c := textfile.Column{Name: q.names[0], Aliases: q.names[1:len(q.names):len(q.names)], Required: q.names[0] == "frequency"}
	for _, name := range q.names {
		for unit := range q.units {
			c.Aliases = append(c.Aliases, name+unit)
		}
	}
	return c
}

// scale returns the size of the unit in the quantity's heading.
func (q quantity) scale(t *textfile.Table) (float64, error) {
	heading := t.Header(q.names[0])
	unit := plainUnit(t.Unit(q.names[0]))
	if unit == "" || unit == "z" { // as in Re(Z)
		unit = ""
		for suffix := range q.units {
			if len(suffix) > len(unit) && strings.HasSuffix(plainUnit(heading), suffix) {
				unit = suffix
			}
		}
		if unit == "" {
			return 1, nil
		}
	}
	if q.units[unit] == 0 || strings.Contains(heading, "mHz") {
		return 0, fmt.Errorf("unknown unit in the heading %.40q; give the column in %s", heading, q.fix)
	}
	return q.units[unit], nil
}

// plainUnit drops the case, spaces and punctuation that a heading's match ignores.
func plainUnit(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '°' || r == '%' {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(text))
}

func readTable(path string) ([]sample, error) {
	var columns []textfile.Column
	for _, q := range quantities {
		columns = append(columns, q.column())
	}
	t, err := textfile.ReadTable(path, maxBytes, columns)
	if err != nil {
		return nil, err
	}
	used := [3]quantity(quantities)
	polar := !t.Has("re") || !t.Has("im")
	if polar {
		if !t.Has("magnitude") || !t.Has("phase") {
			return nil, fmt.Errorf("%s: an impedance needs two columns; name them re and im, or magnitude and phase", path)
		}
		copy(used[1:], quantities[3:])
	}
	var scales [3]float64
	for i, q := range used {
		if scales[i], err = q.scale(t); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	samples := make([]sample, 0, t.Len())
	for row := range t.Rows() {
		var x [3]float64
		for i, q := range used {
			if x[i], err = row.Number(q.names[0]); err != nil {
				return nil, err
			}
			x[i] *= scales[i]
		}
		ohms := complex(x[1], x[2])
		if polar {
			if x[1] < 0 {
				return nil, row.Errorf("magnitude", "it is negative; give it in ohms, not dB")
			}
			ohms = cmplx.Rect(x[1], x[2]*math.Pi/180)
		}
		samples = append(samples, sample{x[0], fit.Reflection(ohms), row.Line})
	}
	return samples, nil
}

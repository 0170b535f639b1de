package hybrid_test

import (
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid"
)

var tableHz = []float64{200, 300, 500, 800, 1250, 2000, 2700, 3400}

// etsiOhms is 270 + 750 ‖ 150 nF in closed form.
func etsiOhms(hz float64) complex128 { return 270 + 1/complex(1.0/750, 2*math.Pi*hz*150e-9) }

func wantETSI(t *testing.T, fit hybrid.Fit, text string) {
	t.Helper()
	if got := fit.Impedance.At(1020); cmplx.Abs(got-etsiOhms(1020)) > 0.5 {
		t.Errorf("%v, want %v; %s\n%s", got, etsiOhms(1020), fit.Columns, text)
	}
}

type tableColumn struct {
	names  []string
	units  map[string]float64
	signed bool
	value  func(z complex128, omega float64) float64
}

func tablePairs() [][]tableColumn {
	ohms := map[string]float64{"": 1, "Ohm": 1, "Ω": 1, "kΩ": 1e3, "kohm": 1e3}
	farads := map[string]float64{"F": 1, "nF": 1e-9, "µF": 1e-6}
	re := tableColumn{[]string{"R", "Re(Z)", "Z'", "Zreal", "Z′", "Resistance", "Rs"}, ohms, false, func(z complex128, _ float64) float64 { return real(z) }}
	im := tableColumn{[]string{"X", "Im(Z)", "Z''", "Zimag", "Z″", "Reactance"}, ohms, true, func(z complex128, _ float64) float64 { return imag(z) }}
	size := tableColumn{[]string{"|Z|", "Z", "Zmod", "Magnitude"}, ohms, false, func(z complex128, _ float64) float64 { return cmplx.Abs(z) }}
	angle := tableColumn{[]string{"Phase", "θ", "Zphz", "Phase(Z)"}, map[string]float64{"": math.Pi / 180, "deg": math.Pi / 180, "°": math.Pi / 180, "rad": 1}, true,
		func(z complex128, _ float64) float64 { return cmplx.Phase(z) }}
	cs := tableColumn{[]string{"Cs"}, farads, false, func(z complex128, w float64) float64 { return -1 / (w * imag(z)) }}
	cp := tableColumn{[]string{"Cp"}, farads, false, func(z complex128, w float64) float64 { return imag(1/z) / w }}
	ls := tableColumn{[]string{"Ls"}, map[string]float64{"H": 1, "mH": 1e-3}, false, func(z complex128, w float64) float64 { return imag(z) / w }}
	rp := tableColumn{[]string{"Rp"}, ohms, false, func(z complex128, _ float64) float64 { return 1 / real(1/z) }}
	d := tableColumn{[]string{"D"}, map[string]float64{"": 1}, false, func(z complex128, _ float64) float64 { return -real(z) / imag(z) }}
	return [][]tableColumn{{re, im}, {size, angle}, {re, im, size, angle}, {re, angle}, {cs, re}, {ls, re}, {cp, rp}, {cs, d}, {cp, d}}
}

func TestNoSpellingOfATableIsMisread(t *testing.T) {
	hertz := tableColumn{[]string{"Frequency", "freq", "f"}, map[string]float64{"": 1, "Hz": 1, "kHz": 1e3}, false,
		func(_ complex128, w float64) float64 { return w / (2 * math.Pi) }}
	const tables = 150
	refused := 0
	for seed := range uint64(tables) {
		r := rand.New(rand.NewPCG(seed, 16))
		pick := func(from ...string) string { return from[r.IntN(len(from))] }
		pairs := tablePairs()
		columns := slices.Concat(pairs[r.IntN(len(pairs))], []tableColumn{hertz})
		r.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
		separator, style := pick(",", ";", "\t", " ", ", "), pick("%s (%s)", "%s [%s]", "%s/%s", "%s_%s", "row", "cell")
		prefix := pick("", "", "Trace1:")
		rows := make([][]string, 2+len(tableHz))
		for _, c := range columns {
			name, unit := pick(c.names...), pick(slices.Sorted(maps.Keys(c.units))...)
			scale := c.units[unit]
			if c.signed && r.IntN(2) == 0 {
				name, scale = pick("-", "−")+name, -scale
			}
			if name = prefix + name; unit != "" && strings.Contains(style, "%") {
				name = fmt.Sprintf(style, name, unit)
			}
			rows[0] = append(rows[0], name)
			if style == "row" {
				rows[1] = append(rows[1], unit)
			}
			for i, hz := range tableHz {
				cell := fmt.Sprintf("%.7e", c.value(etsiOhms(hz), 2*math.Pi*hz)/scale)
				if style == "cell" {
					cell += unit
				}
				rows[2+i] = append(rows[2+i], cell)
			}
		}
		text := pick("", "Measured on the bench\n", "# ")
		for _, row := range rows {
			text += strings.Join(row, separator) + "\n"
		}
		text += pick("", "END\n")
		fit, err := readBack(t, "z"+pick(".csv", ".txt", ".dat"), text)
		if err != nil {
			refused++
			t.Log(err)
			continue
		}
		wantETSI(t, fit, text)
	}
	if t.Logf("%d of %d refused", refused, tables); refused > tables/10 {
		t.Error("too many")
	}
}

func TestExportsAreKnownByTheirForm(t *testing.T) {
	rows := func(format string, values func(z complex128) (a, b float64)) (text string) {
		for _, hz := range tableHz {
			a, b := values(etsiOhms(hz))
			text += fmt.Sprintf(format, hz, a, b)
		}
		return text
	}
	parts := func(z complex128) (a, b float64) { return real(z), imag(z) }
	polar := func(z complex128) (a, b float64) { return cmplx.Abs(z), cmplx.Phase(z) * 180 / math.Pi }
	s11 := func(ohms complex128) func(z complex128) (a, b float64) {
		return func(z complex128) (a, b float64) { return parts((z - ohms) / (z + ohms)) }
	}
	for _, c := range [][3]string{
		{"a.zma", rows("%.2f %.4f %.4f\n", polar), "degrees"},
		{"a.txt", "Freq.\tV(a)/I(I1)\n" + rows("%e\t%e,%e\n", parts), "LTspice"},
		{"a.txt", "Freq.\tV(a)/I(I1)\n" + rows("%e\t(%edB,%e°)\n", func(z complex128) (a, b float64) {
			a, b = polar(z)
			return 20 * math.Log10(a), b
		}), "decibels"},
		{"a.txt", "\"MEASURE PARAMETER: IMPEDANCE MAG PHASE (DEG)\"\n\"TRACE: A\"\n" + rows("%e\t%[2]e\t0\n", polar) +
			"\"TRACE: B\"\n" + rows("%e\t%[3]e\t0\n", polar), "traces"},
		{"a.dta", "EXPLAIN\nTAG\tEISPOT\nOCVCURVE\tTABLE\t2\n\tPt\tT\tVf\n\t#\ts\tV vs. Ref.\n\t0\t0.25\t0.1\n\t1\t0.5\t0.1\n" +
			"ZCURVE\tTABLE\n\tPt\tTime\tFreq\tZreal\tZimag\tZsig\tIERange\n\t#\ts\tHz\tohm\tohm\tV\t#\n" + rows("\t0\t1\t%g\t%g\t%g\t1\t7\n", parts) +
			"EXPERIMENTABORTED\tTOGGLE\tT\tExperiment Aborted\n", `"Freq (Hz)" as frequency`},
		{"a.txt", "Pt\tFreq\tZreal\tZimag\n#\tHz\tohm\tohm\n" + rows("1\t%g\t%g\t%g\n", parts), `"Zimag (ohm)" as im`},
		{"a.txt", "Frequency\t Zre\t Zimg\r\r\n" + rows("%g\t %g\t %g\r\r\n", parts), `"Zimg" as im`},
		{"a.txt", "# Hz S RI R 75\n" + rows("%g\n %g %g\n", s11(75)), ""},
		{"a.s2p", "# Hz S RI R 50\n" + rows("%g %g %g 0 0\n0 0 0 0\n", s11(50)), "port 1"},
		{"a.s1p", "! Data is not renormalized\n# Hz S RI\n" + rows("%g %g %g\n! Port Impedance 900 -40\n", s11(900-40i)), "reference"},
		{"a.csv", "05 01 2026\nhz,R,X,R2\n" + rows("%g,%g,%g,1\n", parts), `"R" as re`},
		{"a.csv", "hz,R,X,Re(Y),Phase error\n" + rows("%g,%g,%g,1,2\n", parts), `"X" as im`},
	} {
		fit, err := readBack(t, c[0], c[1])
		if err != nil || !strings.Contains(fit.Columns, c[2]) {
			t.Errorf("%v, %q:\n%s", err, fit.Columns, c[1])
			continue
		}
		wantETSI(t, fit, c[1])
	}
	if fit, err := readBack(t, "a.csv", "hz,re,im\n"+rows("%g,%g,%g\n", s11(50))); err == nil && !strings.Contains(fit.Columns, "S11") {
		t.Errorf("a reflection passed for ohms: %s", fit.Columns)
	}
	for _, c := range [][2]string{
		{rows("%g %g %g\n", parts), "no header"},
		{"hz,R,-X,Phase\n" + rows("%g,%g,%g,-25\n", parts), "disagrees"},
		{"hz,Re(S11),Im(S11)\n" + rows("%g,%g,%g\n", parts), "Re(S11)"},
		{"hz,A real,B real,X\n" + rows("%g,%g,1,%g\n", parts), "both the column"},
		{"# Hz S RI R 50\n300 0.5\n", "2 values"},
	} {
		if _, err := readBack(t, "a.txt", c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("got %v, want %q for\n%s", err, c[1], c[0])
		}
	}
}

func FuzzReadTable(f *testing.F) {
	f.Add("* f (Hz) Z' -Z\"\nHz ohm ohm\n300 600 9\n700 600 4\n1500 600 2\n3400 600 1\nEND")
	f.Add("Freq.\tV(a)\n3e2\t(55dB,-1°)\n")
	f.Add("MEASURE PARAMETER: IMPEDANCE MAG PHASE (DEG)\nTRACE: A\n300 600 0\nTRACE: B\n300 -1 0")
	f.Add("hz,Cs (nF),D\n300,0,0\n")
	f.Fuzz(func(t *testing.T, text string) {
		if fit, err := readBack(t, "a.txt", text); err == nil && (!(real(fit.Impedance.At(1000)) >= 0) || math.IsNaN(fit.WorstError)) {
			t.Errorf("%v, with an error of %g", fit.Impedance, fit.WorstError)
		}
	})
}

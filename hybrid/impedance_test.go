package hybrid_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"pgregory.net/rapid"
)

func parse(tb testing.TB, text string) hybrid.Impedance {
	tb.Helper()
	z, err := hybrid.ParseImpedance(text)
	if err != nil {
		tb.Fatal(err)
	}
	return z
}

func ExampleParseImpedance() {
	z, _ := hybrid.ParseImpedance("270R + 750 || 150n")
	fmt.Printf("%v is %.0f Ω at 1020 Hz\n", z, cmplx.Abs(z.At(1020)))
	// Output: 270 + 750 || 150nF is 842 Ω at 1020 Hz
}

func TestValuesAsEngineersTypeThem(t *testing.T) {
	for text, want := range map[string]string{
		"600": "600", "1k": "1000", "4k7": "4700", "820R": "820", "4R7": "4.7", "1M": "1000000", "1meg": "1000000",
		"600\u03a9": "600", "600 \u2126": "600", "1.2 kOhm": "1200", "600\u00a0ohms": "600", "1e3": "1000", "1e+3+5": "1000 + 5",
		"115n": "115nF", "2n2": "2.2nF", "2u2F": "2.2uF", "2.16\u00b5F": "2.16uF", "2.16\u03bc": "2.16uF", "150NF": "150nF",
		"47p": "0.047nF", "100fF": "0.0001nF", "1g": "1000000000", "88mH": "88mH", "88 mh": "88mH", "1H": "1000mH", "ETSI": "270 + 750 || 150nF", "si3050-11": "600 + 2.16uF",
		"(1+2)||3": "(1 + 2) || 3", "1 + 2 ‖ 3 // 4": "1 + 2 || 3 || 4", " 600 ": "600",
		"600 || open": "600", "600 + open": "open", "600 || 0": "short", "0nF": "open", "open + open": "open",
	} {
		if got := parse(t, text).String(); got != want {
			t.Errorf("%q reads as %s, want %s", text, got, want)
		}
	}
}

func TestBadImpedancesNameTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"230 + 1040 | 160n": "write || for parallel", "": "missing", "600 +": "missing", "(600": "add )", "600)": "not opened",
		"-600": "active", "2,16uF": "point", "88m": "ambiguous", "88MH": "milli", "600 700": "join", "etsy": `"etsi"`,
		"5x": "unknown unit", "1e999": `"1e999" is out of range`, "1e99": `"1e99" is out of range`, "1e9999": "out of range",
		"1fH": "unknown unit", "4.7k7": "two decimal", "NaN": "unknown",
		strings.Repeat("(", 33) + "1" + strings.Repeat(")", 33): "limit of 32",
	} {
		if _, err := hybrid.ParseImpedance(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestPrecedenceAgainstTheClosedForm(t *testing.T) {
	s := complex(0, 2*math.Pi*1020)
	want := 270 + 750/(1+s*750*150e-9) + s*0.088
	if got := parse(t, "270 + 750 || 150n + 88mH").At(1020); cmplx.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestScaledNetworksPrintExactly(t *testing.T) {
	nominal := parse(t, "270 + (750 + 3mH) || 150nF || 2uF")
	rapid.Check(t, func(t *rapid.T) {
		z := nominal.Scaled(func() float64 { return rapid.Float64Range(0.001, 1000).Draw(t, "factor") })
		if back, err := hybrid.ParseImpedance(z.String()); err != nil || !reflect.DeepEqual(back, z) {
			t.Fatalf("%v came back as %v, %v", z, back, err)
		}
	})
}

func TestAnImpedanceGivesItsComponents(t *testing.T) {
	z := hybrid.Series(hybrid.Computed("card 2", nil), parse(t, "4k7 + (2u2 + 1H) || 47p"))
	want := []hybrid.Component{{4700, hybrid.Ohms}, {2.2, hybrid.Microfarads}, {1000, hybrid.Millihenries}, {0.047, hybrid.Nanofarads}}
	if got := z.Components(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := z.Expression(func(c hybrid.Component) string { return string(c.Unit) }); got != "card 2 + Ω + (uF + mH) || nF" {
		t.Error(got)
	}
}

func FuzzParseImpedance(f *testing.F) {
	for _, seed := range []string{"270 + 750 || 150nF", "(4k7‖2µ2)+88mH", "etsi||open", "1e-18F", "600\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		z, err := hybrid.ParseImpedance(text)
		if err != nil {
			return
		}
		if ohms := z.At(1020); cmplx.IsNaN(ohms) || real(ohms) < 0 {
			t.Errorf("%q is %v Ω", text, ohms)
		}
	})
}

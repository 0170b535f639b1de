package notation_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/notation"
	"pgregory.net/rapid"
)

func TestFormat(t *testing.T) {
	for value, want := range map[float64]string{
		0: "0", 4700: "4.7k", -4700: "-4.7k", 1e6: "1Meg", 150e-9: "150n", 0.01: "0.01", 0.0099: "9.9m", 1e-15: "1f", 1e15: "1e+15", 999e12: "999T",
	} {
		if got := notation.Format(value); got != want {
			t.Errorf("%g is %s, want %s", value, got, want)
		}
	}
}

func TestMovingThePointLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Float64Range(-10, 10).Draw(t, "mantissa") * math.Pow10(rapid.IntRange(-20, 20).Draw(t, "exponent"))
		power := rapid.IntRange(-15, 15).Draw(t, "power")
		if back, ok := notation.Value(notation.In(value, power), "", "", power); !ok || back != value {
			t.Fatalf("%g came back as %g", value, back)
		}
		if got, want := notation.In(value, 0), strconv.FormatFloat(value, 'f', -1, 64); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	})
}

func TestBareM(t *testing.T) {
	for text, want := range map[string]string{
		"1M": "as 1Meg;", "600 || 2M2": "as 2.2Meg;", "1.5 M + 3": "as 1.5Meg;", "1e2M": "as 1e2Meg;", "1M..2M": "as 1Meg;",
		"1Meg": "", "1MΩ": "", "1m": "", "2M2Ω": "", "5 MI": "", "file:1M.csv": "",
	} {
		if got := strings.Join(notation.BareM("port.balance", text), ""); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: %q, want %q", text, got, want)
		}
	}
}

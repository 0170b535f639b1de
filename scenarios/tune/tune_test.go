package tune

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios"
)

func load(t *testing.T, name string, settings ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(name, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func run(t *testing.T, s *scenarios.Scenario, spec Spec) Result {
	t.Helper()
	spec.Seed = 1
	r, err := Run(t.Context(), s, spec)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// The balancer tries every E24 combination by the closed form, and shares nothing with the search.
func TestFromThirtyPerCentOffItNearsAnExhaustiveSearch(t *testing.T) {
	for _, start := range []string{"390 + 700 || 260n", "210 + 1300 || 140n"} {
		t.Run(start, func(t *testing.T) {
			t.Parallel()
			s := load(t, "etsi", "port.balance="+start)
			spec := Spec{Free: []string{"port.balance"}, Series: hybrid.E24, Only: []string{"g122.echo-loss"}}
			var loops hybrid.Population
			for _, km := range []float64{0, 2, 4} {
				on := load(t, "etsi", "port.balance="+start, fmt.Sprint("loop.length_km=", km))
				spec.Loops, loops = append(spec.Loops, on), append(loops, hybrid.WeightedLoop{Loop: on.Near().Loop, Weight: 1})
			}
			balancer, err := hybrid.NewBalancer(s.Near().Port.Impedance(), loops)
			if err != nil {
				t.Fatal(err)
			}
			j, _, _, err := newJudge(s, spec)
			if err != nil {
				t.Fatal(err)
			}
			best, err := j.measureAll(t.Context(), []string{"port.balance=" + balancer.Best(hybrid.WorstCase, hybrid.E24).Impedance().String()}, 1)
			r := run(t, s, spec)
			if t.Logf("%v: %.2f dB against %.2f", r.Set, *r.Margin, *best.Tests[0].After); err != nil || *r.Margin < *best.Tests[0].After-1 {
				t.Error("more than 1 dB short", err)
			}
		})
	}
}

func TestRaiseKeepsTheRestPassingAndRepeats(t *testing.T) {
	s := load(t, "etsi", "loop.length_km=3")
	spec := Spec{Free: []string{"port.balance"}, Only: []string{"q552.stability"}, Raise: "g122.echo-loss"}
	r := run(t, s, spec)
	if stability, echo := r.Tests[0], r.Tests[1]; !r.Pass || *stability.After > 0.2 || *echo.After < *echo.Before+5 {
		t.Errorf("%v: stability %.2f, echo from %.2f to %.2f", r.Set, *stability.After, *echo.Before, *echo.After)
	}
	if again := run(t, s, spec); !reflect.DeepEqual(r, again) {
		t.Errorf("%v, and then %v", r.Set, again.Set)
	}
}

// Q.552 allows a loss from −0.3 to 0.7 dB, so the most margin is at 0.2 dB.
func TestAGainIsCentredInItsLimits(t *testing.T) {
	r := run(t, load(t, "transformer", "port.part.Rd2=15k"), Spec{Free: []string{"port.part.rd2=5k..20k"}, Only: []string{"q552.loss.out"}})
	if math.Abs(*r.Margin-0.5) > 0.03 || *r.Tests[0].Before > 0 || !strings.HasPrefix(r.Set[0], "port.part.Rd2=11.") {
		t.Errorf("%v has %.2f dB", r.Set, *r.Margin)
	}
}

func TestMistakes(t *testing.T) {
	s := load(t, "electronic")
	for want, spec := range map[string]Spec{
		"nothing is free":  {},
		"no such part":     {Free: []string{"port.part.Rq"}},
		"is no range":      {Free: []string{"port.part.Rd1=2k..1k"}},
		"limit of 32":      {Free: []string{"port.part.*,port.part.X*.*"}},
		"not a number":     {Free: []string{"port.law"}},
		"would undo":       {Free: []string{"port.part.Rd1"}, Corners: scenarios.CornerSpec{Values: []string{"port.part.Rd1=5%"}}},
		"keep one":         {Free: []string{"port.part.Rd1"}, Vary: []string{"port.part.Rd1=5%"}, Raise: "q552.tbrl"},
		"starts 2 tests":   {Free: []string{"port.part.Rd1"}, Raise: "q552.loss"},
		"has a limit":      {Free: []string{"port.part.Rd1"}, Only: []string{"g117.lil"}},
		"no value that it": {Free: []string{"port.part.Rd1=1.01k..1.05k"}, Series: hybrid.E12},
	} {
		if _, err := Run(t.Context(), s, spec); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

package hybrid_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/tipring/tipring/hybrid"
)

// The example of Q.552 I.8.2: ETSI's impedance at both ends of 0 to 4 km of cable.
func ExampleBalancer() {
	etsi, _ := hybrid.ParseImpedance("etsi")
	cable, _ := hybrid.LookUpCable("0.5mm")
	var loops hybrid.Population
	for km := 0.0; km <= 4; km += 0.5 {
		loop := hybrid.Loop{Sections: []hybrid.Section{{Cable: cable.Cable, LengthKm: km}}, Termination: etsi}
		loops = append(loops, hybrid.WeightedLoop{Loop: loop, Weight: 1})
	}
	balancer, err := hybrid.NewBalancer(etsi, loops)
	if err != nil {
		fmt.Println(err)
		return
	}
	best := balancer.Best(hybrid.WorstCase, hybrid.E24).Impedance()
	worstDB, _ := balancer.EchoLoss(best)
	fmt.Printf("%v holds %.1f dB, with a pad of 7 dB\n", best, worstDB+7)
	// Output: 300 + 1000 || 200nF holds 27.5 dB, with a pad of 7 dB
}

func newBalancer(tb testing.TB, loops hybrid.Population) *hybrid.Balancer {
	tb.Helper()
	b, err := hybrid.NewBalancer(network("etsi"), loops)
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func appendixPopulation(count int) (loops hybrid.Population) {
	for i := range count {
		loops = append(loops, hybrid.WeightedLoop{Loop: appendixLoop(4*float64(i)/float64(count-1), "etsi"), Weight: 1})
	}
	return loops
}

func randomPopulation(seed uint64) (loops hybrid.Population) {
	random := rand.New(rand.NewPCG(seed, 0))
	terminations := []string{"600", "etsi", "usa", "bt", "900"}
	for range 1 + random.IntN(30) {
		l := appendixLoop(7*random.Float64(), terminations[random.IntN(len(terminations))])
		if seed%3 == 0 {
			l.Sections[0].Loading = hybrid.Loading{Coil: hybrid.Inductor(0.088), SpacingKm: 1.829}
		}
		loops = append(loops, hybrid.WeightedLoop{Loop: l, Weight: random.Float64()})
	}
	return loops
}

func TestBestBeatsTheRecommendation(t *testing.T) {
	for _, count := range []int{9, 401} {
		loops := appendixPopulation(count)
		b := newBalancer(t, loops)
		best := b.Best(hybrid.WorstCase, hybrid.AnyValue)
		if again := b.Best(hybrid.WorstCase, hybrid.AnyValue); again != best {
			t.Errorf("found %v, then %v", best, again)
		}
		h, least := hybrid.Hybrid{Impedance: network("etsi"), Balance: best.Impedance()}, math.Inf(1)
		for _, l := range loops {
			least = min(least, hybrid.EchoLoss(h.EchoPath(l.Loop)))
		}
		wantNear(t, "the worst echo loss", least+7, 27.65, 0.01)
		worst, _ := b.EchoLoss(h.Balance)
		wantNear(t, "the balancer's own figure", worst, least, 1e-9)
	}
}

func TestBestRecoversANetwork(t *testing.T) {
	for _, want := range []hybrid.ThreeElement{{370, 620, 310e-9}, {120, 820, 110e-9}, {100, 1500, 4.7e-9}} {
		b := newBalancer(t, hybrid.Population{{Loop: hybrid.Loop{Termination: want.Impedance()}, Weight: 1}, {Loop: appendixLoop(9, "open")}})
		if got := b.Best(hybrid.MeanPower, hybrid.AnyValue); got != want {
			t.Errorf("found %v, want %v", got, want)
		}
	}
	for series, want := range map[hybrid.ESeries]hybrid.ThreeElement{
		hybrid.E12: {390, 820, 270e-9}, hybrid.E24: {430, 910, 160e-9}, hybrid.E96: {274, 976, 187e-9},
	} {
		b := newBalancer(t, hybrid.Population{{Loop: hybrid.Loop{Termination: want.Impedance()}, Weight: 1}})
		if got := b.Best(hybrid.WorstCase, series); got != want {
			t.Errorf("found %v in %v, want %v", got, series, want)
		}
	}
}

func TestNoE12NetworkBeatsTheSearch(t *testing.T) {
	var values []float64
	for _, decade := range []float64{1, 10, 100} {
		for _, v := range []float64{10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82} {
			values = append(values, v*decade)
		}
	}
	for seed := range uint64(6) {
		b, goal := newBalancer(t, randomPopulation(seed)), hybrid.Goal(seed%2)
		score := func(n hybrid.ThreeElement) float64 {
			worst, mean := b.EchoLoss(n.Impedance())
			return [...]float64{worst, mean}[goal]
		}
		found, free := score(b.Best(goal, hybrid.E12)), score(b.Best(goal, hybrid.AnyValue))
		for _, rs := range values {
			for _, rp := range values {
				for _, nf := range values {
					if n := (hybrid.ThreeElement{rs, rp, nf * 1e-9}); score(n) > min(found+1e-9, free+0.001) {
						t.Fatalf("seed %d: %v gives %.3f dB; the search found %.3f, and %.3f in free values", seed, n, score(n), found, free)
					}
				}
			}
		}
	}
}

func TestBalancerRefusesWhatItCannotWeigh(t *testing.T) {
	loop := appendixLoop(1, "600")
	for _, loops := range []hybrid.Population{nil, {{loop, 0}}, {{loop, -1}}, {{loop, math.NaN()}}, {{appendixLoop(-1, "600"), 1}}} {
		if _, err := hybrid.NewBalancer(network("600"), loops); err == nil {
			t.Errorf("%v is accepted", loops)
		}
	}
}

func TestCentres(t *testing.T) {
	c, _ := hybrid.Population{{appendixLoop(0, "100"), 2}, {appendixLoop(0, "200"), 1}, {appendixLoop(0, "1600"), 2}, {appendixLoop(0, "open"), 5}}.Centres(1000)
	wantNear(t, "the centroid", real(c.CentroidOhms), 100*math.Pow(2, 9.0/5), 1e-9)
	wantNear(t, "the circle's centre", real(c.CircleOhms), 400, 1e-9)
	wantNear(t, "its return loss", c.CircleReturnLossDB, 20*math.Log10(5.0/3), 1e-9)

	// No step from the centre may bring the furthest loop nearer.
	for seed := range uint64(50) {
		loops := randomPopulation(seed)
		furthest := func(from complex128) (distance float64) {
			for _, l := range loops {
				distance = max(distance, cmplx.Abs(cmplx.Log(l.InputImpedance(2000)/from)))
			}
			return distance
		}
		c, _ := loops.Centres(2000)
		for angle := 0.0; angle < 2*math.Pi; angle += 0.1 {
			if furthest(c.CircleOhms*cmplx.Exp(cmplx.Rect(1e-4, angle))) < furthest(c.CircleOhms)-1e-9 {
				t.Fatalf("seed %d: %v is not the centre", seed, c.CircleOhms)
			}
		}
	}
}

func TestStretchedKeepsProportionsAndTaps(t *testing.T) {
	l := hybrid.Loop{Sections: []hybrid.Section{{LengthKm: 1}, {LengthKm: 0.5, BridgedTap: true}, {LengthKm: 3}}}
	got, err := l.Stretched(2)
	if s := got.Sections; err != nil || s[0].LengthKm != 0.5 || s[1].LengthKm != 0.5 || s[2].LengthKm != 1.5 || l.PathKm() != 4 {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := l.Stretched(-1); err == nil {
		t.Error("a negative length is accepted")
	}
}

func BenchmarkBest(b *testing.B) {
	for _, count := range []int{9, 10000} {
		balancer := newBalancer(b, appendixPopulation(count))
		for _, series := range []hybrid.ESeries{hybrid.AnyValue, hybrid.E96} {
			b.Run(fmt.Sprint(count, "/", series), func(b *testing.B) {
				for b.Loop() {
					balancer.Best(hybrid.WorstCase, series)
				}
			})
		}
	}
}

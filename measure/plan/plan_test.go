package plan

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func budget(t *testing.T, c Chain) Budget {
	t.Helper()
	b, err := c.Budget()
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) || math.Abs(got-want) > tolerance {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func circuits(kind Kind, n int) Chain {
	return Chain{slices.Repeat([]Part{NewPart(kind, 100)}, n), DefaultTermination()}
}

func TestG123AnnexA(t *testing.T) {
	for km, limit := range map[float64]float64{0: 4000, 600: 6400, 1500: 10000, 1550: 10100, 1551: 10102, 5000: 17000} {
		x, short := NewPart(Exchange, 0), NewPart(ShortHaul, 250)
		parts := []Part{x, short, x, short, x, NewPart(LongHaul, km/3), x, NewPart(LongHaul, 2*km/3), x}
		for i := range parts {
			parts[i].SendLossDB = 0
		}
		parts[1].SendLossDB = 10 * math.Log10(2)
		n := budget(t, Chain{Parts: parts}).Noise
		near(t, "the total", n.TotalPW0p, 3900+4*km, 1e-9)
		near(t, "A", n.FixedPW0p, 3900, 1e-9)
		near(t, "the limit", n.LimitPW0p, limit, 1e-9)
		for i, want := range []float64{100, 1000, 200, 2000, 200, 4 * km / 3, 200, 8 * km / 3, 200} {
			near(t, "a share", n.Shares[i].Fraction, want/(3900+4*km), 1e-12)
		}
		if n.Pass != (km <= 1550) {
			t.Errorf("%g km: pass is %t", km, n.Pass)
		}
	}
}

func TestG122Examples(t *testing.T) {
	for n := 1; n <= 64; n++ {
		b, x := budget(t, circuits(Mixed, n)), float64(n)
		near(t, "the set-up mean", b.SetUp.MeanDB, 6+x, 1e-12)
		near(t, "its deviation", b.SetUp.DeviationDB, math.Sqrt(4*x), 1e-12)
		// 3.2 and 4.3 meet their objectives exactly.
		for _, l := range []Loss{b.Stability, b.Echo} {
			near(t, l.Clause+" mean", l.MeanDB, l.Objective.MeanDB, 1e-12)
			near(t, l.Clause+" deviation", l.DeviationDB, l.Objective.DeviationDB, 1e-12)
		}
		// (6 + n)/√(4n) is below 2.5 between n = 4 and n = 9.
		if b.Circuits != n || !b.Stability.Pass || !b.Echo.Pass || b.SetUp.Pass != (n <= 4 || n >= 9) {
			t.Errorf("n = %d: %+v", n, b)
		}
	}
	near(t, "the risk", budget(t, circuits(LongHaul, 4)).SetUp.Risk, 0.0062097, 1e-7) // tables, at 2.5 σ
}

func TestOtherDistributions(t *testing.T) {
	for balance, pass := range map[Distribution]bool{
		{11, 3}: true, {12, 2}: true, {20, 5}: true, {10.99, 3}: false, {11, 3.01}: false, {4, 0}: false, {12, 8}: false,
		{10.9, 0.5}: true, {9.5, 0}: true, {8.5, 0}: false,
	} {
		c := circuits(LongHaul, 2)
		c.Termination.Echo = balance
		if b := budget(t, c); b.Echo.Pass != pass || b.Pass != pass {
			t.Errorf("%v: %+v", balance, b.Echo)
		}
	}
}

func TestALowerMeanPassesOnlyIfItsTailIsAsHigh(t *testing.T) {
	// From tables, 1 % of a Gaussian lies 2.3263 deviations below its mean.
	l := Echo(Distribution{14.9, 0.5}, 0)
	near(t, "the tail", l.Tail.LossDB, 14.9-2.3263*math.Sqrt(9.25), 1e-3)
	near(t, "the objective's", l.Tail.MinDB, 15-2.3263*math.Sqrt(18), 1e-3)
	for mean, pass := range map[float64]bool{14.9: true, 12.3: true, 12.1: false, 8: false} {
		if l := Echo(Distribution{mean, 0.5}, 0); l.Pass != pass || l.Risk > l.MaxRisk {
			t.Errorf("%+v", l)
		}
	}
}

func TestABetterDistributionNeverFails(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		d, n := Distribution{30 * r.Float64(), 8 * r.Float64()}, r.IntN(6)
		better := Distribution{d.MeanDB + r.Float64(), d.DeviationDB * r.Float64()}
		for _, judge := range []func(Distribution, int) Loss{Stability, Echo} {
			l := judge(d, n)
			if l.Pass && !judge(better, n).Pass || !l.Pass && d.MeanDB >= l.Objective.MeanDB && l.Risk <= l.MaxRisk {
				t.Fatalf("%+v, and then %+v", l, better)
			}
		}
	}
}

func TestEachPartIsHeldToItsOwnObjective(t *testing.T) {
	line := func(kind Kind, km, perKm float64) Part {
		p := NewPart(kind, km)
		p.NoisePW0pPerKm = perKm
		return p
	}
	for part, missed := range map[Part]string{
		line(LongHaul, 3000, 3.5): "G.123 2.1.1", line(LongHaul, 2501, 2.01): "G.123 2.1.1", line(LongHaul, 3000, 2): "",
		line(LongHaul, 2500, 3): "", line(LongHaul, 2500, 3.01): "G.123 2.1.2", line(ShortHaul, 100, 4): "G.123 2.1.2",
		NewPart(LongHaul, 1500): "", NewPart(LongHaul, 3000): "G.123 2.1.1", line(Mixed, 3000, 3.5): "",
		{Kind: LongHaul, LengthKm: 100, NoisePW0pPerKm: 4}: "G.123 2.1.2",
		{Kind: Exchange, NoisePW0p: 201}:                   "G.123 3.2",
		{Kind: Exchange, NoisePW0p: 201, TwoWire: true}:    "",
		// Note 2's three pairs of modulators leave room for 53 km.
		{Kind: ShortHaul, Local: true, NoisePW0p: 340, NoisePW0pPerKm: 3, LengthKm: 53}: "",
		{Kind: ShortHaul, Local: true, NoisePW0p: 340, NoisePW0pPerKm: 3, LengthKm: 54}: "G.123 2.1.2, note 1",
	} {
		c := Chain{[]Part{part}, DefaultTermination()}
		c.Termination.LossDB = 10
		b, got := budget(t, c), ""
		for _, d := range b.Designs {
			if !d.Pass {
				got += d.Clause
			}
		}
		if got != missed || b.Pass != (missed == "") {
			t.Errorf("%+v misses %q, want %q; pass is %t", part, got, missed, b.Pass)
		}
	}
}

func TestADigitalChainIsCertain(t *testing.T) {
	c := circuits(Digital, 3)
	if b := budget(t, c); !b.Pass || b.Circuits != 0 || b.SetUp.Risk != 0 || b.Noise.LimitPW0p != 4000 || b.Noise.Shares[0].Fraction != 0 {
		t.Errorf("%+v", b)
	}
	c.Termination.LossDB, c.Parts[0].SendLossDB, c.Parts[0].ReceiveLossDB, c.Termination.SetUp.MeanDB = -0.3, 0.1, 0.2, 0
	near(t, "the risk at 0 dB", budget(t, c).SetUp.Risk, 1, 0)
}

func randomChain(r *rand.Rand) Chain {
	c := Chain{Termination: DefaultTermination()}
	twoWire := r.IntN(3)
	for i := range 3 + r.IntN(5) {
		p := NewPart([]Kind{ShortHaul, LongHaul, Digital, Mixed}[r.IntN(4)], 900*r.Float64())
		p.SendLossDB, p.ReceiveLossDB, p.DeviationDB = 2*r.Float64()-1, 2*r.Float64()-1, 2*r.Float64()
		p.TwoWire = i < twoWire
		c.Parts = append(c.Parts, p, NewPart(Exchange, 0))
	}
	return c
}

// The closed forms are checked against calls drawn one by one, and against
// noise carried forwards along the chain.
func TestRandomChainsAgreeWithSimulation(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		c := randomChain(r)
		b, pW := budget(t, c), 0.0
		for _, p := range c.Parts {
			pW = (pW + p.NoisePW0p + p.LengthKm*p.NoisePW0pPerKm) / math.Pow(10, p.SendLossDB/10)
		}
		near(t, "the noise", b.Noise.TotalPW0p, pW, 1e-6)
		near(t, "A + BL", b.Noise.FixedPW0p+b.Noise.PW0pPerKm*b.Noise.LongHaulKm, pW, 1e-6)

		const calls = 20_000
		var setUp, stability, echo float64
		count := func(risk *float64, lossDB, thresholdDB float64) {
			if lossDB <= thresholdDB {
				*risk += 1.0 / calls
			}
		}
		for range calls {
			lossDB := 4.0
			for _, p := range c.Parts {
				if drift := p.DeviationDB * r.NormFloat64(); !p.TwoWire {
					lossDB += p.SendLossDB + drift + p.ReceiveLossDB + drift
				}
			}
			count(&setUp, lossDB+2, 0)
			count(&stability, lossDB+6+2.5*r.NormFloat64(), 0)
			count(&echo, lossDB+11+3*r.NormFloat64(), 6)
		}
		for i, l := range []Loss{b.SetUp, b.Stability, b.Echo} {
			near(t, l.Clause+" risk", l.Risk, []float64{setUp, stability, echo}[i], 4*math.Sqrt(l.Risk/calls)+1.0/calls)
		}
	}
}

func TestBadNumbersAreRefusedOrStayFinite(t *testing.T) {
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e300, 1e9, 5e-324, 0, -1, -3000, -1e9} {
		c := circuits(LongHaul, 2)
		p, term := &c.Parts[1], &c.Termination
		for i, field := range []*float64{
			&p.LengthKm, &p.SendLossDB, &p.ReceiveLossDB, &p.DeviationDB, &p.NoisePW0p, &p.NoisePW0pPerKm, &term.LossDB,
			&term.SetUp.MeanDB, &term.SetUp.DeviationDB, &term.Stability.MeanDB, &term.Stability.DeviationDB, &term.Echo.MeanDB, &term.Echo.DeviationDB,
		} {
			was := *field
			*field = x
			if b, err := c.Budget(); err == nil {
				if _, err := json.Marshal(b); err != nil || math.IsNaN(x) {
					t.Errorf("field %d = %g: %v", i, x, err)
				}
			}
			*field = was
		}
	}
}

func TestAFaultNamesItsPart(t *testing.T) {
	for _, bad := range []Part{{}, {Kind: Exchange, LengthKm: 1}, {Kind: Exchange, Local: true}, {Kind: Digital, TwoWire: true}, {Kind: Mixed, DeviationDB: -1}} {
		_, err := Chain{Parts: []Part{NewPart(Digital, 0), bad}}.Budget()
		if e, ok := errors.AsType[*PartError](err); !ok || e.Index != 1 {
			t.Errorf("%+v: %v", bad, err)
		}
	}
	if (Chain{}).Validate() == nil {
		t.Error("an empty chain is valid")
	}
}

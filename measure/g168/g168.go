package g168

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// Spec is a subject, and the conditions to try it in.
type Spec struct {
	Subject   Subject
	Abilities Abilities // from [Examine]
	Law       channel.Law
	Cases     []Case
	// End is the port and loop of the cases with no model. Its noise is left out.
	End channel.End
}

// Grid returns every case of some levels, paths, losses and delays. A port has its
// own loss and delay, so it comes once for each level.
func Grid(levelsDBm0 []float64, paths []int, erlsDB, delaysMs []float64) (cases []Case) {
	for _, level := range levelsDBm0 {
		for _, path := range paths {
			for i, erl := range erlsDB {
				for k, delay := range delaysMs {
					if path > 0 || i+k == 0 {
						cases = append(cases, Case{level, path, erl, delay})
					}
				}
			}
		}
	}
	return cases
}

// clause is one of the tests.
type clause struct {
	name  string // such as 2A
	needs Flags
	grade measure.Grade
	// levelDBm0, unless it is 0, stands for that of every case.
	levelDBm0 float64
	unit      string // of a reading that is no level, and is limited both ways
	pathless  bool   // it has no echo path, so only a case's level counts
	try       func(Spec, Case) (curve, error)
}

var clauses = []clause{test2A, test2B, test2C, test3A, test3B, test3C, test4, test5, test6, test7, test9, test12}

// Tests returns them all. One that needs a control which the subject lacks ends
// with [measure.ErrNotShown]. Their masks depend on the case, and are in the results.
func Tests(s Spec) (tests []measure.Test) {
	for _, cl := range clauses {
		tests = append(tests, s.test("g168."+strings.ToLower(cl.name), "G.168 test "+cl.name, cl))
	}
	return tests
}

func (s Spec) test(id, source string, cl clause) measure.Test {
	worse := measure.Higher
	if cl.unit != "" {
		worse = measure.Either
	}
	return measure.Test{
		ID: id, Clause: source, Unit: cmp.Or(cl.unit, "dBm0"), XUnit: "s", Worse: worse,
		Measure: func(b *measure.Bench) []measure.Point {
			worst, c, err := s.worst(cl, b)
			if b.Fail(err); err != nil {
				return nil
			}
			if c.report(b, cl.pathless); worst.figure.Name != "" {
				b.Report(worst.figure.Name, worst.figure.Value, worst.figure.Unit)
			}
			if worst.mask.Grade = cl.grade; !slices.ContainsFunc(worst.mask.Min, func(c measure.Corner) bool { return !math.IsInf(c.Y, 0) }) {
				worst.mask.Min = nil
			}
			b.Limit(worst.mask)
			return worst.points
		},
	}
}

func (s Spec) worst(cl clause, b *measure.Bench) (worst curve, at Case, err error) {
	if why := s.Abilities.lacks(cl.needs); why != "" {
		return worst, at, measure.NotShownError{Why: why}
	}
	if err := s.validate(); err != nil {
		return worst, at, err
	}
	subject := s.Subject
	s.Subject = func(rin, sin []float32, flags []Flags) ([]float32, error) {
		b.Spend(float64(len(rin)) / second)
		return subject(rin, sin, flags)
	}
	tried := map[Case]bool{}
	for i, c := range s.Cases {
		if cl.pathless {
			c = Case{LevelDBm0: c.LevelDBm0}
		}
		if c.LevelDBm0 = cmp.Or(cl.levelDBm0, c.LevelDBm0); tried[c] {
			continue
		}
		tried[c] = true
		got, err := cl.try(s, c)
		if err != nil {
			return worst, at, err
		}
		if i == 0 || got.margin < worst.margin {
			worst, at = got, c
		}
	}
	return worst, at, nil
}

func (s Spec) validate() error {
	if s.Subject == nil || len(s.Cases) == 0 {
		return errors.New("give a Subject, and at least one of Cases")
	}
	for _, c := range s.Cases {
		if !(c.LevelDBm0 >= -30 && c.LevelDBm0 <= 0 && c.Model >= 0 && c.Model <= Models && c.ERLdB >= 6 && c.DelayMs >= 0 && c.DelayMs <= 500) {
			return fmt.Errorf("%+v is outside G.168; give a level from -30 to 0 dBm0, a model up to %d, an ERL from 6 dB and a delay up to 500 ms", c, Models)
		}
	}
	return nil
}

// try runs one trial, and reads it against its parts' limits.
func (s Spec) try(c Case, parts ...part) (curve, error) {
	return s.tryWith(c, false, parts)
}

func (s Spec) tryWith(c Case, forTones bool, parts []part) (curve, error) {
	t, err := s.run(c, parts, forTones)
	if err != nil {
		return curve{}, err
	}
	return t.read(s.Law), nil
}

// figure9 is the most that may return with the non-linear processor on.
func figure9(dBm0 float64) float64 { return max(-65, dBm0-55) }

// figure11 is the most that may return with it off.
func figure11(dBm0 float64) float64 { return 25.0/30*dBm0 - 30 }

func (c Case) talk() signal { return signal{singleTalk, c.LevelDBm0} }

// delaySeconds is td. A port's is under a millisecond, and counts as none.
func (c Case) delaySeconds() float64 {
	if c.Model == 0 {
		return 0
	}
	return c.DelayMs / 1000
}

// reset is the silence that starts a test.
func reset(flags Flags) part { return part{seconds: 0.2, flags: flags} }

// converged is the 10 s that test 2B allows, in whole periods.
func (c Case) converged() part {
	return part{seconds: 15 * singleSeconds, far: c.talk(), flags: NLPOff}
}

// rest lets the meter fall from the loudest signal, with the taps frozen.
var rest = part{seconds: 0.5, flags: NLPOff | Freeze}

// residue reads what frozen taps leave of the far talker alone.
func (c Case) residue(mostDBm0 float64) part {
	return part{seconds: 2 * singleSeconds, far: c.talk(), flags: NLPOff | Freeze, limits: []limit{{mostDBm0: mostDBm0}}}
}

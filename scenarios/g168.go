package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g168"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type g168Keys struct {
	Levels keys.Numbers `key:"levels_dbm0" default:"-25,-10" range:"-30,0" doc:"active levels at Rin"`
	Paths  pathNumbers  `key:"paths" default:"1,5" range:"1,8" doc:"models of Annex D"`
	Losses keys.Numbers `key:"losses_db" default:"6" range:"6,60" doc:"their echo return losses; a model is never given less than its own least"`
	Delays keys.Numbers `key:"delays_ms" default:"4" range:"0,500" doc:"their delays; a model lasts up to 16 ms more"`
	Port   keys.Flag    `key:"port" default:"true" doc:"also try this scenario's own port and loop"`
	Whole  keys.Flag    `key:"whole_grid" default:"false" doc:"in place of the lists: -30 to 0 dBm0 by 10, all 8 models, 6, 15 and 30 dB, and 0, 8 and 16 ms"`
}

type pathNumbers keys.Numbers

func (p *pathNumbers) Parse(l keys.Literal, tags reflect.StructTag, at keys.Place) error {
	err := (*keys.Numbers)(p).Parse(l, tags, at)
	if i := slices.IndexFunc(*p, func(x float64) bool { return x != math.Trunc(x) }); err == nil && i >= 0 {
		return fmt.Errorf("there is no model %g; give whole numbers", (*p)[i])
	}
	return err
}

func (p *pathNumbers) TOML() string { return (*keys.Numbers)(p).TOML() }

func (k g168Keys) cases() []g168.Case {
	if k.Whole {
		k.Levels, k.Paths, k.Losses, k.Delays = measure.Range(-30, 0, 10), measure.Range(1, float64(g168.Models), 1), []float64{6, 15, 30}, []float64{0, 8, 16}
	}
	var paths []int
	for _, path := range k.Paths {
		paths = append(paths, int(path))
	}
	if k.Port {
		paths = append(paths, 0)
	}
	return g168.Grid(k.Levels, paths, k.Losses, k.Delays)
}

// NamesG168 reports whether some prefixes for [measure.Only] ask for the tests of
// G.168 or those that start with "canceller", which judge a canceller and not a port, and run only when they are named.
func NamesG168(prefixes []string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool {
		prefix = strings.ToLower(strings.TrimSpace(prefix))
		return strings.HasPrefix(prefix, "g168") || strings.HasPrefix(prefix, "canceller")
	})
}

// G168Tests examines a canceller, and returns its tests in the scenario's cases. A nil
// subject is the built-in canceller, with the keys of the table canceller if there is one.
func (s *Scenario) G168Tests(subject g168.Subject) ([]measure.Test, g168.Abilities, error) {
	if !s.HasPort() {
		return nil, g168.Abilities{}, fmt.Errorf("%s is a carrier terminal, which has no echo; name a port, such as %s", s.name, Default)
	}
	subject = s.orBuiltIn(subject)
	abilities, err := g168.Examine(subject)
	return g168.Tests(s.cancellerSpec(subject, abilities)), abilities, err
}

// PracticeTests returns [g168.PracticeTests] for a subject that [Scenario.G168Tests] has examined.
func (s *Scenario) PracticeTests(subject g168.Subject, abilities g168.Abilities) []measure.Test {
	return g168.PracticeTests(s.cancellerSpec(s.orBuiltIn(subject), abilities))
}

func (s *Scenario) orBuiltIn(subject g168.Subject) g168.Subject {
	if subject != nil {
		return subject
	}
	k := cmp.Or(s.doc.Canceller, keys.NewTable(reflect.TypeFor[cancellerKeys]()).Interface().(*cancellerKeys))
	return g168.InProcess(k.build())
}

func (s *Scenario) cancellerSpec(subject g168.Subject, abilities g168.Abilities) g168.Spec {
	near := s.Near()
	return g168.Spec{Subject: subject, Abilities: abilities, Law: near.Port.Law, Cases: s.doc.Test.G168.cases(), End: near}
}

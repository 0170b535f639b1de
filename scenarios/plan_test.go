package scenarios

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/tipring/tipring/measure/plan"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

func loadPlan(t *testing.T, name string, settings ...string) (*Plan, plan.Budget) {
	t.Helper()
	p, err := LoadPlan(name, settings...)
	if err != nil {
		t.Fatal(err)
	}
	b, err := p.Chain().Budget()
	if err != nil {
		t.Fatal(err)
	}
	return p, b
}

func saved(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestBuiltinPlansGiveThePublishedFigures(t *testing.T) {
	for setting, km := range map[string]float64{"part.8.length_km=0": 500, "part.8.length_km=1000": 1500, "part[6].length_km=7": 1007} {
		if _, b := loadPlan(t, "g123", setting); !b.Pass || math.Abs(b.Noise.TotalPW0p-(3900+4*km)) > 1e-3 {
			t.Errorf("%s: %+v", setting, b)
		}
	}
	p, b := loadPlan(t, "g122")
	if !b.Pass || math.Round(1000*b.SetUp.Risk) != 6 || p.Chain().Termination != plan.DefaultTermination() {
		t.Errorf("%+v from %+v", b, p.Chain().Termination)
	}
}

func TestEveryPlanKeyCountsAndIsWrittenBack(t *testing.T) {
	values := map[string]string{"part.1.kind": "mixed", "part.1.two_wire": "true", "part.1.local": "true", "part.1.name": `a "b" \ #c`}
	const start = `part=[{kind="short-haul", length_km=100}]`
	plain, before := loadPlan(t, DefaultPlan, start)
	printed, err := keys.ParseTOML(plain.TOML(), keys.Place{})
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range printed {
		key := e.Name()
		if e.IsTable || e.Value.IsList || key == "version" {
			continue
		}
		value, ok := values[key]
		if !ok {
			value = "1.25"
		}
		p, after := loadPlan(t, DefaultPlan, start, key+"="+value)
		if reflect.DeepEqual(before, after) && p.Description() == plain.Description() {
			t.Errorf("%s changes nothing", key)
		}
		if again, b := loadPlan(t, saved(t, "chain.toml", p.TOML())); !reflect.DeepEqual(b, after) || again.TOML() != p.TOML() {
			t.Errorf("%s does not load again", key)
		}
	}
}

func TestPlanErrorsNameThePlaceAndTheFix(t *testing.T) {
	const x, long = "[[part]]\nkind = 'exchange'\n", "[[part]]\nkind = 'long-haul'\n"
	for _, c := range []struct{ text, setting, want string }{
		{"", "", "chain.toml: the chain has no [[part]]; tipring plan --show"},
		{"version = 2\n" + x, "", `:1: version: "2" is not`},
		{x + "version = 1", "", ":3: part.1.version: belongs at the top"},
		{"[port]\nlaw = 'a'", "", ":1: port: belongs to a scenario"},
		{"[part]\nkind = 'exchange'", "", ":1: part: is a list of tables; write [[part]]"},
		{x + "[[part]]\nname = 'a'", "", ":3: part.2: the part has no kind"},
		{x + long, "", ":3: part.2: the circuit has no length"},
		{long + "lenght_km = 1", "", "did you mean part.1.length_km?"},
		{long + "length_km = nan", "", ":3: part.1.length_km: "},
		{long + "length_km = -1", "", "from 0 to 25000"},
		{x + "length_km = 5", "", ":1: part.1: an exchange has no length"},
		{x + "noise_pw0p = 'off'", "", ":3: part.1.noise_pw0p: \"off\": not a number; write one such as"},
		{long + "length_km = 1\n" + x + "two_wire = true", "", ":4: part.2: a two-wire part follows"},
		{strings.Repeat(x, 65), "", "past the limit of 64"},
		{x, "part.1.kind=mixed", "--set part.1: the circuit has no length"},
		{x, "part.2.loss_db=1", "--set part.2: the part has no kind"},
		{long + "length_km = 1", "part=[{kind='mixed'}]", "--set part.1: the circuit has no length"},
		{x, "part=[{kind='digital', noise_pw0p_per_km=1}]", "the circuit has no length"},
	} {
		var settings []string
		if c.setting != "" {
			settings = []string{c.setting}
		}
		if _, err := LoadPlan(saved(t, "chain.toml", c.text), settings...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q with %q: got %v, want %s", c.text, c.setting, err, c.want)
		}
	}
}

package hybrid

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tipring/tipring/internal/suggest"
)

// NamedImpedance is an impedance that [ParseImpedance] knows by name.
type NamedImpedance struct {
	Name, Expression string
	Source           string // where the values come from
}

var national = []NamedImpedance{
	{"etsi", "270 + 750 || 150nF", "Q.552 Table 1"},
	{"germany", "220 + 820 || 115nF", "Q.552 Table 1"},
	{"austria", "220 + 820 || 115nF", "Q.552 Table 1"},
	{"bt", "300 + 1000 || 220nF", "Q.552 Table 1"},
	{"ntt", "600 + 1uF", "Q.552 Table 1"},
	{"usa", "900 + 2.16uF", "Q.552 Table 1"},
	{"australia", si3050[3], "Si3050 setting 3 (secondary)"},
	{"south-africa", si3050[3], "Si3050 setting 3 (secondary)"},
	{"new-zealand", si3050[4], "Si3050 setting 4 (secondary)"},
	{"india", si3050[4], "Si3050 setting 4 (secondary)"},
	{"uk", si3050[5], "Si3050 setting 5 (secondary)"},
	{"china", si3050[10], "Si3050 setting 10 (secondary)"},
}

// otherNames are not listed, nor tried as balance networks.
var otherNames = []NamedImpedance{
	{"tbr21", si3050[2], "secondary"},
	{"ctr21", si3050[2], "secondary"},
	{"fcc", "600", "secondary"},
	{"600c", "600 + 2.16uF", "secondary"},
	{"900c", "900 + 2.16uF", "secondary"},
	{"russia", "150 + 510 || 47nF", "secondary"},
	{"finland", "270 + 910 || 120nF", "secondary"},
	{"brazil", "900", "secondary"},
}

// si3050 is that line interface's menu, as DAHDI's fxotune numbers it.
var si3050 = [...]string{
	"600", "900", "270 + 750 || 150nF", "220 + 820 || 120nF", "370 + 620 || 310nF",
	"320 + 1050 || 230nF", "370 + 820 || 110nF", "275 + 780 || 115nF", "120 + 820 || 110nF",
	"350 + 1000 || 210nF", "200 + 680 || 100nF", "600 + 2.16uF", "900 + 1uF", "900 + 2.16uF", "600 + 1uF",
}

// NamedImpedances lists the national networks, then the Si3050's settings as
// si3050-0 to si3050-14.
func NamedImpedances() []NamedImpedance {
	all := slices.Clone(national)
	for i, expression := range si3050 {
		all = append(all, NamedImpedance{"si3050-" + strconv.Itoa(i), expression, "Si3050 menu (secondary)"})
	}
	return all
}

// countries holds the rest of DAHDI's fxo_modes, by their Si3050 setting.
var countries = [...]string{
	0: `argentina canada chile colombia ecuador egypt el-salvador guam hong-kong hungary indonesia japan jordan
		kazakhstan kuwait macao malaysia mexico oman pakistan peru philippines poland romania saudi-arabia
		singapore south-korea syria taiwan thailand uae yemen`,
	2: `bahrain belgium croatia cyprus czech denmark france greece iceland ireland israel italy latvia lebanon
		luxembourg malta morocco netherlands nigeria norway portugal slovenia spain sweden switzerland`,
	3: `bulgaria slovakia`,
}

var (
	unspaced = strings.NewReplacer(" ", "", "-", "", "_", "")
	// everyName is keyed by the name without its spacing.
	everyName = sync.OnceValue(func() map[string]NamedImpedance {
		all := map[string]NamedImpedance{}
		for _, named := range slices.Concat(NamedImpedances(), otherNames) {
			all[unspaced.Replace(named.Name)] = named
		}
		for setting, names := range countries {
			for name := range strings.FieldsSeq(names) {
				all[unspaced.Replace(name)] = NamedImpedance{name, si3050[setting], "DAHDI's Si3050 setting " + strconv.Itoa(setting) + " (secondary)"}
			}
		}
		return all
	})
)

func findNamed(name string) (NamedImpedance, bool) {
	named, found := everyName()[unspaced.Replace(strings.ToLower(name))]
	return named, found
}

// LookUpImpedance finds one of the [NamedImpedances], TBR21, FCC, 600c, 900c or a
// country of DAHDI's table, whatever its case and spacing.
func LookUpImpedance(name string) (NamedImpedance, error) {
	if named, found := findNamed(name); found {
		return named, nil
	}
	names := []string{"open", "short"}
	for _, named := range everyName() {
		names = append(names, named.Name)
	}
	slices.Sort(names)
	return NamedImpedance{}, fmt.Errorf("unknown impedance %.20q; %sgive a name from tipring list, a country, or a value such as 600",
		name, suggest.Question(name, names))
}

package hybrid

import (
	"slices"
	"strconv"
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

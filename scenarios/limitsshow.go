package scenarios

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/tipring/tipring/measure"
)

// LimitsOf returns the masks that tests have, in full.
func LimitsOf(tests []measure.Test) *Limits {
	l := &Limits{}
	for _, test := range tests {
		keys := maskKeys{Min: side{set: true, limit: test.Mask.Min}, Max: side{set: true, limit: test.Mask.Max}}
		if test.Mask.LogX {
			keys.XScale = "log"
		} else if !keys.Min.flat() || !keys.Max.flat() {
			keys.XScale = "linear"
		}
		l.masks = append(l.masks, ownMask{test, keys})
	}
	return l
}

const limitsPreamble = `
# A table for each test. What it leaves out stays as built in. A min or a max is one of:
#   20                                   the same at every x
#   [[300, 16], [500, 20]]               lines through [x, limit], on the x_scale: linear or log
#   [[300, 600, 40], [600, 3400, 46]]    steps of [from, to, limit]
#   "none"
`

// TOML returns the masks as a file that [LoadLimits] reads back exactly, or ""
// if there are none.
func (l *Limits) TOML() string {
	if len(l.masks) == 0 {
		return ""
	}
	var b strings.Builder
	fmt.Fprintf(&b, "version = %d\n%s", formatVersion, limitsPreamble)
	for _, m := range l.masks {
		units, mask := m.test.Unit, m.keys.over(m.test.Mask)
		if m.test.XUnit != "" {
			units += " against " + m.test.XUnit
		}
		if len(mask.Min)+len(mask.Max) == 0 {
			mask.Grade = measure.NoLimit
		}
		fmt.Fprintf(&b, "\n# %s, in %s. Grade: %s.\n[%s]\n", m.test.Clause, units, mask.Grade, m.test.ID)
		for _, f := range fields(reflect.ValueOf(&m.keys).Elem()) {
			if v, _ := f.value(); !f.IsZero() {
				fmt.Fprintf(&b, "%s = %s\n", f.name, v.toml())
			}
		}
	}
	return b.String()
}

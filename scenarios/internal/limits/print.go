package limits

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// Of returns the masks that tests have, in full.
func Of(tests []measure.Test) *Set {
	l := &Set{}
	for _, test := range tests {
		written := maskKeys{Min: side{set: true, limit: test.Mask.Min}, Max: side{set: true, limit: test.Mask.Max}}
		if test.Mask.LogX {
			written.XScale = "log"
		} else if !written.Min.flat() || !written.Max.flat() {
			written.XScale = "linear"
		}
		l.masks = append(l.masks, ownMask{test, written})
	}
	return l
}

const preamble = `
# A table for each test. What it leaves out stays as built in. A min or a max is one of:
#   20                                   the same at every x
#   [[300, 16], [500, 20]]               lines through [x, limit], on the x_scale: linear or log
#   [[300, 600, 40], [600, 3400, 46]]    steps of [from, to, limit]
#   "none"
`

// TOML returns the masks as a file that [Load] reads back exactly, or ""
// if there are none.
func (l *Set) TOML() string {
	if len(l.masks) == 0 {
		return ""
	}
	var b strings.Builder
	fmt.Fprintf(&b, "version = %d\n%s", keys.Version, preamble)
	for _, m := range l.masks {
		units, mask := m.test.Unit, m.written.over(m.test.Mask)
		if m.test.XUnit != "" {
			units += " against " + m.test.XUnit
		}
		if len(mask.Min)+len(mask.Max) == 0 {
			mask.Grade = measure.NoLimit
		}
		fmt.Fprintf(&b, "\n# %s, in %s. Grade: %s.\n[%s]\n", m.test.Clause, units, mask.Grade, m.test.ID)
		for _, f := range keys.Fields(reflect.ValueOf(&m.written).Elem()) {
			if v, _ := f.AsValue(); !f.IsZero() {
				fmt.Fprintf(&b, "%s = %s\n", f.Name, v.TOML())
			}
		}
	}
	return b.String()
}

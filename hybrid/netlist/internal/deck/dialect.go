package deck

import "regexp"

// Dialect is the simulator that a file was written for. They differ in a few
// operators, and in where an instance's arguments look for their names.
type Dialect uint8

// The dialects. KiCad and Qucs-S write ngspice's.
const (
	Ngspice Dialect = iota
	LTspice
	PSpice
)

func (d Dialect) String() string { return [...]string{"ngspice", "LTspice", "PSpice"}[d] }

var marks = [...]*regexp.Regexp{
	Ngspice: regexp.MustCompile(`(?im)^\s*(\*.*\b(ngspice|qucs)|\.title kicad|\.control\b)`),
	LTspice: regexp.MustCompile(`(?im)^\s*(\*.*(\.asc\s*$|\bltspice)|\.backanno|\w§)`),
	PSpice:  regexp.MustCompile(`(?im)^\s*\*.*\b(pspice|orcad)`),
}

// dialectOf goes by the marks that simulators leave near either end of a file. One
// with none is in the dialect of the file that includes it.
func dialectOf(text string, outer Dialect) Dialect {
	const end = 4 << 10
	if len(text) > 2*end {
		text = text[:end] + text[len(text)-end:]
	}
	for d, mark := range marks {
		if mark.MatchString(text) {
			return Dialect(d)
		}
	}
	return outer
}

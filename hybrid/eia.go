package hybrid

import (
	"fmt"
	"strings"
)

// NamedLoop is a loop that [LookUpLoop] knows. It has no termination.
type NamedLoop struct {
	Name string
	Loop
	MakeUp string // from the port, in kft/AWG; L is an 88 mH coil
}

// LoadingCoil returns a coil of so many millihenries, with the 3 Ω that fit V.56bis's loops.
func LoadingCoil(millihenries float64) Impedance {
	return Series(Inductor(millihenries/1000), Resistor(3))
}

// NamedLoops lists the EIA loops of ITU-T V.56bis. The make-ups are derived:
// each reproduces the loss and the impedance that spandsp tabulates for it.
func NamedLoops() (loops []NamedLoop) {
	for i, makeUp := range []string{
		"2/26", "4/26 3/24", "7/26 tap:1.5/26", "12/26", "9/26 6/24 tap:1.5/24",
		"3/24 L 6/24 L 6/24 L 6/22 L 9/22", "3/24 L 6/24 L 6/24 L 6/22 L 6/22 L 3/22",
	} {
		loop := NamedLoop{Name: fmt.Sprint("eia", i+1), MakeUp: makeUp}
		var next Section
		for part := range strings.FieldsSeq(makeUp) {
			if part == "L" {
				next.Coil = LoadingCoil(88)
				continue
			}
			var kilofeet float64
			var gauge string
			part, next.BridgedTap = strings.CutPrefix(part, "tap:")
			_, _ = fmt.Sscanf(part, "%g/%s", &kilofeet, &gauge) // the table above is sound
			cable, _ := LookUpCable(gauge + "awg")
			next.Cable, next.LengthKm = cable.Cable, kilofeet*0.3048
			loop.Sections, next = append(loop.Sections, next), Section{}
		}
		loops = append(loops, loop)
	}
	return loops
}

// LookUpLoop finds one of the [NamedLoops], whatever its case and spacing.
func LookUpLoop(name string) (NamedLoop, error) {
	plain := strings.ToLower(strings.NewReplacer(" ", "", "-", "", "_", "").Replace(name))
	for _, loop := range NamedLoops() {
		if loop.Name == plain {
			return loop, nil
		}
	}
	return NamedLoop{}, fmt.Errorf("unknown loop %.20q; use one from eia1 to eia7", name)
}

package g168

import "github.com/tipring/tipring/measure"

// test6 is divergence on narrow-band signals. The path keeps its factor for CSS, on which the verdict is read.
var test6 = clause{name: "6", needs: NLPOff | Freeze, grade: measure.Secondary, try: func(s Spec, c Case) (curve, error) {
	parts := []part{reset(NLPOff), c.converged()}
	for _, hz := range [][]float64{{697}, {941}, {1336}, {1633}, {697, 1209}, {770, 1336}, {852, 1477}, {941, 1633}} {
		parts = append(parts, part{seconds: 5, far: signal{tones(hz...), c.LevelDBm0}, flags: NLPOff})
	}
	return s.try(c, append(parts, rest, c.residue(figure11(c.LevelDBm0)+10))...)
}}

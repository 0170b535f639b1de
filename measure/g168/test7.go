package g168

import "github.com/tipring/tipring/measure"

// test7 is stability on one tone, from reset.
var test7 = clause{name: "7", needs: NLPOff, grade: measure.Unconfirmed, try: func(s Spec, c Case) (curve, error) {
	const hz = 1004
	tone := part{seconds: 120, far: signal{tones(hz), c.LevelDBm0}, flags: NLPOff, limits: []limit{{fromSeconds: 10, mostDBm0: 0.83*c.LevelDBm0 - 30}}}
	return s.tryWith(c, true, []part{reset(NLPOff), tone})
}}

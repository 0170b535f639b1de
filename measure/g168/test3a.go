package g168

import "github.com/tipring/tipring/measure"

// test3A is convergence under a faint near talker, whom a canceller must not take for double talk.
var test3A = clause{name: "3A", needs: NLPOff | Freeze, grade: measure.Secondary, try: func(s Spec, c Case) (curve, error) {
	near := signal{doubleTalk, c.LevelDBm0 - 15}
	return s.try(c, reset(NLPOff), part{seconds: 5, far: c.talk(), near: near, flags: NLPOff}, rest, c.residue(near.dBm0))
}}

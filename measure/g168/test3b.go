package g168

import "github.com/tipring/tipring/measure"

// test3B is divergence under a near talker, loud or faint.
var test3B = clause{name: "3B", needs: NLPOff | Freeze, grade: measure.Secondary, try: func(s Spec, c Case) (worst curve, err error) {
	// It ends while both are talking. In a pause of the near talker, any canceller would recover.
	const bothSeconds = 5.05
	for _, near := range []struct{ overDB, allowedDB float64 }{{6, 10}, {0, 10}, {-6, 3}, {-15, 3}, {-30, 3}} {
		both := part{seconds: bothSeconds, far: c.talk(), near: signal{doubleTalk, min(c.LevelDBm0+near.overDB, 0)}, flags: NLPOff}
		got, err := s.try(c, reset(NLPOff), c.converged(), both, rest, c.residue(figure11(c.LevelDBm0)+near.allowedDB))
		if err != nil {
			return worst, err
		}
		got.figure = measure.Figure{Name: "near talker", Value: both.near.dBm0, Unit: "dBm0"}
		worst = worse(worst, got)
	}
	return worst, nil
}}

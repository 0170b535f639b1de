package g168

import "github.com/tipring/tipring/measure"

// test5 is infinite return loss: the echo path is opened, and closed again.
var test5 = clause{name: "5", needs: NLPOff, grade: measure.Unconfirmed, try: func(s Spec, c Case) (curve, error) {
	opened := c.convergingLinearly()
	opened.open = true
	return s.try(c, reset(NLPOff), c.converged(), opened, c.convergingLinearly())
}}

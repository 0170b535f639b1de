package g168

import "github.com/tipring/tipring/measure"

// test2B is convergence with the non-linear processor off: from reset, and after a change of path.
var test2B = clause{name: "2B", needs: NLPOff, grade: measure.Unconfirmed, try: func(s Spec, c Case) (curve, error) {
	changed := c.next(c.ERLdB).convergingLinearly()
	// Until the taps have moved, the old echo's estimate adds to the new echo, which
	// no linear canceller can help. The first limit is for taps that start at zero.
	changed.limits = changed.limits[1:]
	return s.try(c, reset(NLPOff), c.convergingLinearly(), changed)
}}

// convergingLinearly is the far talker on this case's path, under 2B's mask.
func (c Case) convergingLinearly() part {
	r := c.LevelDBm0
	return part{seconds: 17 * singleSeconds, far: c.talk(), flags: NLPOff, path: &c, limits: []limit{
		{mostDBm0: r - 6}, {fromSeconds: 1 + c.delaySeconds(), mostDBm0: r - 20}, {fromSeconds: 10, mostDBm0: figure11(r)},
	}}
}

package g168

import "github.com/tipring/tipring/measure"

// test2A is convergence with the non-linear processor on: from reset, and after a change of path.
var test2A = clause{name: "2A", grade: measure.Secondary, try: func(s Spec, c Case) (curve, error) {
	return s.try(c, reset(0), c.converging(), c.next(c.ERLdB).converging())
}}

// converging is the far talker on this case's path, under 2A's mask.
func (c Case) converging() part {
	r, td := c.LevelDBm0, c.delaySeconds()
	return part{seconds: 5 * singleSeconds, far: c.talk(), path: &c, limits: []limit{
		{mostDBm0: r - 6}, {fromSeconds: 0.05 + td, mostDBm0: r - 20}, {fromSeconds: 1 + td, mostDBm0: figure9(r)},
	}}
}

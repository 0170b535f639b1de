package g168

import "github.com/tipring/tipring/measure"

// test2C is convergence in background noise. Hoth's spectrum was seen in one source only.
var test2C = clause{name: "2C", grade: measure.Unconfirmed, try: func(s Spec, c Case) (curve, error) {
	noise := signal{hothNoise, min(c.LevelDBm0-15, -30)}
	start := reset(0)
	start.near = noise
	return s.try(c, start, part{seconds: 5 * singleSeconds, far: c.talk(), near: noise, limits: []limit{{fromSeconds: 1, mostDBm0: noise.dBm0}}})
}}

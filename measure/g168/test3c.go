package g168

import "github.com/tipring/tipring/measure"

// test3C is a conversation. The lower limit on the near talker alone is ours: without
// it, a program that only mutes would pass.
var test3C = clause{name: "3C", grade: measure.Secondary, try: func(s Spec, c Case) (curve, error) {
	r := c.LevelDBm0
	near := signal{doubleTalk, r}
	return s.try(c, reset(0),
		part{seconds: 5.6, far: c.talk(), near: near},
		part{seconds: 1.4, far: c.talk(), limits: []limit{{mostDBm0: r}}},
		part{seconds: 5, far: c.talk(), limits: []limit{{mostDBm0: figure9(r)}}},
		part{seconds: 5.6, far: c.talk(), near: near, limits: []limit{{mostDBm0: r + 6}}},
		part{seconds: 5.6, near: near, limits: []limit{{mostDBm0: r + 6, leastDBm0: r - 6}}},
	)
}}

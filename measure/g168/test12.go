package g168

import "github.com/tipring/tipring/measure"

// test12 is a switch to a path with 10 dB less loss, and back, with no reset.
var test12 = clause{name: "12", grade: measure.Secondary, try: func(s Spec, c Case) (curve, error) {
	erlDB, err := s.erlDB(c)
	if err != nil {
		return curve{}, err
	}
	fainter := c.next(erlDB + 10).converging()
	return s.try(c, reset(0), fainter, c.converging(), fainter)
}}

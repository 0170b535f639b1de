package recorded

import (
	"cmp"
	"math"
	"slices"
)

// mostSureDB is how nearly a real cable, whose constants vary, can be said to follow the model.
const mostSureDB = 40

// sureDB is the least return loss between an answer and the lines that fit nearly as well as the best.
func (e *echo) sureDB(answer []complex128, best lineFit, fits []lineFit, misfit float64) float64 {
	// Four deviations, since it must hold at every frequency at once. A misfit is no noise, and does not average out.
	allowed := best.chiSquared + 16*misfit + max(misfit-2, 0)*float64(2*len(e.bands))
	// A parameter more fits a little of the noise, and is charged for it as Akaike would.
	limit := func(k kind) float64 { return allowed - 2*misfit*float64(max(k-max(best.kind, threeElements), 0)) }
	apart := func(f lineFit) float64 { return e.leastReturnLoss(answer, e.model(f.p, f.kind)) }
	rivals := slices.DeleteFunc(slices.Clone(fits), func(f lineFit) bool { return !(f.chiSquared < limit(f.kind)) })
	furthest := func() lineFit {
		return slices.MinFunc(append(rivals, best), func(a, b lineFit) int { return cmp.Compare(apart(a), apart(b)) })
	}
	// A delay, or a small error in level, can hide in another line.
	for _, start := range []lineFit{best, furthest()} {
		for _, side := range []float64{-1, 1} {
			rivals = slices.Concat(rivals, e.profile(start, delayUs, side*0.5, 500, limit(start.kind)), e.profile(start, gainDB, side*0.02, 6, limit(start.kind)))
		}
	}
	return min(apart(furthest()), mostSureDB)
}

// profile moves one parameter ever further, and fits the rest again, for as long as χ² stays under the limit.
// The last fit lies just past it, so that they cover every line within.
func (e *echo) profile(start lineFit, parameter int, step, most, limit float64) (fits []lineFit) {
	const growth, halvings = 1.7, 3
	start.offLevel = true
	if start.kind == resistor {
		start.kind, start.p[logRp], start.p[logCp] = threeElements, start.p[logRs]-3, usual[logCp]
	}
	inside, in := e.refine(start, parameter), 0.0
	at := func(offset float64) lineFit {
		f := inside
		f.p[parameter] = start.p[parameter] + offset
		return e.refine(f, parameter)
	}
	for out := step; math.Abs(out) < most; out *= growth {
		outside := at(out)
		if outside.chiSquared < limit {
			fits, inside, in = append(fits, outside), outside, out
			continue
		}
		for range halvings {
			if middle := at((in + out) / 2); middle.chiSquared < limit {
				fits, inside, in = append(fits, middle), middle, (in+out)/2
			} else {
				outside, out = middle, (in+out)/2
			}
		}
		return append(fits, outside)
	}
	return fits
}

package linear

import (
	"math"
	"math/cmplx"
)

// sector is a region about the positive real axis: between two radii, and within an angle of it.
type sector struct{ inner, outer, radians float64 }

// zero returns the zero of f in the sector that is nearest to the origin. f is real on the real
// axis and has no pole there. It counts zeros by how far f's phase turns around the upper half of
// the sector, which is a rectangle in log s.
func (r sector) zero(logF func(s complex128) complex128) (s complex128, found bool) {
	inner, outer := math.Log(r.inner), math.Log(r.outer)
	edge := startWalk(logF, complex(inner, 0)).to(complex(inner, r.radians))
	// closed goes on from edge, out to a radius and round to the real axis.
	closed := func(logRadius float64) (corner, end walk) {
		corner = edge.to(complex(logRadius, r.radians))
		return corner, corner.to(complex(logRadius, 0))
	}
	_, last := closed(outer)
	if !last.encloses() {
		return 0, false
	}
	for outer-inner > 1e-6 {
		middle := (inner + outer) / 2
		if corner, end := closed(middle); end.encloses() {
			outer, last = middle, end
		} else {
			inner, edge = middle, corner
		}
	}
	if imag(last.steepest) < 1e-3 {
		last.steepest = complex(real(last.steepest), 0)
	}
	return cmplx.Exp(last.steepest), true
}

// walk follows log f along straight lines in u = log s.
type walk struct {
	logF          func(s complex128) complex128
	u, log, slope complex128
	stride        float64
	turned        float64    // the phase since the start, in radians
	steepest      complex128 // the place on the last line that is nearest to a zero
}

const (
	// A stride is taken if it misses the straight-line forecast by less than
	// mostSurprise. A zero bends log f before it is reached, so none is jumped.
	mostSurprise                  = 0.25
	shortestStride, longestStride = 1e-9, 0.25
	// mostStrides ends a line on which f is mere rounding error.
	mostStrides = 100_000
)

func startWalk(logF func(s complex128) complex128, u complex128) walk {
	return walk{logF: logF, u: u, log: logF(cmplx.Exp(u)), stride: 1e-3}
}

func (w walk) to(end complex128) walk {
	steepest := 0.0
	for strides := 0; w.u != end; strides++ {
		if strides > mostStrides {
			w.stride = longestStride
		}
		next := end
		if left := cmplx.Abs(end - w.u); left > 1.2*w.stride {
			next = w.u + (end-w.u)*complex(w.stride/left, 0)
		}
		log, forecast := w.logF(cmplx.Exp(next)), w.slope*(next-w.u)
		surprise := log - w.log - forecast
		surprise = complex(real(surprise), math.Remainder(imag(surprise), 2*math.Pi))
		size := cmplx.Abs(surprise)
		if size > mostSurprise && w.stride > shortestStride && strides <= mostStrides {
			w.stride /= 2
			continue
		}
		if size < mostSurprise/3 {
			w.stride = min(w.stride*1.5, longestStride)
		}
		change := forecast + surprise
		w.u, w.log, w.slope, w.turned = next, log, change/(next-w.u), w.turned+imag(change)
		if slope := cmplx.Abs(w.slope); slope > steepest {
			steepest, w.steepest = slope, next
		}
	}
	return w
}

// encloses reports whether a clockwise walk that is back on the real axis went round a zero.
func (w walk) encloses() bool { return w.turned < -math.Pi/2 }

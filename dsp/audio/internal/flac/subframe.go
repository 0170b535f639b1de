package flac

import "errors"

var errSubframe = errors.New("a frame holds impossible values")

var fixedPredictors = [][]int64{{}, {1}, {2, -1}, {3, -3, 1}, {4, -6, 4, -1}}

// subframe reads one channel of a frame (RFC 9639 9.2).
func (r *bitReader) subframe(x []int64, bits int) error {
	const constant, verbatim, firstFixed, firstLinear = 0, 1, 8, 32
	kind, wasted := int(r.read(7)), 0
	if r.read(1) == 1 {
		wasted = 1 + int(r.unary())
	}
	var order int
	switch bits -= wasted; {
	case bits < 1:
		return errSubframe
	case kind == constant:
		order = 1
	case kind == verbatim:
		order = len(x)
	case kind >= firstFixed && kind < firstFixed+len(fixedPredictors):
		order = kind - firstFixed
	case kind >= firstLinear && kind < 2*firstLinear:
		order = kind - firstLinear + 1
	default:
		return errSubframe
	}
	if order > len(x) {
		return errSubframe
	}
	for i := range order {
		x[i] = r.signed(bits)
	}
	weights, shift := fixedPredictors[1], int64(0)
	switch {
	case kind >= firstLinear:
		precision := int(r.read(4)) + 1
		if shift, weights = r.signed(5), make([]int64, order); shift < 0 {
			return errSubframe
		}
		for i := range weights {
			weights[i] = r.signed(precision)
		}
	case kind >= firstFixed:
		weights = fixedPredictors[order]
	}
	if clear(x[order:]); kind >= firstFixed {
		if err := r.residual(x, order); err != nil {
			return err
		}
	}
	for i := order; i < len(x); i++ {
		sum := int64(0)
		for k, weight := range weights {
			sum += weight * x[i-1-k]
		}
		x[i] += sum >> shift
	}
	for i := range x {
		x[i] <<= wasted
	}
	return nil
}

// residual reads x[order:], which is in partitions of Rice codes.
func (r *bitReader) residual(x []int64, order int) error {
	method, partitions := int(r.read(2)), 1<<r.read(4)
	size := len(x) / partitions
	if method > 1 || size*partitions != len(x) || size < order {
		return errSubframe
	}
	for from := 0; from < len(x) && r.err == nil; from += size {
		part, parameter := x[max(from, order):from+size], int(r.read(4+method))
		if escape := 16<<method - 1; parameter == escape {
			bits := int(r.read(5))
			for i := range part {
				part[i] = r.signed(bits)
			}
			continue
		}
		for i := range part {
			folded := r.unary()<<parameter | r.read(parameter)
			part[i] = int64(folded>>1) ^ -int64(folded&1)
		}
	}
	return nil
}

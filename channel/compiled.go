package channel

import (
	"container/list"
	"sync"

	"github.com/tipring/tipring/dsp"
)

// signature tells paths apart. A circuit cannot be compared, but its response can: that
// is analytic, so two that agree to the last bit at these frequencies are one.
type signature struct {
	inRateHz, outRateHz, poles int
	images, aliases            bool
	latencySeconds             float64
	gains                      [len(signatureHz)]complex128
}

var signatureHz = [...]float64{0.7, 13.1, 211.3, 997.1, 2113.7, 3391.3, 5821.9, 30011.3, 250007.1}

func signatureOf(spec dsp.PathSpec) signature {
	s := signature{inRateHz: spec.InRateHz, outRateHz: spec.OutRateHz, poles: len(spec.PolesHz), images: spec.Images, aliases: spec.Aliases, latencySeconds: spec.LatencySeconds}
	for i, hz := range signatureHz {
		s.gains[i] = spec.Response(hz)
	}
	return s
}

// recent holds the values that were last asked for, up to a number of bytes.
type recent[V float64 | *dsp.Path] struct {
	mutex sync.Mutex
	order list.List // of held, the latest first
	index map[signature]*list.Element
	bytes int
}

type held[V float64 | *dsp.Path] struct {
	signature
	value V
	bytes int
}

// A suite's tests share most of their paths, which take about a third of this.
const mostRecentBytes = 4 << 20

// get returns the value for a signature, or else makes it. An error is not kept.
func (r *recent[V]) get(s signature, build func() (value V, bytes int, err error)) (V, error) {
	r.mutex.Lock()
	if e, ok := r.index[s]; ok {
		defer r.mutex.Unlock()
		r.order.MoveToFront(e)
		return e.Value.(held[V]).value, nil
	}
	r.mutex.Unlock()
	value, bytes, err := build()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	// A signature with a NaN could never be found again, or removed.
	if _, ok := r.index[s]; ok || err != nil || s.gains != s.gains { //nolint:staticcheck,gocritic // that is the test for NaN
		return value, err
	}
	if r.index == nil {
		r.index = map[signature]*list.Element{}
	}
	r.index[s], r.bytes = r.order.PushFront(held[V]{s, value, bytes}), r.bytes+bytes
	for r.bytes > mostRecentBytes {
		oldest := r.order.Remove(r.order.Back()).(held[V])
		r.bytes -= oldest.bytes
		delete(r.index, oldest.signature)
	}
	return value, nil
}

var compiled recent[*dsp.Path]

// compile is [dsp.NewPath] for a path that may have been compiled before.
func compile(spec dsp.PathSpec) (*dsp.Path, error) {
	const lineBytes = 24 << 10 // about
	path, err := compiled.get(signatureOf(spec), func() (*dsp.Path, int, error) {
		path, err := dsp.NewPath(spec)
		if err != nil {
			return nil, 0, err
		}
		return path, path.Size() + lineBytes, nil
	})
	if err != nil {
		return nil, err
	}
	return path.Fresh(), nil
}

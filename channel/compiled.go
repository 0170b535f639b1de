package channel

import (
	"container/list"
	"sync"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/identity"
)

// recent holds the values that were last asked for, up to a number of bytes.
type recent[V any] struct {
	mutex sync.Mutex
	order list.List // of held, the latest first
	index map[identity.Key]*list.Element
	bytes int
}

type held[V any] struct {
	key   identity.Key
	value V
	bytes int
}

// A suite's tests share most of their paths, which take about a third of this.
const mostRecentBytes = 4 << 20

// get returns the value for a key, or else makes it. An error is not kept, nor is
// what has no identity.
func (r *recent[V]) get(key identity.Key, build func() (value V, bytes int, err error)) (V, error) {
	r.mutex.Lock()
	if e, ok := r.index[key]; ok {
		defer r.mutex.Unlock()
		r.order.MoveToFront(e)
		return e.Value.(held[V]).value, nil
	}
	r.mutex.Unlock()
	value, bytes, err := build()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if _, ok := r.index[key]; ok || err != nil || key == "" {
		return value, err
	}
	if r.index == nil {
		r.index = map[identity.Key]*list.Element{}
	}
	r.index[key], r.bytes = r.order.PushFront(held[V]{key, value, bytes}), r.bytes+bytes
	for r.bytes > mostRecentBytes {
		oldest := r.order.Remove(r.order.Back()).(held[V])
		r.bytes -= oldest.bytes
		delete(r.index, oldest.key)
	}
	return value, nil
}

var compiled recent[*dsp.Path]

// compile is [dsp.NewPath] for a path that may have been compiled before. It adds
// the response and the poles to spec.
func compile(t transfer, spec dsp.PathSpec) (*dsp.Path, error) {
	const lineBytes = 24 << 10 // about
	type sampled struct {
		transfer
		dsp.PathSpec
	}
	path, err := compiled.get(identity.Of(&sampled{t, spec}), func() (*dsp.Path, int, error) {
		spec.Response, spec.PolesHz = t.at, t.filterPoles()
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

package netlist

import (
	"cmp"
	"sync"
)

// memo keeps the answers of a pure function. It forgets them all when it is full.
type memo[K comparable, V any] struct {
	lock    sync.RWMutex
	answers map[K]V
	most    int // mostAnswers if 0
}

// mostAnswers is about 12 MB of reductions.
const mostAnswers = 1 << 16

// get returns the answer that was kept first, if two goroutines work it out at once.
func (m *memo[K, V]) get(question K, answer func() V) V {
	m.lock.RLock()
	v, known := m.answers[question]
	m.lock.RUnlock()
	if known {
		return v
	}
	v = answer()
	m.lock.Lock()
	defer m.lock.Unlock()
	if first, known := m.answers[question]; known {
		return first
	}
	if m.answers == nil || len(m.answers) >= cmp.Or(m.most, mostAnswers) {
		m.answers = map[K]V{}
	}
	m.answers[question] = v
	return v
}

func (m *memo[K, V]) forget(question K) {
	m.lock.Lock()
	defer m.lock.Unlock()
	delete(m.answers, question)
}

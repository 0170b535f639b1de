package child

import (
	"fmt"
	"io"
	"sync"
	"time"
)

// The first word of a spell of work comes after firstWord, and then one every laterWords.
const firstWord, laterWords = 3 * time.Second, 5 * time.Second

// reporter says what the jobs are doing, once they have kept someone waiting.
type reporter struct {
	sync.Mutex
	to             io.Writer
	running, done  int
	what           string
	since, lastEnd time.Time
	timer          *time.Timer
}

var progress reporter

// ShowProgress has long jobs say what they are doing.
func ShowProgress(w io.Writer) {
	progress.Lock()
	defer progress.Unlock()
	progress.to = w
}

func (r *reporter) start(what string) (end func()) {
	r.Lock()
	defer r.Unlock()
	if r.timer == nil && r.to != nil {
		r.since, r.done, r.timer = time.Now(), 0, time.AfterFunc(firstWord, r.speak)
	}
	r.what = what
	r.running++
	return func() {
		r.Lock()
		defer r.Unlock()
		r.running, r.done, r.lastEnd = r.running-1, r.done+1, time.Now()
	}
}

func (r *reporter) speak() {
	r.Lock()
	defer r.Unlock()
	if r.running == 0 && time.Since(r.lastEnd) > time.Second/4 {
		r.timer = nil
		return
	}
	fmt.Fprintf(r.to, "tipring: %s (%v, %d runs done)\n", r.what, time.Since(r.since).Round(time.Second), r.done)
	r.timer.Reset(laterWords)
}

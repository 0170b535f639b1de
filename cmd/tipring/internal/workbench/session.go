package workbench

import (
	"context"
	"fmt"
	"slices"
	"sync"
)

// session is the one state of a workbench. Every tab shows it, and every edit goes through it in turn.
type session struct {
	options   Options
	store     *store
	searching sync.WaitGroup

	mutex        sync.Mutex
	source       source
	history      history
	pin          *pin
	gesture      string             // of the last edit; those of one gesture, such as a drag, are undone together
	cancelSearch context.CancelFunc // nil unless one is on
	now          moment
	changed      chan struct{} // is closed when now is replaced
}

// moment is a session at one time.
type moment struct {
	edition int // counts the moments that differ in more than the search
	search  search
	ticked  []string // the keys that are free for tuning

	present *circuit
	pinned  *circuit // or nil
	before  *circuit // the last one measured before this change, or nil
	broken  error    // of the files, if present is not what they hold
	step    step
	touched string // the key to bring into view
	notice  string // lasts until the next edit

	canUndo, canRedo bool
}

// pin is what it takes to build the pinned circuit again.
type pin struct {
	Settings []string `json:"settings"`
	Stamp    string   `json:"files"`
}

func newSession(o Options) (*session, error) {
	s := &session{options: o, changed: make(chan struct{})}
	if s.source.reload(o); s.source.err != nil {
		return nil, s.source.err
	}
	s.store = newStore(o.Folder, o.Scenario, o.Settings)
	kept, err := s.store.load()
	switch s.history, s.now.ticked = kept.history, kept.Ticked; {
	case err != nil:
		s.now.notice = err.Error()
	case kept.Pin != nil && kept.Pin.Stamp != s.source.stamp:
		s.now.notice = "Your work is back from last time, but not the pin: the files have changed since."
	case kept.Pin != nil || len(kept.Present.Settings) > 0:
		s.now.notice = "Your work is back from last time. Reset goes back to the files alone."
		if s.pin = kept.Pin; s.pin != nil {
			s.now.pinned = s.build(s.pin.Settings)
		}
	}
	s.now.present, s.now.touched = s.build(s.history.Present.Settings), s.history.Present.Key
	s.publish()
	return s, nil
}

// watch returns the present moment, and a channel that is closed at the next.
func (s *session) watch() (moment, <-chan struct{}) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.now, s.changed
}

func (s *session) publish() {
	s.now.step, s.now.broken = s.history.Present, s.source.err
	s.now.canUndo, s.now.canRedo = len(s.history.Past) > 0, len(s.history.Future) > 0
	s.now.edition++
	s.wake()
}

func (s *session) wake() {
	close(s.changed)
	s.changed = make(chan struct{})
}

func (s *session) build(settings []string) *circuit { return s.source.good.with(settings) }

// show makes a circuit the present one.
func (s *session) show(c *circuit) {
	if s.now.present.measured.Load() && s.gesture == "" {
		s.now.before = s.now.present
	}
	if s.now.present = c; s.endSearch() {
		s.now.notice = "Tuning has stopped, since the circuit has changed."
	}
}

// follow takes in any change to the files.
func (s *session) follow() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.source.reload(s.options) {
		return
	}
	if s.gesture = ""; s.source.err == nil {
		s.show(s.build(s.history.Present.Settings))
	}
	s.endSearch()
	s.publish()
}

// apply carries out an edit, and keeps the outcome on disk.
func (s *session) apply(e edit) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.now.notice, s.now.touched = "", ""; e.Gesture != s.gesture {
		s.gesture = ""
	}
	s.conclude(s.carryOut(e))
}

func (s *session) conclude(err error) {
	if err != nil {
		s.now.notice = "Not done: " + err.Error()
	}
	s.publish()
	s.store.save(work{history: s.history.clone(), Pin: s.pin, Ticked: s.now.ticked})
}

// close ends any search, and waits until the work is on disk.
func (s *session) close() error {
	s.mutex.Lock()
	s.endSearch()
	s.mutex.Unlock()
	s.searching.Wait()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.store.writing.Wait()
	return s.store.trouble()
}

// advance makes a step the present one, unless it changes nothing. c is its circuit.
func (s *session) advance(next step, c *circuit, gesture string) error {
	switch {
	case len(next.Settings) > mostSettings:
		return fmt.Errorf("that is past the limit of %d changes; download the scenario, and serve that", mostSettings)
	case slices.Equal(next.Settings, s.history.Present.Settings) && next.Notes == nil:
		return nil
	case s.gesture != "":
		s.history.Present = next
	default:
		s.history.add(next)
	}
	s.show(c)
	s.gesture = gesture
	return nil
}

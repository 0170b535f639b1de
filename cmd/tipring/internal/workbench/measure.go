package workbench

import (
	"cmp"
	"context"
	"net/http"
	"runtime"
	"slices"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/measure"
)

// reply is a message to the page, with one field set. A state is followed by its
// cards and its outcome, unless the next state cuts them short.
type reply struct {
	State  *state       `json:"state,omitempty"`
	Card   *report.Card `json:"card,omitempty"`
	Done   *outcome     `json:"done,omitempty"`
	Search *search      `json:"search,omitempty"` // at any time
}

// outcome has a verdict, or else a problem.
type outcome struct {
	Pass     bool          `json:"pass"`
	Verdict  string        `json:"verdict,omitempty"`
	Problem  string        `json:"problem,omitempty"`
	Warnings []string      `json:"warnings,omitempty"`
	Vitals   report.Vitals `json:"vitals"`
}

// tab is one page's connection.
type tab struct {
	*Server
	socket *websocket.Conn
	// alive lasts as long as the socket. A write that is cancelled would close it.
	alive context.Context
}

const (
	pollInterval = 250 * time.Millisecond
	writeTimeout = 30 * time.Second
	mostFirst    = 4 // tests that go through every corner before the rest
)

func accept(w http.ResponseWriter, r *http.Request) *websocket.Conn {
	socket, err := websocket.Accept(w, r, nil)
	if err != nil {
		return nil // Accept has answered
	}
	socket.SetReadLimit(mostRequestBytes)
	return socket
}

func (s *Server) serveMeasure(w http.ResponseWriter, r *http.Request) {
	socket := accept(w, r)
	if socket == nil {
		return
	}
	defer socket.CloseNow() //nolint:errcheck // there is no one to tell
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	edits := make(chan edit)
	go func() {
		defer close(edits)
		for {
			var e edit
			if wsjson.Read(ctx, socket, &e) != nil {
				return
			}
			edits <- e
		}
	}()
	(&tab{s, socket, ctx}).serve(edits)
}

// serve shows each moment of the session, until the page has no more edits.
func (t *tab) serve(edits <-chan edit) {
	stop := func() {}
	defer func() { stop() }()
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	var last edit
	var shown moment
	var changed <-chan struct{}
	for t.session.follow(); ; {
		select {
		case <-poll.C:
			t.session.follow()
			continue
		case <-changed:
		case e, more := <-edits:
			if stop(); !more {
				return
			}
			if last, shown.edition = e, 0; e.Do != "" {
				t.session.apply(e)
			}
		}
		var now moment
		if now, changed = t.session.watch(); now.edition != shown.edition {
			stop()
			stop = t.show(now, last)
		}
		if now.search != shown.search {
			t.send(reply{Search: &now.search})
		}
		shown = now
	}
}

// show sends a moment, and starts to measure it.
func (t *tab) show(now moment, last edit) (stop func()) {
	tests := now.present.tests()
	firstOf(tests, leading(now.present))
	ctx, cancel := context.WithCancel(t.alive)
	stated, ended := make(chan struct{}), make(chan struct{})
	go func(tests []measure.Test) {
		defer close(ended)
		if now.broken != nil {
			return
		}
		// Results come in order, so of those in view that start together, the quickest goes first.
		// On a card that clips, one may take ten times as long as another.
		firstOf(tests, last.InView)
		now.before.quickestFirst(tests[:min(len(last.InView), max(runtime.GOMAXPROCS(0), 2), len(tests))])
		t.measure(ctx, now, tests, len(last.InView), func(r reply) { <-stated; t.send(r) })
	}(slices.Clone(tests))
	t.send(reply{State: t.stateOf(now, tests, last.Number)})
	close(stated)
	return func() { cancel(); <-ended }
}

func (t *tab) send(r reply) {
	ctx, cancel := context.WithTimeout(t.alive, writeTimeout)
	defer cancel()
	_ = wsjson.Write(ctx, t.socket, r) // an error closes the socket, which the reader sees
}

// echoTests are what a call is about.
var echoTests = []string{"call.telr", "call.singing-margin"}

// leading returns the curves that a designer watches most.
func leading(c *circuit) []string {
	return append(opening(c), "q552.tbrl", "q552.return-loss", "q552.stability", "g122.stability-loss", "q552.frequency-response.in", "q552.frequency-response.out",
		"g232.attenuation.pair", "g232.group-delay")
}

// opening returns the curves that only a failure comes before.
func opening(c *circuit) []string {
	if _, isCall := c.scenario.Call(); isCall {
		return slices.Clone(echoTests)
	}
	return nil
}

// firstOf sorts the tests in a list before the others, and those with limits before the rest.
func firstOf(tests []measure.Test, ids []string) {
	rank := func(t measure.Test) int {
		if i := slices.Index(ids, t.ID); i >= 0 {
			return i - len(ids)
		}
		return map[bool]int{true: 0, false: 1}[t.Mask.Limited()]
	}
	slices.SortStableFunc(tests, func(a, b measure.Test) int { return cmp.Compare(rank(a), rank(b)) })
}

// measure sends a card for every test, whether or not it could be made, and then the outcome.
func (t *tab) measure(ctx context.Context, now moment, tests []measure.Test, inView int, tell func(reply)) {
	c, ids := now.present, idsOf(tests)
	send := func(results report.Results) error {
		id := results[0].ID
		card, err := report.NewCard(results, now.pinned.results(ctx, id), now.before.known(id))
		if err = cmp.Or(ctx.Err(), err); err == nil {
			tell(reply{Card: &card})
		}
		return err
	}
	var err error
	if first := min(max(inView, 1), mostFirst, len(ids)); len(c.corners) > 1 { // or every card would wait for the last corner
		_, err = c.run(ctx, ids[:first], send)
		ids = ids[first:]
	}
	if err == nil {
		_, err = c.run(ctx, ids, send)
	}
	if ctx.Err() != nil {
		return
	}
	suite := c.suite()
	done, why := outcome{Pass: suite.Pass, Verdict: suite.Verdict()}, "the port oscillates"
	if err != nil {
		done, why = outcome{Problem: err.Error()}, "an error stopped the tests"
	}
	c.measured.Store(err == nil)
	for _, test := range tests {
		if c.known(test.ID) == nil {
			tell(reply{Card: new(report.UnmeasuredCard(test, why))})
		}
	}
	done.Warnings = c.addVitals(ctx, suite)
	if done.Vitals = suite.Vitals(); ctx.Err() != nil {
		return
	}
	if err := t.session.store.trouble(); err != nil {
		done.Warnings = append(done.Warnings, err.Error())
	}
	if tell(reply{Done: &done}); err == nil {
		_ = c.explain(ctx, send) // the verdict stands without it
	}
}

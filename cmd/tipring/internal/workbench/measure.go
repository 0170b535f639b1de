package workbench

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/shell"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// request is the whole state of a page.
type request struct {
	Number   int       `json:"number"`
	Settings []string  `json:"settings"`
	Pinned   *[]string `json:"pinned"` // null if nothing is
	InView   []string  `json:"in_view"`
}

// reply is one of the messages that answer a request. Beside Number, one field is set.
type reply struct {
	Number  int          `json:"number"`
	Refused *refusal     `json:"refused,omitempty"` // the settings, which leaves the last state as it was
	State   *state       `json:"state,omitempty"`
	Card    *report.Card `json:"card,omitempty"`
	Done    *verdict     `json:"done,omitempty"`
	// Reloaded asks for the request again, since the files have changed.
	Reloaded bool `json:"reloaded,omitempty"`
}

// refusal has a key if the fault is one key's, and a place if that was set in a file.
type refusal struct {
	Reason string `json:"reason"`
	Key    string `json:"key,omitempty"`
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`
}

func refusalOf(err error) *refusal {
	if e, ok := errors.AsType[*scenarios.KeyError](err); ok {
		return &refusal{e.Err.Error(), e.Key, e.File, e.Line}
	}
	return &refusal{Reason: err.Error()}
}

type state struct {
	Name        string               `json:"name"`
	Description string               `json:"description"`
	Command     string               `json:"command"`
	Warnings    []string             `json:"warnings"`
	FileError   string               `json:"file_error"`
	Schematic   bool                 `json:"schematic"`
	Controls    []control            `json:"controls"`
	Tests       []string             `json:"tests"` // in the page's order
	Routes      []route              `json:"routes"`
	Series      map[string][]float64 `json:"series"` // a decade of each
}

type verdict struct {
	Pass bool   `json:"pass"`
	Text string `json:"text"`
}

// bench is one page's connection.
type bench struct {
	*Server
	socket *websocket.Conn
	// alive lasts as long as the socket. A write that is cancelled would close it.
	alive context.Context

	// These belong to the one job that runs at a time.
	pinnedAs string
	pinned   map[string]measure.Result
}

const (
	pollInterval = 250 * time.Millisecond
	writeTimeout = 30 * time.Second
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
	b, requests := &bench{Server: s, socket: socket, alive: ctx}, make(chan request)
	go func() {
		defer cancel()
		for {
			var q request
			if wsjson.Read(ctx, socket, &q) != nil {
				return
			}
			select {
			case requests <- q:
			case <-ctx.Done():
				return
			}
		}
	}()
	b.serve(requests)
}

func (b *bench) serve(requests <-chan request) {
	stop := func() {}
	defer func() { stop() }()
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	_, seen, _ := b.source.current()
	for {
		select {
		case <-b.alive.Done():
			return
		case <-poll.C:
			if _, version, _ := b.source.current(); version != seen {
				seen = version
				b.send(reply{Reloaded: true})
			}
		case q := <-requests:
			s, err := b.source.with(q.Settings)
			if err != nil {
				b.send(reply{Number: q.Number, Refused: refusalOf(err)})
				continue
			}
			stop()
			ctx, cancel := context.WithCancel(b.alive)
			ended := make(chan struct{})
			stop = func() { cancel(); <-ended }
			go func() {
				defer close(ended)
				b.measure(ctx, s, q)
			}()
		}
	}
}

func (b *bench) send(r reply) {
	ctx, cancel := context.WithTimeout(b.alive, writeTimeout)
	defer cancel()
	_ = wsjson.Write(ctx, b.socket, r) // an error closes the socket, which the reader sees
}

// leading are the curves that a designer watches most.
var leading = []string{"q552.tbrl", "q552.return-loss", "q552.stability", "g122.stability-loss", "q552.frequency-response.in", "q552.frequency-response.out"}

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

func (b *bench) measure(ctx context.Context, s *scenarios.Scenario, q request) {
	tests := s.Tests()
	firstOf(tests, leading)
	b.send(reply{Number: q.Number, State: b.stateOf(s, q.Settings, tests)})
	firstOf(tests, q.InView)
	suite, pinned := &report.Suite{Scenario: s.Name(), Pass: true}, b.pinnedResults(ctx, q.Pinned)
	_, err := s.RunContext(ctx, tests, b.seed, func(r measure.Result) error {
		suite.Add(r)
		card, err := report.NewCard(r, pinned(r.ID))
		if err = cmp.Or(ctx.Err(), err); err == nil {
			b.send(reply{Number: q.Number, Card: &card})
		}
		return err
	})
	switch {
	case ctx.Err() != nil:
	case err != nil:
		b.send(reply{Number: q.Number, Refused: refusalOf(err)})
	default:
		b.send(reply{Number: q.Number, Done: &verdict{suite.Pass, suite.Verdict()}})
	}
}

// pinnedResults returns a way to look up the pinned state's results. Each is measured
// once, so it stays as it was even if the files change.
func (b *bench) pinnedResults(ctx context.Context, settings *[]string) func(id string) *measure.Result {
	if settings == nil {
		b.pinned = nil
		return func(string) *measure.Result { return nil }
	}
	if as := shell.Join(*settings...); b.pinned == nil || as != b.pinnedAs {
		b.pinnedAs, b.pinned = as, map[string]measure.Result{}
	}
	var tests []measure.Test
	if s, err := b.source.with(*settings); err == nil {
		tests = s.Tests()
	}
	return func(id string) *measure.Result {
		if r, known := b.pinned[id]; known {
			return &r
		}
		i := slices.IndexFunc(tests, func(t measure.Test) bool { return t.ID == id })
		if i < 0 {
			return nil
		}
		r, err := tests[i].RunContext(ctx, b.seed)
		if err != nil {
			return nil // a state that cannot be measured has no curve
		}
		b.pinned[id] = r
		return &r
	}
}

func (s *Server) stateOf(scenario *scenarios.Scenario, settings []string, tests []measure.Test) *state {
	kept := slices.DeleteFunc(slices.Clone(s.source.settings), func(setting string) bool {
		key, _, _ := strings.Cut(setting, "=")
		return slices.ContainsFunc(settings, func(later string) bool { return strings.HasPrefix(later, key+"=") })
	})
	st := &state{
		Name: scenario.Name(), Description: scenario.Description(), Command: shell.Test(s.source.name, append(kept, settings...), "", nil, s.seed), Warnings: scenario.Warnings(),
		Schematic: scenario.Near().Port.Schematic.Circuit != nil, Controls: controlsOf(scenario), Routes: routesOf(scenario), Series: map[string][]float64{},
	}
	if err := s.source.lastError(); err != nil {
		st.FileError = err.Error()
	}
	for _, t := range tests {
		st.Tests = append(st.Tests, t.ID)
	}
	for _, series := range []hybrid.ESeries{hybrid.E12, hybrid.E24, hybrid.E96} {
		st.Series[series.String()] = series.Between(1, 9.9)
	}
	return st
}

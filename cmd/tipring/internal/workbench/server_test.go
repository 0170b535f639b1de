package workbench

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/needs"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// start returns a server on the loopback address, and its page's address.
func start(tb testing.TB, scenario string, settings ...string) (*Server, string) {
	tb.Helper()
	s, err := New(Options{Scenario: scenario, Settings: settings, Seed: 1, Host: "127.0.0.1"})
	must(tb, err)
	server := httptest.NewServer(s)
	tb.Cleanup(server.Close)
	return s, server.URL + s.Path()
}

func dial(tb testing.TB, address string) *websocket.Conn {
	tb.Helper()
	socket, _, err := websocket.Dial(tb.Context(), address, nil)
	must(tb, err)
	socket.SetReadLimit(-1)
	tb.Cleanup(func() { _ = socket.CloseNow() })
	return socket
}

// await returns the first reply that is wanted, from the answer to an edit on.
func await(tb testing.TB, socket *websocket.Conn, e edit, wanted func(reply) bool) reply {
	tb.Helper()
	must(tb, wsjson.Write(tb.Context(), socket, e))
	for answered := false; ; {
		var r reply
		must(tb, wsjson.Read(tb.Context(), socket, &r))
		if answered = answered || r.State != nil && r.State.Answered == e.Number; answered && wanted(r) {
			return r
		}
	}
}

func setting(number int, text string) edit {
	key, value, _ := strings.Cut(text, "=")
	return edit{Number: number, Do: "set", Key: key, Value: value}
}

func isDone(r reply) bool { return r.Done != nil }
func isCard(r reply) bool { return r.Card != nil }

func TestOnlyThePageIsAnswered(t *testing.T) {
	s, _ := start(t, "etsi")
	const own = "127.0.0.1:8552"
	for _, c := range []struct {
		method, host, path, origin, body string
		want                             int
	}{
		{"GET", own, s.Path(), "", "", 200},
		{"GET", "localhost:8552", s.Path() + "main.js", "", "", 200},
		{"POST", own, s.Path() + "scenario", "http://" + own, "{}", 200},
		{"GET", own, "/", "", "", 403},
		{"GET", own, "/main.js", "", "", 403},
		{"GET", own, strings.ToLower(s.Path()), "", "", 403},
		{"GET", "rebound.example:8552", s.Path(), "", "", 403},
		{"GET", "192.0.2.1:8552", s.Path(), "", "", 403},
		{"GET", own, s.Path() + "measure", "http://other.example", "", 403},
		{"POST", own, s.Path() + "report", "http://127.0.0.1:1", "{}", 403},
		{"POST", own, s.Path() + "report", "null", "{}", 403},
		{"GET", own, s.Path() + "server.go", "", "", 404},
		{"GET", own, s.Path() + "speech?rate=1000000", "", "", 400},
	} {
		r, w := httptest.NewRequestWithContext(t.Context(), c.method, c.path, strings.NewReader(c.body)), httptest.NewRecorder()
		if r.Host = c.host; c.origin != "" {
			r.Header.Set("Origin", c.origin)
		}
		if s.ServeHTTP(w, r); w.Code != c.want {
			t.Errorf("%s %s%s from %q: %d, want %d", c.method, c.host, c.path, c.origin, w.Code, c.want)
		}
	}
}

func TestTheNumberOfRequestsIsLimited(t *testing.T) {
	_, address := start(t, "etsi")
	for range mostRequests {
		dial(t, address+"measure")
	}
	if _, response, err := websocket.Dial(t.Context(), address+"measure", nil); err == nil || response.StatusCode != http.StatusTooManyRequests {
		t.Error(err)
	}
}

func TestThePageCanNameNoNewFile(t *testing.T) {
	t.Chdir(t.TempDir())
	const table = "hz,re,im\n200,600,0\n350,600,0\n600,600,0\n1000,600,0\n2000,600,0\n3000,600,0\n4000,600,0\n"
	for name, text := range map[string]string{"own.csv": table, "other.csv": table, "other.toml": "version = 1\n", "other.cir": "card\nR1 tip ring 600\n"} {
		must(t, os.WriteFile(name, []byte(text), 0o600))
	}
	s, _ := start(t, "etsi", "loop.termination=file:own.csv")
	refusal := func(text string) string {
		s.session.apply(edit{Do: "reset"})
		s.session.apply(setting(0, text))
		now, _ := s.session.watch()
		return fmt.Sprint(now.problems())
	}
	for _, text := range []string{
		"port.balance=file:other.csv", `port.balance="fil\u0065:other.csv"`, `port.balance_test_network=["600", "FILE:other.csv"]`,
		"far.base=other.toml", "far.base=other.cir", `far={base = "other.toml"}`, "port.schematic.file=other.cir", "noise.recording=other.csv",
		`event=[{at_seconds = 1, set = ["loop.termination=file:other.csv"]}]`, `corner.a.set=["loop.termination=file:other.csv"]`,
	} {
		if why := refusal(text); !strings.Contains(why, "no other file may be read") {
			t.Errorf("%s: %s", text, why)
		}
	}
	if why := refusal("port.balance=other.csv"); why == "[]" || strings.Contains(why, "is a file") {
		t.Errorf("the page can learn whether a file exists: %s", why)
	}
	if why := refusal("port.balance=file:own.csv"); why != "[]" {
		t.Error(why)
	}
}

func TestWhatIsInViewComesFirstAndStaleWorkStops(t *testing.T) {
	_, address := start(t, "etsi")
	socket := dial(t, address+"measure")
	if r := await(t, socket, edit{Number: 1, InView: []string{"g122.stability-loss"}}, isCard); r.Card.ID != "g122.stability-loss" || len(r.Card.Marks) < 40 {
		t.Errorf("first came %+v", r.Card)
	}
	for number := 2; number <= 20; number++ {
		must(t, wsjson.Write(t.Context(), socket, dragged(number)))
	}
	for number := 1; ; {
		var r reply
		switch must(t, wsjson.Read(t.Context(), socket, &r)); {
		case r.State != nil:
			number = r.State.Answered
		case r.Done != nil && number == 20:
			return
		case r.Done != nil && number > 1:
			t.Fatalf("edit %d was measured to its end", number)
		}
	}
}

func TestTwoTabsShowOneState(t *testing.T) {
	_, address := start(t, "etsi")
	one, other := dial(t, address+"measure"), dial(t, address+"measure")
	await(t, one, setting(1, "loop.length_km=2"), isCard)
	await(t, other, setting(1, "port.balance=600"), isCard)
	for r := (reply{}); r.State == nil || !strings.HasSuffix(r.State.Command, "--set loop.length_km=2 --set port.balance=600"); {
		must(t, wsjson.Read(t.Context(), one, &r))
	}
}

// A steady tone has no step in it when its circuit is changed for one that is 6 dB fainter.
func TestAChangeMakesNoClick(t *testing.T) {
	const rateHz, hz = 48000, 400
	s, _ := start(t, "local-call", "far.port.output_noise_dbmp=off", "network.delay_ms=200")
	m, out, tone := newMixer(rateHz), &packet{}, dsp.NewTone(hz, 0.1, rateHz)
	for _, padDB := range []int{0, 6} {
		s.session.apply(setting(0, fmt.Sprint("network.pad_db=", padDB)))
		now, _ := s.session.watch()
		stream, err := tuning{Route: 2}.at(now).connect(rateHz, 1)
		must(t, err)
		m.offer(&primed{Stream: stream})
		second := make([]float32, rateHz+123)
		tone.Add(second)
		must(t, m.pass(out, needs.Bytes(second)))
	}
	heard := needs.Floats(out.bytes)[rateHz/2:]
	before, after := slices.Max(heard[:rateHz/4]), slices.Max(heard[rateHz*6/10:][:rateHz/20])
	if math.Abs(dsp.AmplitudeDB(float64(before/after))-6) > 0.5 {
		t.Errorf("the tone went from %g to %g", before, after)
	}
	for i, x := range heard[1:] {
		if step := math.Abs(float64(x - heard[i])); step > 1.5*float64(before)*2*math.Pi*hz/rateHz {
			t.Fatalf("a step of %g at sample %d", step, i)
		}
	}
}

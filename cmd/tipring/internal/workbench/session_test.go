package workbench

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func open(tb testing.TB, o Options) *session {
	tb.Helper()
	s, err := newSession(o)
	must(tb, err)
	return s
}

func TestUndoAndRedoRetraceAnyEdits(t *testing.T) {
	edits := []edit{
		{Do: "reset"}, {Do: "discard", Key: "port.balance"}, {Do: "slide", Key: "port.balance", Slide: slide{0, "Ω", 330}},
	}
	for _, text := range []string{
		"port.balance=600", "port.balance=banana", "loop.coil=88mH", "loop.coil_spacing_km=1", "network=true", "network=false",
		"network.delay_ms=9", "canceller=true", "canceller=false", "loop.name=eia2", "loop.length_km=3",
	} {
		edits = append(edits, setting(0, text))
	}
	rapid.Check(t, func(r *rapid.T) {
		s := open(t, Options{Scenario: "etsi"})
		shown := func() string { return s.now.present.scenario.TOML() + strings.Join(s.now.step.Settings, "\n") }
		seen := []string{shown()}
		for _, e := range rapid.SliceOfN(rapid.SampledFrom(edits), 1, 6).Draw(r, "edits") {
			if s.apply(e); len(s.history.Past) == len(seen) {
				seen = append(seen, shown())
			}
		}
		for _, do := range []string{"undo", "redo"} {
			slices.Reverse(seen)
			for _, want := range seen {
				if shown() != want {
					r.Fatalf("%s has led to %v", do, s.now.step.Settings)
				}
				s.apply(edit{Do: do})
			}
		}
	})
}

func TestADragIsUndoneInOneStep(t *testing.T) {
	s := open(t, Options{Scenario: "etsi"})
	for i, gesture := range []string{"first", "first", "second", "second"} {
		s.apply(edit{Do: "slide", Key: "loop.length_km", Slide: slide{Number: float64(i)}, Gesture: gesture})
	}
	if s.apply(edit{Do: "undo"}); !slices.Equal(s.now.present.inForce, []string{"loop.length_km=1"}) || len(s.history.Past) != 1 {
		t.Errorf("the history is %+v", s.history)
	}
}

func TestWorkIsKeptForItsOwnCommandLine(t *testing.T) {
	o := Options{Scenario: "etsi", Folder: t.TempDir()}
	s := open(t, o)
	for _, e := range []edit{setting(0, "port.balance=600"), {Do: "pin"}, setting(0, "port.balance=900")} {
		s.apply(e)
	}
	s.store.writing.Wait()
	again := open(t, o).now
	if !slices.Equal(again.present.inForce, []string{"port.balance=900"}) || !slices.Equal(again.pinned.inForce, []string{"port.balance=600"}) || !again.canUndo {
		t.Errorf("a restart gives %+v", again)
	}
	if other := open(t, Options{Scenario: "etsi", Folder: o.Folder, Settings: []string{"port.balance=300"}}).now; len(other.present.inForce) > 0 {
		t.Errorf("another command line starts with %v", other.present.inForce)
	}

	const later = `{"version": 2}`
	must(t, os.WriteFile(s.store.path, []byte(later), 0o600))
	notice := open(t, o).now.notice
	if kept, _ := os.ReadFile(s.store.path + ".unread"); string(kept) != later || !strings.Contains(notice, ".unread") {
		t.Errorf("a later release's work is now %q, and the page says %q", kept, notice)
	}
	s = open(t, o)
	must(t, os.Mkdir(s.store.path, 0o700))
	s.apply(setting(0, "port.balance=600"))
	if s.store.writing.Wait(); s.store.trouble() == nil {
		t.Error("work that could not be written goes unmentioned")
	}
}

func TestEverySliderCanBeMovedToItsEnds(t *testing.T) {
	for name, blocks := range map[string]string{"voip-gateway": "", "fdm": "", "programmable": "hybrid", "transformer": "hybrid"} {
		files := open(t, Options{Scenario: name}).source.good
		for _, c := range controlsOf(files.alone) {
			for i, s := range c.Sliders {
				if blocks != "" && c.Block != blocks || c.Block == "far" {
					continue
				}
				if s.Least > s.Number || s.Most < s.Number || s.Least == s.Most || s.Step > 0 && (s.Most-s.Least)/s.Step > 250 {
					t.Errorf("%s: %s has the slider %+v", name, c.Key, s)
				}
				ends := []float64{s.Least, s.Most}
				if s.Step > 0 {
					ends = []float64{math.Ceil(s.Least/s.Step) * s.Step, math.Floor(s.Most/s.Step) * s.Step}
				}
				for _, end := range ends {
					value, err := slide{i, s.Unit, end}.on(files.scenario, c.Key)
					if err == nil {
						_, err = files.build([]string{c.Key + "=" + value})
					}
					if err != nil {
						t.Errorf("%s: %s=%s: %v", name, c.Key, value, err)
					}
				}
			}
		}
	}
}

package sweep

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, path, text string) { check(t, os.WriteFile(path, []byte(text), 0o644)) }

func get(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

func newSweep(t *testing.T, scenario string) *Sweep {
	s, err := New(Spec{Scenario: scenario, Only: []string{"q552.loss"}, Trials: 40, Vary: []string{"port.input_gain_error_db=-1..1"}})
	check(t, err)
	return s
}

// An age turns what this build writes into what an earlier one did.
type age struct {
	header func(*Header)
	trial  func(*Trial)
}

// earlier returns the first trials of a shard as a build with fewer keys wrote them.
func earlier(t *testing.T, s *Sweep, shard Shard, trials int, a age) string {
	h := s.header
	h.Shard, h.Build, h.Sources, h.TOML = shard, "", "", strings.Replace(h.TOML, "\ninput_delay_us", "\n#", 1)
	if a.header != nil {
		a.header(&h)
	}
	var err error
	h.ID, err = s.identity(h)
	check(t, err)
	var text strings.Builder
	check(t, json.NewEncoder(&text).Encode(h))
	for i := range trials {
		trial, err := s.Trial(shard.Index + i*shard.Count)
		check(t, err)
		if trial.Margins, trial.Values = trial.Margins[:len(h.Tests)], trial.Values[:len(h.Tests)]; a.trial != nil {
			a.trial(&trial)
		}
		check(t, writeLine(&text, trial))
	}
	return text.String()
}

func reopen(s *Sweep) (trials int, warning string, err error) {
	tally := NewTally(s.header)
	file, err := s.Resume("rows", Whole, tally)
	if err != nil {
		return 0, "", err
	}
	return tally.Len(), strings.Join(file.Warnings(), ""), file.Close()
}

var corrected = age{trial: func(t *Trial) { t.Values[0] += 0.05 }}

func TestAnEarlierBuildsFileResumesOrIsKeptWhole(t *testing.T) {
	s := newSweep(t, "etsi")
	for name, c := range map[string]struct {
		age
		evidence string
	}{
		"keys were added":  {},
		"another CPU":      {age: age{trial: func(t *Trial) { t.Values[0] += 0.005 }}},
		"a built-in moved": {age: age{header: func(h *Header) { h.TOML = strings.Replace(h.TOML, "slr_db = ", "slr_db = 1", 1) }}},
		"a reading moved":  {corrected, "q552.loss.in read"},
		"a limit moved":    {age{trial: func(t *Trial) { t.Margins[1]++ }}, "q552.loss.out read"},
		"a test was added": {age{header: func(h *Header) { h.Tests = h.Tests[:1] }}, "other tests"},
		"one octile moved": {age{trial: func(t *Trial) {
			if t.Octiles[0] == 4 {
				t.Values[0]++
			}
		}}, "q552.loss.in read"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			stored := earlier(t, s, Whole, 30, c.age)
			put(t, "rows", stored)
			put(t, "rows.stale", "from before")
			trials, warning, err := reopen(s)
			check(t, err)
			if c.evidence == "" {
				if trials != 30 || warning != "" || get("rows") != stored {
					t.Errorf("resumed %d trials: %s", trials, warning)
				}
				return
			}
			if trials != 0 || !strings.Contains(warning, c.evidence) || !strings.Contains(warning, "rows.stale2") {
				t.Errorf("resumed %d trials: %s", trials, warning)
			}
			if get("rows.stale2") != stored || get("rows.stale") != "from before" || strings.Count(get("rows"), "\n") != 1 || !strings.Contains(get("rows"), build()) {
				t.Error("the old trials are not kept apart, or the new file lacks its build")
			}
		})
	}
}

func TestAnEarlierBuildsFileMovesButIsRefusedIfItsInputsChange(t *testing.T) {
	const card, measured = "[port]\nbalance = \"file:z.s1p\"\n", "# Hz S RI R 600\n200 0.1 0\n400 0.1 0\n700 0.1 0\n1000 0.1 0\n2000 0.1 0\n3000 0.1 0\n4000 0.1 0\n"
	inNewFolder := func(card, measured string) *Sweep {
		t.Chdir(t.TempDir())
		put(t, "card.toml", card)
		put(t, "z.s1p", measured)
		return newSweep(t, "card.toml")
	}
	stored := earlier(t, inNewFolder(card, measured), Whole, 2, age{})
	for _, c := range []struct{ card, measured, refusal string }{
		{card, measured, ""},
		{card, strings.ReplaceAll(measured, "0.1", "0.2"), "a file that"},
		{card + "output_delay_us = 5", measured, "port.output_delay_us"},
		{card + "input_delay_us = 5", measured, "port.input_delay_us"}, // which the earlier build lacked
	} {
		s := inNewFolder(c.card, c.measured)
		put(t, "rows", stored)
		trials, _, err := reopen(s)
		if c.refusal == "" && trials != 2 || c.refusal != "" && (err == nil || !strings.Contains(err.Error(), c.refusal)) || get("rows") != stored {
			t.Errorf("want %q, got %d trials and %v", c.refusal, trials, err)
		}
	}
}

func TestMergeChecksShardsOfDifferentBuilds(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "card.toml", `base = "usa"`)
	s, paths := newSweep(t, "card.toml"), []string{"old", "new"}
	sameKeys := age{header: func(h *Header) { h.TOML = s.header.TOML }}
	put(t, "new", earlier(t, s, Shard{1, 2}, 20, age{header: func(h *Header) { h.TOML, h.Build = s.header.TOML, build() }}))
	merge := func(old age, want string) {
		t.Helper()
		put(t, "old", earlier(t, s, Shard{0, 2}, 20, old))
		if want == "cannot be checked" || want == "may be foreign" {
			check(t, os.Rename("card.toml", "away"))
			defer func() { check(t, os.Rename("away", "card.toml")) }()
		}
		for range 2 {
			slices.Reverse(paths)
			tally, err := Merge(paths)
			var got string
			if err != nil {
				got = err.Error()
			} else {
				got = strings.Join(tally.Warnings(), "")
			}
			if !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("%v: got %q, want %q", paths, got, want)
			}
		}
	}
	merge(age{}, "")
	merge(corrected, "run shard 0/2 again")
	merge(age{header: func(h *Header) { h.Tests = h.Tests[:1] }}, "other tests")
	merge(age{header: func(h *Header) { h.Seed++ }}, "its seed is")
	merge(sameKeys, "cannot be checked")
	merge(age{}, "may be foreign")
}

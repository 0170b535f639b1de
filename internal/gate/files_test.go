//go:build gate

package gate

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// documents are printed by one command, and printed again from the file by another.
var documents = []struct{ file, store, open string }{
	{"port.toml", "show usa --set loop.length_km=3 --set port.balance=800||50nF", "show port.toml"},
	{"call.toml", "show made.toml", "show call.toml"},
	{"terminal.toml", "show fdm", "show terminal.toml"},
	{"card.toml", "show card.cir --set port.part.Rs=470 --set port.nominal_impedance=600", "show card.toml"},
	{"port-limits.toml", "test c22 --print-limits", "test c22 --print-limits --limits port-limits.toml"},
	{"call-limits.toml", "test voip-gateway --print-limits", "test voip-gateway --print-limits --limits call-limits.toml"},
	{"terminal-limits.toml", "test fdm --print-limits", "test fdm --print-limits --limits terminal-limits.toml"},
	{"g122.toml", "plan g122 --show", "plan g122.toml --show"},
	{"g123.toml", "plan g123 --show", "plan g123.toml --show"},
}

const callWithSections = `base = "voip-gateway"
[[loop.section]]
cable = "0.4mm"
length_km = 1.2
[[loop.section]]
cable = "0.63mm"
length_km = 0.4
`

// The wide sweep may go stale. The others read q552.loss, which no correction should move.
const (
	builtinSweep = "sweep --vary port.input_gain_error_db=-1..1 --only q552.loss --trials 8 --jobs 1 --json"
	filesSweep   = "sweep port.toml --loops loops.csv --limits port-limits.toml --vary port.impedance=5% --only q552.loss --trials 8 --jobs 1 --json"
	cardSweep    = "sweep card.toml --vary port.part.Rd2=5% --only q552.loss --trials 8 --jobs 1 --json"
	shardedSweep = builtinSweep + " --seed 2"
	wideSweep    = "sweep c22 --vary loop.length_km=0..4 --only g122,g123 --trials 4 --jobs 1 --json"
	mergeShards  = "merge shard-0.jsonl shard-1.jsonl --json"
)

var halfSweeps = map[string]string{"half.jsonl": builtinSweep, "half-files.jsonl": filesSweep, "half-card.jsonl": cardSweep, "half-wide.jsonl": wideSweep}

func recordFiles(tipring program) {
	write("made.toml", callWithSections)
	defer os.Remove("made.toml")
	write("loops.csv", "length_km,cable,weight\n1,0.4mm,2\n3,0.5mm,1\n")
	write("card.cir", must(tipring("show transformer --netlist")))
	for _, d := range documents {
		write(d.file, must(tipring(d.store)))
	}
	write("results.json", must(tipring("test --set port.input_gain_error_db=0.1 --only q552.loss,q552.return-loss,g122,g123 --json")))
	for file, command := range halfSweeps {
		must(tipring(command + " --out " + file))
		lines := slices.Collect(strings.Lines(read(file)))
		half := 1 + len(lines)/2
		write(file, strings.Join(lines[:half], "")+lines[half][:20]) // as a kill leaves it
	}
	for i := range 2 {
		must(tipring(fmt.Sprintf("%s --shard %d/2 --out shard-%[2]d.jsonl", shardedSweep, i)))
	}
	write("merged.json", must(tipring(mergeShards)))
}

func checkDocuments(tipring program) (problems error) {
	for _, d := range documents {
		if !stored(d.file) {
			continue
		}
		text, err := tipring(d.open)
		if err != nil {
			problems = errors.Join(problems, err)
			continue
		}
		then, now := must(flatten(read(d.file))), must(flatten(text))
		for _, key := range slices.Sorted(maps.Keys(then)) {
			if now[key] != then[key] {
				problems = errors.Join(problems, fmt.Errorf("%s: %s was %s, and opens as %s", d.file, key, then[key], now[key]))
			}
		}
	}
	return problems
}

func checkComparison(tipring program) error {
	text, err := tipring("test --only q552.loss --compare results.json")
	if err == nil && !regexp.MustCompile(`q552.loss.in .* \+?0\.10 `).MatchString(text) {
		return fmt.Errorf("results.json: without its gain error, q552.loss.in should gain 0.10 dB:\n%s", text)
	}
	return err
}

func checkResumption(tipring program, file string) error {
	half := read(file)
	resumed, err := tipring(halfSweeps[file] + " --out " + file)
	if err != nil {
		return err
	}
	if kept, err := os.ReadFile(file + ".stale"); err == nil {
		if halfSweeps[file] != wideSweep || string(kept) != half {
			return fmt.Errorf("%s was not resumed, or not kept whole", file)
		}
	} else if !strings.HasPrefix(read(file), half[:strings.LastIndex(half, "\n")]) {
		return fmt.Errorf("%s has lost trials", file)
	}
	if got, want := verdicts(resumed), verdicts(must(tipring(halfSweeps[file]))); got != want {
		return fmt.Errorf("%s resumes to %s, and a new sweep gives %s", file, got, want)
	}
	return nil
}

// verdicts is the part of a summary that another CPU's rounding does not move.
func verdicts(summary string) string {
	return strings.Join(regexp.MustCompile(`"(trials|yield)": [\d.]+`).FindAllString(summary, -1), ", ")
}

func checkMerge(tipring program) (problems error) {
	text, err := tipring(mergeShards)
	if err != nil {
		return err
	}
	values := func(document string) (lines []string) {
		walk(document, "", func(path string, value any) {
			switch value.(type) {
			case float64:
				lines = append(lines, fmt.Sprintf("%s = %.6g", path, value))
			case string:
				lines = append(lines, fmt.Sprintf("%s = %s", path, value))
			}
		})
		return lines
	}
	now := values(text)
	for _, line := range values(read("merged.json")) {
		if !slices.Contains(now, line) {
			problems = errors.Join(problems, fmt.Errorf("the shards no longer merge to %s", line))
		}
	}
	return problems
}

// checkLateShard finishes with today's build a sweep that the release began.
func checkLateShard(tipring program) error {
	_, errSweep := tipring(shardedSweep + " --shard 1/2 --out late.jsonl")
	_, errMerge := tipring("merge shard-0.jsonl late.jsonl")
	return errors.Join(errSweep, errMerge)
}

func TestStoredFilesOpenWhole(t *testing.T) {
	eachRelease(t, func(t *testing.T, _ string) {
		expect(t, errors.Join(checkDocuments(today), checkComparison(today), checkMerge(today), checkLateShard(today)), "")
		for file := range halfSweeps {
			if stored(file) {
				expect(t, checkResumption(today, file), "")
			}
		}
	})
}

func TestAFileThatNoLongerOpensFails(t *testing.T) {
	eachRelease(t, func(t *testing.T, _ string) {
		expect(t, checkDocuments(altered(today, "at_seconds = 3", "at_seconds = 4")), "call.toml: event.1.at_seconds was 3")
		expect(t, checkMerge(altered(today, `"trials": 8`, `"trials": 4`)), "trials = 8")

		// To a build that has dropped a name, the stored one is as strange as these.
		spoil := func(file, from, to string) { write(file, strings.Replace(read(file), from, to, 1)) }
		spoil("port.toml", "\nlaw =", "\ncompanding =")
		expect(t, checkDocuments(today), "companding")
		spoil("results.json", `"tests"`, `"rows"`)
		expect(t, checkComparison(today), "results.json")
		spoil("half.jsonl", `"sweep":"`, `"sweep":"0`)
		expect(t, checkResumption(today, "half.jsonl"), "another sweep")
	})
}

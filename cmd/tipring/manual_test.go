package main

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/needs"
)

const repository = "../.."

var (
	fence    = regexp.MustCompile("(?s)```(sh|text|toml|csv)\n(.*?)```")
	link     = regexp.MustCompile(`\]\(([^)#]+)`)
	makeGoal = regexp.MustCompile("(?m)(?:^|`)make ([a-z0-9-]+)")
	mic      = regexp.MustCompile(`--mic (\S+)`)
)

func manualPages(t *testing.T) []string {
	pages, err := filepath.Glob(filepath.Join(repository, "docs", "*.md"))
	must(t, err)
	return append(pages, filepath.Join(repository, "README.md"))
}

// reader is a user who types the examples into a shell, in an empty folder.
type reader struct {
	t   *testing.T
	dir string
}

// enter runs one line, and returns what it prints. It may miss a limit, but not be refused.
func (r reader) enter(line string) string {
	r.t.Helper()
	line, _, _ = strings.Cut(strings.ReplaceAll(line, "go run ./cmd/tipring", "tipring"), "  #")
	words := strings.Fields(line)
	switch {
	case len(words) == 0 || slices.Contains([]string{"make", "go", "sbatch"}, words[0]):
		return "" // CI and make test-slurm run these
	case words[0] == "parallel":
		needs.Program(r.t, "parallel", "parallel")
	case words[0] == "sox":
		needs.Program(r.t, "sox", "sox")
		r.enter("tipring run --in pcm=speech --out line=- | sox -V1 -t wav - talk.flac")
	case words[1] == "answer":
		answering(r.t, r.dir, strings.Join(words[2:], " ")).stop()
		return ""
	case words[1] == "serve":
		serving(r.t, r.dir, slices.DeleteFunc(words[1:], func(word string) bool { return word == "--listen" || strings.Contains(word, ":") })...)
		return ""
	case words[1] == "play" && !slices.Contains(words, "--wav"):
		line = mic.ReplaceAllString(line, "--in $1=speech") + " --wav played.wav"
	}
	cmd := exec.CommandContext(r.t.Context(), needs.Program(r.t, "bash", "bash"), "-o", "pipefail", "-c", line)
	cmd.Dir, cmd.Env = r.dir, append(os.Environ(), "PARALLEL_HOME="+r.dir)
	out, err := cmd.CombinedOutput()
	if missed := cmd.ProcessState.ExitCode() == 1 && words[0] == "tipring"; err != nil && !missed {
		r.t.Errorf("%s: %v\n%s", line, err, out)
	}
	return string(out)
}

func (r reader) enterAll(lines string) (printed string) {
	for line := range strings.Lines(strings.ReplaceAll(lines, "\\\n", "")) {
		printed += r.enter(strings.TrimSpace(line))
	}
	return printed
}

func (r reader) save(name, text string) {
	must(r.t, os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o644))
}

func TestTheManualsExamplesWork(t *testing.T) {
	readers := map[string]string{"plan.md": "tipring plan example.toml", "reports.md": "tipring test --limits example.toml"}
	for _, page := range manualPages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			r := reader{t, t.TempDir()}
			r.enter("tipring loop --lengths 1 --touchstone phone.s1p")
			var printed string
			var searched bool
			for _, block := range fence.FindAllStringSubmatch(string(contents(t, page)), -1) {
				switch kind, text := block[1], block[2]; kind {
				case "sh":
					printed, searched = r.enterAll(text), searched || strings.Contains(text, "tipring tune")
				case "text":
					if searched && runtime.GOARCH != "amd64" {
						continue // other rounding may lead a search to another answer
					}
					for line := range strings.Lines(text) {
						// A canceller's decisions turn on its rounding, and the manual's figures are AVX-512's.
						if strings.HasPrefix(line, "g168.") && dsp.VectorPath() != "avx512" {
							line, _, _ = strings.Cut(line, "  -")
						}
						if !strings.Contains(printed, strings.TrimSpace(line)) {
							t.Errorf("it shows %q, but the command before prints\n%s", line, printed)
						}
					}
				case "csv":
					r.save("example.csv", text)
					r.enter("tipring balance --loops example.csv")
				case "toml":
					r.save("example.toml", text)
					r.enter(cmp.Or(readers[filepath.Base(page)], "tipring show example.toml"))
				}
			}
		})
	}
}

func TestEveryCommandHasAnExampleThatWorks(t *testing.T) {
	root := newRoot()
	for _, cmd := range append(root.Commands(), root) {
		t.Run(cmd.Name(), func(t *testing.T) {
			checkWidth(t, cmd.Long+"\n"+cmd.UsageString())
			t.Parallel()
			if !strings.Contains(cmd.Example, cmd.CommandPath()) {
				t.Fatal("no example")
			}
			r := reader{t, t.TempDir()}
			r.save("survey.csv", "length_km,weight\n1,3\n2.5,1\n")
			printed := r.enterAll(cmd.Example)
			if cmd.Name() != "show" && cmd != root { // which print TOML
				checkWidth(t, printed)
			}
		})
	}
}

func TestTheManualNamesWhatExists(t *testing.T) {
	var makefiles string
	for _, name := range []string{"Makefile", "bench/bench.mk", "contrib/slurm/slurm.mk"} {
		makefiles += string(contents(t, filepath.Join(repository, name)))
	}
	for _, page := range manualPages(t) {
		text := string(contents(t, page))
		for _, target := range link.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), target[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
		for _, goal := range makeGoal.FindAllStringSubmatch(text, -1) {
			if !strings.Contains(makefiles, "\n"+goal[1]+":") {
				t.Errorf("%s: there is no make %s", page, goal[1])
			}
		}
	}
}

//go:build gate

package gate

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const surfaceFile = "surface.txt" // a line for each command, alias, flag and JSON field

// jsonCommands between them print every field, even those that may be left out.
var jsonCommands = []string{
	"analyze echo.wav --sent sent.wav", "analyze tone.wav",
	"balance --lengths 0,2", "balance --lengths 1 --series E12",
	"list", "loop --lengths 0,2",
	"merge shard-0.jsonl shard-1.jsonl",
	"plan g122", "plan g123",
	"sweep --vary loop.length_km=0..4 --only g122 --trials 4",
	"test", "test voip-gateway --only call", "test --only q552.loss --set port.input_level_dbr=9",
	"test --only q552.loss --compare results.json",
	"tune --free port.output_gain_error_db=-1..1 --only q552.loss.out",
}

var (
	commandList = regexp.MustCompile(`(?m)^(?:\w+ )?Commands:\n((?:  .*\n)+)`)
	aliasList   = regexp.MustCompile(`(?m)^Aliases:\n(.*)`)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S)?`)
	jsonTag     = regexp.MustCompile("`json:\"(\\w+)")
)

// commands walks the help.
func commands(tipring program, path string) []string {
	help, name := must(tipring(path+" --help")), "tipring"+path
	lines := []string{name}
	if aliases := aliasList.FindStringSubmatch(help); aliases != nil {
		for alias := range strings.SplitSeq(aliases[1], ",") {
			lines = append(lines, name+" alias "+strings.TrimSpace(alias))
		}
	}
	_, flags, _ := strings.Cut(help, "\nFlags:")
	for _, flag := range flagLine.FindAllStringSubmatch(flags, -1) {
		for _, spelling := range strings.Fields(flag[1] + " " + flag[2]) {
			if flag[3] != "" {
				spelling += " VALUE"
			}
			lines = append(lines, name+" "+spelling)
		}
	}
	for _, list := range commandList.FindAllStringSubmatch(help, -1) {
		for line := range strings.Lines(list[1]) {
			lines = append(lines, commands(tipring, path+" "+strings.Fields(line)[0])...)
		}
	}
	return lines
}

// walk visits every value of a JSON document. The items of an array share a path.
func walk(document, path string, visit func(path string, value any)) {
	var descend func(path string, value any)
	descend = func(path string, value any) {
		visit(path, value)
		switch value := value.(type) {
		case map[string]any:
			for key, item := range value {
				descend(path+"."+key, item)
			}
		case []any:
			for _, item := range value {
				descend(path+"[]", item)
			}
		}
	}
	var value any
	must(0, json.Unmarshal([]byte(document), &value))
	descend(path, value)
}

// surface lists what a script may rely on. It runs among a baseline's files.
func surface(t *testing.T, tipring program, source string) []string {
	lines := commands(tipring, "")
	audio := t.TempDir() + "/"
	must(tipring("run --in line=noise:-20 --seconds 2 --out pcm=" + audio + "sent.wav"))
	must(tipring("run --in pcm=" + audio + "sent.wav --out pcm=" + audio + "echo.wav"))
	must(tipring("run --in line=tone:1020:-10 --seconds 2 --out pcm=" + audio + "tone.wav"))
	for _, command := range jsonCommands {
		command = regexp.MustCompile(`\w+\.wav`).ReplaceAllString(command, audio+"$0")
		walk(must(tipring(command+" --json")), "json "+strings.Fields(command)[0]+" ", func(path string, value any) {
			kind := map[string]string{"float64": "number", "string": "string", "bool": "boolean"}[fmt.Sprintf("%T", value)]
			lines = append(lines, strings.TrimSpace(path), strings.TrimSpace(path+" "+kind))
		})
	}
	// Listing sound cards needs one, so play's fields are read from its source.
	for _, pattern := range []string{"play*.go", "internal/playback/*.go"} {
		for _, path := range must(filepath.Glob(filepath.Join(source, "cmd/tipring", pattern))) {
			for _, tag := range jsonTag.FindAllStringSubmatch(read(path), -1) {
				lines = append(lines, "json play "+tag[1])
			}
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

func checkSurface(lines []string) (err error) {
	for line := range strings.Lines(read(surfaceFile)) {
		if line = strings.TrimSpace(line); !slices.Contains(lines, line) {
			err = errors.Join(err, fmt.Errorf("%s is gone", line))
		}
	}
	return err
}

func TestCommandsFlagsAndFieldsAreKept(t *testing.T) {
	eachRelease(t, func(t *testing.T, source string) {
		lines := surface(t, today, source)
		expect(t, checkSurface(lines), "")
		for _, line := range lines {
			command, ok := strings.CutSuffix(strings.TrimPrefix(line, "tipring "), " --json")
			if ok && !slices.ContainsFunc(lines, func(l string) bool { return strings.HasPrefix(l, "json "+command+" ") }) {
				t.Errorf("%s has --json; add it to jsonCommands", command)
			}
		}
	})
}

func TestALostFlagOrFieldFails(t *testing.T) {
	eachRelease(t, func(t *testing.T, source string) {
		outputs := map[string]string{}
		remembered := func(arguments string) (string, error) {
			key := regexp.MustCompile(`\S*/`).ReplaceAllString(arguments, "")
			if _, ok := outputs[key]; !ok {
				outputs[key] = must(today(arguments))
			}
			return outputs[key], nil
		}
		for _, change := range []struct{ from, to, broken string }{
			{"      --junit FILE", "", "tipring test --junit VALUE is gone"},
			{"  merge  ", "  list  ", "tipring merge is gone"},
			{`"yield_low"`, `"low"`, "json sweep .yield_low is gone"},
			{`"at_floor"`, `"floor"`, "at_floor is gone"},
			{`"seed": 1`, `"seed": "1"`, "json test .seed number is gone"},
			{`"seed":`, `"new": 1, "seed":`, ""},
			{"\nFlags:\n", "\nFlags:\n      --new   a flag\n", ""},
		} {
			expect(t, checkSurface(surface(t, altered(remembered, change.from, change.to), source)), change.broken)
		}
	})
}

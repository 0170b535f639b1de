package sweep

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// difference says how a stored sweep differs from s in what the user gave, or
// is empty. What a build brings (new keys, tests and built-in values) is left
// for staleness to judge.
func (s *Sweep) difference(stored Header) string {
	h := s.header
	if stored.ID == h.ID {
		return ""
	}
	sameArguments := stored.Seed == h.Seed && stored.Trials == h.Trials && slices.Equal(stored.Vary, h.Vary) && stored.sameCorners(h) &&
		(slices.Equal(stored.Only, h.Only) || slices.Equal(stored.Tests, h.Tests))
	if stored.Build == h.Build || !sameArguments {
		return stored.differsFrom(h)
	}
	if differingKey(stored.LimitsTOML, h.LimitsTOML) != "" {
		return "it has other limits"
	}
	stored.TOML = s.relocate(stored.TOML)
	if id, err := s.identity(stored); err != nil || id != stored.ID {
		return "its loops, or a file that they or its scenario name, differ"
	}
	if stored.Scenario == h.Scenario && stored.Sources == h.Sources && slices.Equal(stored.Settings, h.Settings) {
		return ""
	}
	text, err := reprint(stored.TOML)
	if err != nil {
		return "its scenario does not load: " + err.Error()
	}
	if key := differingKey(text, h.TOML); key != "" {
		return "its scenario has another " + key
	}
	return ""
}

func (h Header) sameCorners(other Header) bool {
	return slices.Equal(h.CornerValues, other.CornerValues) && slices.Equal(h.Markets, other.Markets)
}

func (h Header) differsFrom(other Header) string {
	switch {
	case h.Seed != other.Seed:
		return fmt.Sprintf("its seed is %d", h.Seed)
	case h.Trials != other.Trials:
		return fmt.Sprintf("it has %d trials", h.Trials)
	case !slices.Equal(h.Settings, other.Settings):
		return fmt.Sprintf("it sets %q", h.Settings)
	case !slices.Equal(h.Vary, other.Vary):
		return fmt.Sprintf("it varies %q", h.Vary)
	case !h.sameCorners(other):
		return fmt.Sprintf("its corners are %q", h.Corners)
	case h.LimitsTOML != other.LimitsTOML:
		return "it has other limits"
	case !slices.Equal(h.Tests, other.Tests):
		return "it has other tests"
	}
	return "its scenario, its loops or a file that they name differ"
}

// differingKey returns the first key whose value two documents do not share.
func differingKey(a, b string) string {
	x, errX := flatten(a)
	y, errY := flatten(b)
	if errX != nil || errY != nil {
		return "form"
	}
	for _, key := range slices.Concat(slices.Sorted(maps.Keys(x)), slices.Sorted(maps.Keys(y))) {
		if key != "description" && x[key] != y[key] {
			return key
		}
	}
	return ""
}

// flatten returns each value of a document, and each item of a list, quoted and by its key.
func flatten(text string) (map[string]string, error) {
	entries, err := keys.ParseTOML(text, keys.Place{})
	values := map[string]string{}
	for _, e := range slices.DeleteFunc(entries, func(e keys.Entry) bool { return e.IsTable }) {
		values[e.Name()] = strconv.Quote(fmt.Sprint(e.Value.Text, e.Value.List))
		for i, item := range e.Value.Items() {
			values[fmt.Sprint(e.Name(), ".", i+1)] = strconv.Quote(item.Text)
		}
	}
	return values, err
}

// relocate points a stored scenario's files at those that s reads for the same
// keys, since a sweep's folder may move.
func (s *Sweep) relocate(text string) string {
	then, _ := flatten(text)
	now, _ := flatten(s.header.TOML)
	for _, path := range s.base.Files() {
		absolute, err := filepath.Abs(path)
		for key, value := range now {
			if err == nil && strings.HasSuffix(value, absolute+`"`) && then[key] != "" && filepath.Base(then[key]) == filepath.Base(value) {
				text = strings.ReplaceAll(text, then[key], value)
			}
		}
	}
	return text
}

// reprint returns a stored scenario as this build prints it, with every key
// that has since been added at its default.
func reprint(text string) (string, error) {
	file, err := os.CreateTemp("", "tipring-*.toml")
	if err != nil {
		return "", err
	}
	defer os.Remove(file.Name())
	_, err = file.WriteString(text)
	if err := errors.Join(err, file.Close()); err != nil {
		return "", err
	}
	scenario, err := scenarios.Load(file.Name())
	if err != nil {
		return "", err
	}
	return scenario.TOML(), nil
}

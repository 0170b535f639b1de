// Package shell writes commands that a user can paste.
package shell

import (
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

var safe = regexp.MustCompile(`^[\w./+-][\w./+=,-]*$`)

// Quote returns a word that the shell passes on as it is.
func Quote(word string) string {
	switch {
	case safe.MatchString(word):
		return word
	case runtime.GOOS == "windows": // where a name cannot hold a double quote
		return `"` + word + `"`
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// Join returns a command line of the words.
func Join(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = Quote(word)
	}
	return strings.Join(quoted, " ")
}

// Test returns the command line that tests a scenario. It leaves out what is empty, and the usual seed.
func Test(scenario string, settings []string, limits string, only []string, seed uint64) string {
	if strings.HasPrefix(scenario, "-") {
		scenario = "./" + scenario
	}
	words := []string{"tipring", "test", scenario}
	for _, setting := range settings {
		words = append(words, "--set", setting)
	}
	if limits != "" {
		words = append(words, "--limits", limits)
	}
	if len(only) > 0 {
		words = append(words, "--only", strings.Join(only, ","))
	}
	if seed != 1 {
		words = append(words, "--seed", strconv.FormatUint(seed, 10))
	}
	return Join(words...)
}

// Corners returns what follows [Test] to ask for corners, with a space before it.
func Corners(values, markets []string) (flags string) {
	if len(markets) > 0 {
		flags = " " + Join("--markets", strings.Join(markets, ","))
	}
	for _, value := range values {
		flags += " " + Join("--corners", value)
	}
	return flags
}

// Package shell writes commands that a user can paste.
package shell

import (
	"regexp"
	"runtime"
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

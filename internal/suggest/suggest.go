// Package suggest finds the word that a user probably meant.
package suggest

import (
	"fmt"
	"slices"
	"strings"
)

// Nearest returns the candidate that is fewest edits from word, ignoring case.
// A candidate that starts with the word, as a key does whose unit was left
// off, counts as one edit away.
func Nearest(word string, candidates []string) string {
	const longest = 200 // bounds the work on a pasted file
	word = strings.ToLower(word[:min(len(word), longest)])
	best, bestDistance := "", 0
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		d := distance([]rune(word), []rune(lower))
		if strings.HasPrefix(lower, word) {
			d = min(d, 1)
		}
		if best == "" || d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// Near is [Nearest] if that is close enough to be what was meant, and otherwise "".
func Near(word string, candidates []string) string {
	nearest := Nearest(word, candidates)
	a, b := []rune(strings.ToLower(word)), []rune(strings.ToLower(nearest))
	if len(a) <= 2*len(b) && (strings.HasPrefix(string(b), string(a)) || distance(a, b) <= (max(len(a), len(b))+2)/3) {
		return nearest
	}
	return ""
}

// Holding returns the first candidate that holds the word, or else the one that is [Near].
func Holding(word string, candidates []string) string {
	if i := slices.IndexFunc(candidates, func(c string) bool { return strings.Contains(c, word) }); i >= 0 {
		return candidates[i]
	}
	return Near(word, candidates)
}

// Question is [Ask] for the word that is [Near].
func Question(word string, candidates []string) string { return Ask(Near(word, candidates)) }

// Ask asks, with a space after it, whether a word was meant. It is "" without one.
func Ask(meant string) string {
	if meant == "" {
		return ""
	}
	return fmt.Sprintf("did you mean %q? ", meant)
}

// distance counts the letters that are added, dropped or changed, and the pairs that are swapped.
func distance(a, b []rune) int {
	rows := make([][]int, len(a)+1)
	for i := range rows {
		rows[i] = make([]int, len(b)+1)
		for j := range rows[i] {
			d := i + j
			if i > 0 && j > 0 {
				d = min(rows[i-1][j], rows[i][j-1], rows[i-1][j-1]) + 1
				if a[i-1] == b[j-1] {
					d = min(d, rows[i-1][j-1])
				}
			}
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d = min(d, rows[i-2][j-2]+1)
			}
			rows[i][j] = d
		}
	}
	return rows[len(a)][len(b)]
}

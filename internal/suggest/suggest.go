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
	swapped := slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
	if len(a) <= 2*len(b) && (swapped || strings.HasPrefix(string(b), string(a)) || distance(a, b) <= (max(len(a), len(b))+2)/3) {
		return nearest
	}
	return ""
}

// Question asks, with a space after it, whether a [Near] word was meant. It is "" without one.
func Question(word string, candidates []string) string {
	if near := Near(word, candidates); near != "" {
		return fmt.Sprintf("did you mean %q? ", near)
	}
	return ""
}

// distance is Levenshtein's.
func distance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i, x := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j, y := range b {
			if x != y {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// Package rewrite finds where a value is written in a netlist or a scenario, so that
// it can be changed and nothing else. Its caller checks the outcome by reading it again.
package rewrite

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/notation"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// word is one of a netlist's, with where it starts.
type word struct {
	text string
	at   int
}

var (
	comment = regexp.MustCompile(`^\s*\*|;|\s\$|\s//`)
	words   = regexp.MustCompile(`\{[^}]*\}?|'[^']*'?|=|[^\s\p{Zs}=,(){]+`)
	unit    = regexp.MustCompile(`(?i)\d(?:[fpnuµμm]([fh])|(?:k|meg)?(ohms?|[\x{3a9}\x{2126}]))$`)
)

// statements returns those outside any subcircuit, each with the lines that continue it.
func statements(text string) (all [][]word) {
	at, depth, kept := 0, 0, false
	for line := range strings.Lines(text) {
		start := at
		at += len(line)
		if found := comment.FindStringIndex(line); found != nil {
			line = line[:found[0]]
		}
		continues := strings.HasPrefix(strings.TrimSpace(line), "+")
		if continues {
			line = strings.Replace(line, "+", " ", 1)
		}
		var statement []word
		for _, span := range words.FindAllStringIndex(line, -1) {
			statement = append(statement, word{line[span[0]:span[1]], start + span[0]})
		}
		switch {
		case len(statement) == 0:
		case continues && kept:
			all[len(all)-1] = append(all[len(all)-1], statement...)
		case !continues:
			switch strings.ToLower(statement[0].text) {
			case ".subckt", ".control":
				depth++
			case ".ends", ".endc":
				depth--
			case ".end":
				return all
			}
			if kept = depth == 0; kept {
				all = append(all, statement)
			}
		}
	}
	return all
}

func same(a, b string) bool { return slices.Equal(keys.SplitKey(a), keys.SplitKey(b)) }

// assigned returns the value of NAME=VALUE in a statement.
func assigned(statement []word, name string) (value word, found bool) {
	for i := 1; i+2 < len(statement); i++ {
		if same(statement[i].text, name) && statement[i+1].text == "=" {
			return statement[i+2], true
		}
	}
	return value, false
}

// Netlist returns the edit that gives a part or a parameter a value. Its error says why there is none.
func Netlist(text string, part netlist.Part) (textfile.Edit, error) {
	value := netlist.FormatValue(part.Value)
	instance, inner, isInner := strings.Cut(part.Name, ".")
	// A title may start like a part, and a later .param overrides an earlier one.
	for _, statement := range slices.Backward(statements(text)) {
		var old word
		var found bool
		switch first := statement[0].text; {
		case isInner && same(first, instance) && part.Param && !strings.Contains(inner, "."):
			if old, found = assigned(statement, inner); !found {
				last := statement[len(statement)-1]
				end := last.at + len(last.text)
				return textfile.Edit{From: end, To: end, Text: " " + inner + "=" + value}, nil
			}
		case part.Param && !isInner && strings.HasPrefix(strings.ToLower(first), ".para"):
			old, found = assigned(statement, part.Name)
		case !part.Param && same(first, part.Name):
			old, found = valueOf(statement)
		}
		if found {
			return replace(old, part.Value)
		}
	}
	if isInner {
		return textfile.Edit{}, errors.New("lies inside a subcircuit, which other parts may share; make it a parameter of that")
	}
	return textfile.Edit{}, errors.New("has no value in the netlist's own file; move it there")
}

// valueOf returns the word after a part's nodes that is its value.
func valueOf(statement []word) (value word, found bool) {
	kind := strings.ToUpper(statement[0].text[:1])
	for _, name := range []string{kind, "resistance", "capacitance", "inductance", "dc"} {
		if value, found = assigned(statement, name); found {
			return value, true
		}
	}
	first := cmp.Or(map[string]int{"E": 5, "G": 5, "F": 4, "H": 4}[kind], 3)
	for i := first; i < len(statement) && statement[i].text != "="; i++ {
		if strings.ContainsAny(statement[i].text[:1], "0123456789.+-{'") {
			return statement[i], true
		}
	}
	return value, false
}

func replace(old word, value float64) (textfile.Edit, error) {
	bare := strings.Trim(old.text, "{}' ")
	e := textfile.Edit{From: old.at + strings.Index(old.text, bare), Text: netlist.FormatValue(value)}
	e.To = e.From + len(bare)
	was, err := netlist.ParseValue(bare)
	switch m := unit.FindStringSubmatch(bare); {
	case err != nil && !errors.Is(err, notation.ErrBareM):
		return e, fmt.Errorf("is %.40s, which a number would cut off from what it follows; free that parameter", old.text)
	case was == value:
		e.Text = bare
	case m != nil && m[2] != "", m != nil && strings.ContainsAny(e.Text, "pnum"): // a bare F would be femto
		e.Text += m[1] + m[2]
	}
	return e, nil
}

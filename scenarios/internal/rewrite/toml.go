package rewrite

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// TOML returns the edits that give a scenario's file some settings. A key that it lacks
// goes beside the others of its table, or else in a new table at the end.
func TOML(text string, at keys.Place, settings []string) (edits []textfile.Edit, err error) {
	// The reader would make one byte of a no-break space's two.
	entries, err := keys.ParseTOML(strings.ReplaceAll(text, "\u00a0", "  "), at)
	if err != nil {
		return nil, err
	}
	var tables []string
	added := map[string]string{}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		key, written := keys.SplitKey(name), strings.Split(name, ".")
		if i := slices.IndexFunc(entries, func(e keys.Entry) bool { return e.Name() == strings.Join(key, ".") }); i >= 0 {
			e := entries[i]
			if e.IsTable || e.Value.IsList {
				return nil, e.At.Errorf(name, "is not one value here; write it as one")
			}
			if e.Value.Text != value {
				edits = append(edits, textfile.Edit{From: e.From, To: e.To, Text: literal(value, text[e.From:e.To])})
			}
			continue
		}
		// A part of a subcircuit is one key, with a dot in it.
		depth := len(key) - 1
		if i := slices.Index(key, "part"); i >= 0 {
			depth = i + 1
		}
		written = append(written[:depth:depth], keys.QuoteKey(strings.Join(written[depth:], ".")))
		if heading, end, found := home(text, entries, key[:depth]); found {
			line := strings.Join(written[heading:], ".") + " = " + literal(value, "") + "\n"
			edits = append(edits, textfile.Edit{From: end, To: end, Text: newLine(text, end) + line})
			continue
		}
		table := strings.Join(written[:depth], ".")
		if added[table] == "" {
			tables = append(tables, table)
		}
		added[table] += written[depth] + " = " + literal(value, "") + "\n"
	}
	for _, table := range tables {
		edits = append(edits, textfile.Edit{From: len(text), To: len(text), Text: fmt.Sprintf("%s\n[%s]\n%s", newLine(text, len(text)), table, added[table])})
	}
	return edits, nil
}

// home returns the end of the line of a table's heading or of its last value, and the depth of the heading above that.
func home(text string, entries []keys.Entry, table []string) (heading, end int, found bool) {
	depth := 0
	for _, e := range entries {
		if e.IsTable && e.To > 0 {
			depth = len(e.Key)
		}
		in := e.Key
		if !e.IsTable {
			in = in[:len(in)-1]
		}
		if slices.Equal(in, table) && e.To > 0 && !e.Value.IsList {
			line, _, _ := strings.Cut(text[e.To:], "\n")
			heading, end, found = depth, min(e.To+len(line)+1, len(text)), true
		}
	}
	return heading, end, found
}

func newLine(text string, at int) string {
	if at > 0 && text[at-1] != '\n' {
		return "\n"
	}
	return ""
}

// literal writes a value in the manner of the one that it replaces.
func literal(value, old string) string {
	_, err := strconv.ParseFloat(value, 64)
	switch {
	case strings.HasPrefix(old, "'"):
		return "'" + value + "'"
	case err != nil || strings.HasPrefix(old, `"`):
		return keys.Quote(value)
	}
	return value
}

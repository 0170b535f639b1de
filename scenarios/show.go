package scenarios

import (
	"fmt"
	"reflect"
	"strings"
)

// TOML returns the scenario in full, with a comment on every key. It loads
// again as the same scenario.
func (s *Scenario) TOML() string {
	var b strings.Builder
	fmt.Fprintf(&b, "version = %d\n", formatVersion)
	writeTable(&b, s.copy().root(), "")
	return b.String()
}

// hider is a table with keys that mean nothing in its present state.
type hider interface{ hides(key string) bool }

func writeTable(b *strings.Builder, table reflect.Value, prefix string) {
	var tables []field
	for _, f := range fields(table) {
		if h, ok := table.Addr().Interface().(hider); ok && h.hides(f.name) {
			continue
		}
		v, ok := f.value()
		if !ok {
			tables = append(tables, f)
			continue
		}
		fmt.Fprintf(b, "%-36s # %s\n", f.name+" = "+v.toml(), describe(f, v))
	}
	for _, f := range tables {
		name, doc := prefix+f.name, f.tags.Get("doc")
		switch {
		case f.Kind() == reflect.Slice:
			for i := range f.Len() {
				fmt.Fprintf(b, "\n# %s\n[[%s]]\n", doc, name)
				writeTable(b, f.Index(i), name+".")
			}
		case f.Kind() == reflect.Struct || !f.IsNil():
			fmt.Fprintf(b, "\n# %s\n[%s]\n", doc, name)
			writeTable(b, f.table(), name+".")
		}
	}
}

// describe returns a key's comment, with the words that it takes.
func describe(f field, v value) string {
	doc, words := f.tags.Get("doc"), f.tags.Get("of")
	if _, isChoice := v.(*word); isChoice && words != "" {
		return doc + ": " + strings.ReplaceAll(words, ",", ", ")
	}
	if words != "" {
		return fmt.Sprintf("%s; or %q", doc, words)
	}
	return doc
}

package keys

import (
	"fmt"
	"reflect"
	"strings"
)

// Hider is a table with keys that mean nothing in its present state.
type Hider interface{ Hides(key string) bool }

// Document returns a file that holds the table in full, with a comment on every key.
func Document(root reflect.Value) string {
	var b strings.Builder
	fmt.Fprintf(&b, "version = %d\n", Version)
	writeTable(&b, root, "")
	return b.String()
}

func writeTable(b *strings.Builder, table reflect.Value, prefix string) {
	var tables []Field
	for _, f := range Fields(table) {
		if h, ok := table.Addr().Interface().(Hider); ok && h.Hides(f.Name) {
			continue
		}
		v, ok := f.AsValue()
		if !ok {
			tables = append(tables, f)
			continue
		}
		fmt.Fprintf(b, "%-36s # %s\n", f.Name+" = "+v.TOML(), Describe(f, v))
	}
	for _, f := range tables {
		name, doc := prefix+f.Name, f.Tags.Get("doc")
		switch {
		case f.Kind() == reflect.Slice:
			for i := range f.Len() {
				fmt.Fprintf(b, "\n# %s\n[[%s]]\n", doc, name)
				writeTable(b, f.Index(i), name+".")
			}
		case f.Kind() == reflect.Map:
			if f.Len() > 0 {
				fmt.Fprintf(b, "\n# %s\n[%s]\n", doc, name)
				writeOpen(b, f.Value)
			}
		case f.Kind() == reflect.Struct || !f.IsNil():
			fmt.Fprintf(b, "\n# %s\n[%s]\n", doc, name)
			writeTable(b, f.Table(), name+".")
		}
	}
}

// Describe returns a key's comment, with the words that it takes.
func Describe(f Field, v Value) string {
	doc, words := f.Tags.Get("doc"), f.Tags.Get("of")
	if _, isChoice := v.(*Word); isChoice && words != "" {
		return doc + ": " + strings.ReplaceAll(words, ",", ", ")
	}
	if words != "" {
		return fmt.Sprintf("%s; or %q", doc, words)
	}
	return doc
}

// Present lists the keys that [Document] prints, but for those of open tables.
func Present(table reflect.Value, prefix string) (keys []string) {
	hider, _ := table.Addr().Interface().(Hider)
	for _, f := range Fields(table) {
		switch _, isValue := f.AsValue(); {
		case hider != nil && hider.Hides(f.Name), f.Kind() == reflect.Map:
		case isValue:
			keys = append(keys, prefix+f.Name)
		case f.Kind() == reflect.Slice:
			for i := range f.Len() {
				keys = append(keys, Present(f.Index(i), fmt.Sprintf("%s%s.%d.", prefix, f.Name, i+1))...)
			}
		case f.Kind() == reflect.Struct || !f.IsNil():
			keys = append(keys, Present(f.Table(), prefix+f.Name+".")...)
		}
	}
	return keys
}

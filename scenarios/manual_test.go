package scenarios

import (
	goflag "flag"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
)

var update = goflag.Bool("update", false, "rewrite the tables of keys in the manual")

func TestTheManualListsEveryKey(t *testing.T) {
	const path, marker = "../docs/scenarios.md", "-update -->\n"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	prose, _, _ := strings.Cut(string(page), marker)
	var b strings.Builder
	b.WriteString(prose + marker)
	documentTable(&b, field{Value: load(t, Default).root()}, "", map[reflect.Type]string{})
	if *update {
		err = os.WriteFile(path, []byte(b.String()), 0o644)
	} else if b.String() != string(page) {
		t.Errorf("%s is out of date; run this test with -update", path)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// documentTable writes a table's keys, or names the like table that it has written already.
func documentTable(b *strings.Builder, f field, name string, written map[reflect.Type]string) {
	heading, table := "["+name+"]", f.Value
	if f.Kind() == reflect.Slice {
		heading, table = "["+heading+"]", newTable(f.Type().Elem()).Elem()
	} else if f.Kind() == reflect.Pointer {
		table = f.table()
	}
	if name != "" {
		fmt.Fprintf(b, "\n### `%s`\n\n%s\n", heading, f.tags.Get("doc"))
		name += "."
	}
	if table.Type() == reflect.TypeFor[endKeys]() {
		return
	}
	var rows, defaults []string
	var tables []field
	for _, key := range fields(table) {
		v, ok := key.value()
		if !ok {
			tables = append(tables, key)
			continue
		}
		value := v.toml()
		if key.name == "description" {
			value = `""`
		}
		defaults = append(defaults, "`"+key.name+" = "+value+"`")
		rows = append(rows, fmt.Sprintf("| `%s` | `%s` | %s | %s |\n", key.name, strings.ReplaceAll(value, "|", `\|`),
			strings.Replace(key.tags.Get("range"), ",", " to ", 1), strings.ReplaceAll(describe(key, v), "|", `\|`)))
	}
	if like, ok := written[table.Type()]; ok {
		fmt.Fprintf(b, "It has the keys of `%s`, with %s.\n", like, strings.Join(defaults, ", "))
	} else if written[table.Type()] = heading; len(rows) > 0 {
		b.WriteString("\n| Key | Default | Range | Meaning |\n|---|---|---|---|\n" + strings.Join(rows, ""))
	}
	for _, inner := range tables {
		documentTable(b, inner, name+inner.name, written)
	}
}

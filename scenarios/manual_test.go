package scenarios

import (
	goflag "flag"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/tipring/tipring/scenarios/internal/keys"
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
	documentTable(&b, keys.Field{Value: load(t, Default).root()}, "", map[reflect.Type]string{})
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
func documentTable(b *strings.Builder, f keys.Field, name string, written map[reflect.Type]string) {
	heading, table := "["+name+"]", f.Value
	if f.Kind() == reflect.Slice {
		heading, table = "["+heading+"]", keys.NewTable(f.Type().Elem()).Elem()
	} else if f.Kind() == reflect.Pointer {
		table = f.Table()
	}
	if name != "" {
		fmt.Fprintf(b, "\n### `%s`\n\n%s\n", heading, f.Tags.Get("doc"))
		name += "."
	}
	if table.Kind() == reflect.Map || table.Type() == reflect.TypeFor[endKeys]() {
		return
	}
	var rows, defaults []string
	var tables []keys.Field
	for _, key := range keys.Fields(table) {
		v, ok := key.AsValue()
		if !ok {
			tables = append(tables, key)
			continue
		}
		value := v.TOML()
		if key.Name == "description" {
			value = `""`
		}
		defaults = append(defaults, "`"+key.Name+" = "+value+"`")
		rows = append(rows, fmt.Sprintf("| `%s` | `%s` | %s | %s |\n", key.Name, strings.ReplaceAll(value, "|", `\|`),
			strings.Replace(key.Tags.Get("range"), ",", " to ", 1), strings.ReplaceAll(keys.Describe(key, v), "|", `\|`)))
	}
	if like, ok := written[table.Type()]; ok {
		fmt.Fprintf(b, "It has the keys of `%s`, with %s.\n", like, strings.Join(defaults, ", "))
	} else if written[table.Type()] = heading; len(rows) > 0 {
		b.WriteString("\n| Key | Default | Range | Meaning |\n|---|---|---|---|\n" + strings.Join(rows, ""))
	}
	for _, inner := range tables {
		documentTable(b, inner, name+inner.Name, written)
	}
}

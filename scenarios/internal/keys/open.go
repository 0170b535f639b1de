package keys

import (
	"cmp"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// Speller is a value of an open table that knows how its name is best written,
// since keys are kept in lower case.
type Speller interface{ Spelling() string }

// openFields lists the keys of an open table, in alphabetical order.
func openFields(table reflect.Value) (all []Field) {
	for name, value := range table.Seq2() {
		all = append(all, Field{Name: name.String(), Value: value.Elem()})
	}
	slices.SortFunc(all, func(a, b Field) int { return cmp.Compare(a.Name, b.Name) })
	return all
}

// named returns a value of an open table, adding it if it is absent. The name may hold dots.
func (f Field) named(name string) Field {
	if f.IsNil() {
		f.Set(reflect.MakeMap(f.Type()))
	}
	key := reflect.ValueOf(name)
	if !f.MapIndex(key).IsValid() {
		f.SetMapIndex(key, reflect.New(f.Type().Elem().Elem()))
	}
	return Field{name, f.Tags, f.MapIndex(key).Elem()}
}

func (f Field) detachOpen() {
	shared := openFields(f.Value)
	f.SetZero()
	for _, value := range shared {
		f.named(value.Name).Set(value.Value)
	}
}

var bareKey = regexp.MustCompile(`^[\w-]+$`)

// QuoteKey writes one part of a key.
func QuoteKey(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return Quote(name)
}

func writeOpen(b *strings.Builder, table reflect.Value) {
	for _, f := range openFields(table) {
		v, _ := f.AsValue()
		if s, ok := v.(Speller); ok {
			f.Name = s.Spelling()
		}
		fmt.Fprintf(b, "%s = %s\n", QuoteKey(f.Name), v.TOML())
	}
}

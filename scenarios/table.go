package scenarios

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/internal/suggest"
)

// A scenario's tables are structs whose fields have a key tag. A field is a
// [value], a table, a pointer to a table that may be absent, or a list of
// tables. This file walks them, so a new key needs only its field.

// field is a key of a table, or an element of a list of tables.
type field struct {
	name string
	tags reflect.StructTag
	reflect.Value
}

func (f field) value() (value, bool) {
	v, ok := f.Addr().Interface().(value)
	return v, ok
}

// fields lists a table's keys, with those of the tables that it embeds.
func fields(table reflect.Value) []field {
	var all []field
	for _, f := range reflect.VisibleFields(table.Type()) {
		if name := f.Tag.Get("key"); name != "" {
			all = append(all, field{name, f.Tag, table.FieldByIndex(f.Index)})
		}
	}
	return all
}

// newTable returns a pointer to a table that holds its defaults.
func newTable(t reflect.Type) reflect.Value {
	table := reflect.New(t)
	for _, f := range fields(table.Elem()) {
		if v, ok := f.value(); ok {
			if text, has := f.tags.Lookup("default"); has && v.parse(literal{text: text}, f.tags, place{}) != nil {
				panic("scenarios: bad default for " + f.name)
			}
		} else if f.Kind() == reflect.Struct {
			f.Set(newTable(f.Type()).Elem())
		}
	}
	return table
}

// detach gives a table its own copy of every table that it points to.
func detach(table reflect.Value) {
	for _, f := range fields(table) {
		if _, ok := f.value(); ok {
			continue
		}
		switch {
		case f.Kind() == reflect.Struct:
			detach(f.Value)
		case f.Kind() == reflect.Slice:
			f.Set(reflect.AppendSlice(reflect.Zero(f.Type()), f.Value))
			for i := range f.Len() {
				detach(f.Index(i))
			}
		case !f.IsNil():
			own := reflect.New(f.Type().Elem())
			own.Elem().Set(f.Elem())
			f.Set(own)
			detach(own.Elem())
		}
	}
}

// find follows a key down from the root, and makes the tables on its way.
func find(root reflect.Value, key []string) (field, error) {
	f := field{Value: root}
	for depth, name := range key {
		if _, ok := f.value(); ok {
			return f, fmt.Errorf("%s is a value, not a table; write %s = …", strings.Join(key[:depth], "."), f.name)
		}
		if f.Kind() == reflect.Slice {
			var err error
			if f, err = f.element(name); err != nil {
				return f, err
			}
			continue
		}
		all := fields(f.table())
		i := slices.IndexFunc(all, func(f field) bool { return f.name == name })
		if i < 0 {
			return f, fmt.Errorf("unknown key; did you mean %s?", nearestKey(root.Type(), key[:depth+1], all))
		}
		f = all[i]
	}
	return f, nil
}

// table returns the field's table, making it if it is absent.
func (f field) table() reflect.Value {
	if f.Kind() == reflect.Pointer && f.IsNil() {
		f.Set(newTable(f.Type().Elem()))
	}
	return reflect.Indirect(f.Value)
}

// element returns a table of a list by its number. One past the end adds a table.
func (f field) element(number string) (field, error) {
	n, err := strconv.Atoi(number)
	if err != nil || n < 1 || n > f.Len()+1 {
		return f, fmt.Errorf("%s is a list of %d; write [[…%[1]s]] in a file, or number it from 1, as in %[1]s.1", f.name, f.Len())
	}
	if most, _ := strconv.Atoi(f.tags.Get("most")); n > most {
		return f, fmt.Errorf("past the limit of %d; remove some", most)
	}
	if n > f.Len() {
		f.Set(reflect.Append(f.Value, newTable(f.Type().Elem()).Elem()))
	}
	return field{name: number, Value: f.Index(n - 1)}, nil
}

// assign carries out a setting.
func (f field) assign(e entry) error {
	v, isValue := f.value()
	var present flag
	switch {
	case isValue && !e.isTable:
		return v.parse(e.value, f.tags, e.at)
	case isValue:
		return fmt.Errorf("is a value, not a table; write %s = …", f.name)
	case f.Kind() == reflect.Slice && e.value.isList && len(e.value.list) == 0:
		f.SetZero()
	case f.Kind() == reflect.Slice:
		return fmt.Errorf("is a list of tables; write [[%s]] above each", e.name())
	case e.isTable:
		f.table()
	case f.Kind() != reflect.Pointer:
		return fmt.Errorf("is a table; set one of its keys, such as %s.%s", e.name(), fields(f.Value)[0].name)
	case present.parse(e.value, "", e.at) != nil:
		return errors.New("is a table; set one of its keys, or set it on or off")
	case bool(present):
		f.table()
	default:
		f.SetZero()
	}
	return nil
}

// nearestKey prefers a key of the very name in another table to a misspelling.
func nearestKey(root reflect.Type, key []string, siblings []field) string {
	name := key[len(key)-1]
	var elsewhere, names []string
	for _, known := range allKeys(root, "") {
		if strings.HasSuffix("."+known, "."+name) {
			elsewhere = append(elsewhere, known)
		}
	}
	if len(elsewhere) > 0 {
		return suggest.Nearest(strings.Join(key, "."), elsewhere)
	}
	for _, f := range siblings {
		names = append(names, f.name)
	}
	return strings.Join(append(slices.Clone(key[:len(key)-1]), suggest.Nearest(name, names)), ".")
}

// allKeys lists every value's key that a table can have, with 1 for an element.
func allKeys(table reflect.Type, prefix string) []string {
	var keys []string
	for _, f := range fields(reflect.New(table).Elem()) {
		_, isValue := f.value()
		switch {
		case isValue:
			keys = append(keys, prefix+f.name)
		case f.Kind() == reflect.Slice:
			keys = append(keys, allKeys(f.Type().Elem(), prefix+f.name+".1.")...)
		default:
			keys = append(keys, allKeys(f.table().Type(), prefix+f.name+".")...)
		}
	}
	return keys
}

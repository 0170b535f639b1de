package keys

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tipring/tipring/internal/suggest"
)

// Field is a key of a table, or an element of a list of tables.
type Field struct {
	Name string
	Tags reflect.StructTag
	reflect.Value
}

// AsValue returns the field if it is a value, and not a table.
func (f Field) AsValue() (Value, bool) {
	v, ok := f.Addr().Interface().(Value)
	return v, ok
}

// Fields lists a table's keys, with those of the tables that it embeds.
func Fields(table reflect.Value) []Field {
	if table.Kind() == reflect.Map {
		return openFields(table)
	}
	keyed := keyedFields(table.Type())
	all := make([]Field, len(keyed))
	for i, f := range keyed {
		all[i] = Field{f.Name, f.Tag, table.FieldByIndex(f.Index)}
	}
	return all
}

var keyedOfType sync.Map

// keyedFields are named by their keys. Every setting copies a whole scenario, so each type is read only once.
func keyedFields(table reflect.Type) (keyed []reflect.StructField) {
	if known, ok := keyedOfType.Load(table); ok {
		return known.([]reflect.StructField)
	}
	for _, f := range reflect.VisibleFields(table) {
		if f.Name = f.Tag.Get("key"); f.Name != "" {
			keyed = append(keyed, f)
		}
	}
	keyedOfType.Store(table, keyed)
	return keyed
}

// NewTable returns a pointer to a table that holds its defaults.
func NewTable(t reflect.Type) reflect.Value {
	table := reflect.New(t)
	for _, f := range Fields(table.Elem()) {
		if v, ok := f.AsValue(); ok {
			if text, has := f.Tags.Lookup("default"); has && v.Parse(Literal{Text: text}, f.Tags, Place{}) != nil {
				panic("keys: bad default for " + f.Name)
			}
		} else if f.Kind() == reflect.Struct {
			f.Set(NewTable(f.Type()).Elem())
		}
	}
	return table
}

// Detach gives a table its own copy of every table that it points to.
func Detach(table reflect.Value) {
	for _, f := range Fields(table) {
		if _, ok := f.AsValue(); ok {
			continue
		}
		switch {
		case f.Kind() == reflect.Struct:
			Detach(f.Value)
		case f.Kind() == reflect.Map:
			f.detachOpen()
		case f.Kind() == reflect.Slice:
			f.Set(reflect.AppendSlice(reflect.Zero(f.Type()), f.Value))
			for i := range f.Len() {
				Detach(f.Index(i))
			}
		case !f.IsNil():
			own := reflect.New(f.Type().Elem())
			own.Elem().Set(f.Elem())
			f.Set(own)
			Detach(own.Elem())
		}
	}
}

// Find follows a key down from the root, and makes the tables on its way.
func Find(root reflect.Value, key []string) (Field, error) {
	f := Field{Value: root}
	for depth, name := range key {
		if _, ok := f.AsValue(); ok {
			return f, fmt.Errorf("%s is a value, not a table; write %s = …", strings.Join(key[:depth], "."), f.Name)
		}
		if f.Kind() == reflect.Map {
			return f.named(strings.Join(key[depth:], ".")), nil
		}
		if f.Kind() == reflect.Slice {
			var err error
			if f, err = f.element(name); err != nil {
				return f, err
			}
			continue
		}
		all := Fields(f.Table())
		i := slices.IndexFunc(all, func(f Field) bool { return f.Name == name })
		if i < 0 {
			return f, fmt.Errorf("unknown key; %s", keyAdvice(root.Type(), key[:depth+1], all))
		}
		f = all[i]
	}
	return f, nil
}

// Table returns the field's table, making it if it is absent.
func (f Field) Table() reflect.Value {
	if f.Kind() == reflect.Pointer && f.IsNil() {
		f.Set(NewTable(f.Type().Elem()))
	}
	return reflect.Indirect(f.Value)
}

// element returns a table of a list by its number. One past the end adds a table.
func (f Field) element(number string) (Field, error) {
	n, err := strconv.Atoi(number)
	if err != nil || n < 1 || n > f.Len()+1 {
		return f, fmt.Errorf("%s is a list of %d; write [[…%[1]s]] in a file, or number it from 1, as in %[1]s.1", f.Name, f.Len())
	}
	if most, _ := strconv.Atoi(f.Tags.Get("most")); n > most {
		return f, fmt.Errorf("past the limit of %d; remove some", most)
	}
	if n > f.Len() {
		f.Set(reflect.Append(f.Value, NewTable(f.Type().Elem()).Elem()))
	}
	return Field{Name: number, Value: f.Index(n - 1)}, nil
}

// Assign carries out a setting.
func (f Field) Assign(e Entry) error {
	v, isValue := f.AsValue()
	var present Flag
	switch {
	case isValue && !e.IsTable:
		return v.Parse(e.Value, f.Tags, e.At)
	case isValue:
		return fmt.Errorf("is a value, not a table; write %s = …", f.Name)
	case f.Kind() == reflect.Slice && e.Value.IsList && len(e.Value.List) == 0:
		f.SetZero()
	case f.Kind() == reflect.Slice:
		return fmt.Errorf("is a list of tables; write [[%s]] above each", e.Name())
	case e.IsTable:
		f.Table()
	case f.Kind() == reflect.Map:
		return fmt.Errorf("is a table; set one of its keys, as in %s.NAME", e.Name())
	case f.Kind() != reflect.Pointer:
		return fmt.Errorf("is a table; set one of its keys, such as %s.%s", e.Name(), Fields(f.Value)[0].Name)
	case present.Parse(e.Value, "", e.At) != nil:
		return errors.New("is a table; set one of its keys, or set it on or off")
	case bool(present):
		f.Table()
	default:
		f.SetZero()
	}
	return nil
}

// keyAdvice prefers a key of the very name in another table to a misspelling.
func keyAdvice(root reflect.Type, key []string, siblings []Field) string {
	name := key[len(key)-1]
	var elsewhere, names []string
	open := ""
	for _, known := range AllKeys(root, "") {
		if table, isOpen := strings.CutSuffix(known, "*"); isOpen && open == "" && len(key) == 1 {
			open = ", and names of your own go in " + table + "NAME"
		}
		if strings.HasSuffix("."+known, "."+name) {
			elsewhere = append(elsewhere, known)
		}
	}
	if len(elsewhere) > 0 {
		return "did you mean " + suggest.Nearest(strings.Join(key, "."), elsewhere) + "?"
	}
	for _, f := range siblings {
		names = append(names, f.Name)
	}
	near := suggest.Near(name, names)
	if near == "" {
		return "the keys here are " + strings.Join(names, ", ") + open
	}
	return "did you mean " + strings.Join(append(slices.Clone(key[:len(key)-1]), near), ".") + "?"
}

// AllKeys lists every value's key that a table can have, with 1 for an element
// and * for the names of an open table.
func AllKeys(table reflect.Type, prefix string) []string {
	var keys []string
	for _, f := range Fields(reflect.New(table).Elem()) {
		_, isValue := f.AsValue()
		switch {
		case isValue:
			keys = append(keys, prefix+f.Name)
		case f.Kind() == reflect.Map:
			keys = append(keys, prefix+f.Name+".*")
		case f.Kind() == reflect.Slice:
			keys = append(keys, AllKeys(f.Type().Elem(), prefix+f.Name+".1.")...)
		default:
			keys = append(keys, AllKeys(f.Table().Type(), prefix+f.Name+".")...)
		}
	}
	return keys
}

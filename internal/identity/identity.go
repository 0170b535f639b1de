// Package identity gives a value a key that only an equal value has, for caches.
// It reads every field, so that one which is added later cannot be forgotten.
package identity

import (
	"encoding/binary"
	"math"
	"reflect"
	"strings"
	"sync/atomic"
)

// Key is all of a value, written out. Keys of different types must not be mixed.
type Key string

// Serial stands for the whole of an immutable struct whose first field it is.
type Serial uint64

var serials atomic.Uint64

// NewSerial returns one that nothing else has.
func NewSerial() Serial { return Serial(serials.Add(1)) }

// Of returns the key of a value, which must hold no cycle. It is empty if the value
// has no identity: if it holds a function, a map or an interface that another
// module implements, whose behaviour cannot be told from outside.
func Of[T any](value *T) Key {
	key, _ := appendValue(make([]byte, 0, 1024), reflect.ValueOf(value).Elem())
	return Key(key)
}

var module = strings.TrimSuffix(reflect.TypeFor[Key]().PkgPath(), "internal/identity")

func appendValue(key []byte, v reflect.Value) (_ []byte, ok bool) {
	switch kind := v.Kind(); {
	case v.CanFloat():
		return appendFloat(key, v.Float()), true
	case v.CanComplex():
		return appendFloat(appendFloat(key, real(v.Complex())), imag(v.Complex())), true
	case v.CanInt():
		return binary.AppendVarint(key, v.Int()), true
	case v.CanUint():
		return binary.AppendUvarint(key, v.Uint()), true
	case kind == reflect.Struct:
		if n := v.NumField(); n == 0 || v.Field(0).Type() != reflect.TypeFor[Serial]() {
			return appendEach(key, n, v.Field)
		}
		return appendValue(key, v.Field(0))
	case kind == reflect.Slice || kind == reflect.Array || kind == reflect.String:
		return appendEach(binary.AppendUvarint(key, uint64(v.Len())), v.Len(), v.Index)
	case v.IsZero():
		return append(key, 0), true
	case kind == reflect.Bool:
		return append(key, 1), true
	case kind == reflect.Pointer:
		return appendValue(append(key, 1), v.Elem())
	case kind == reflect.Interface:
		t := v.Elem().Type()
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if strings.HasPrefix(t.PkgPath(), module) {
			return appendValue(append(append(key, t.PkgPath()+" "+v.Elem().Type().String()...), 0), v.Elem())
		}
	}
	return nil, false
}

func appendEach(key []byte, n int, part func(int) reflect.Value) (_ []byte, ok bool) {
	for i := range n {
		if key, ok = appendValue(key, part(i)); !ok {
			return nil, false
		}
	}
	return key, true
}

func appendFloat(key []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
}

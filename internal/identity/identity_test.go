package identity

import (
	"fmt"
	"math"
	"testing"
	"time"
)

type sample struct {
	on     bool
	x      float64
	a, b   []complex128
	name   string
	next   *sample
	rule   func()
	plugin fmt.Stringer
}

type ours int

func (ours) String() string { return "" }

type opaque struct {
	serial Serial
	rule   func()
}

func (*opaque) String() string { return "" }

func TestOnlyEqualValuesShareAKey(t *testing.T) {
	first, second := &opaque{NewSerial(), t.Fail}, &opaque{NewSerial(), t.Fail}
	samples := func() []sample {
		return []sample{
			{}, {on: true}, {x: 1}, {x: math.Nextafter(1, 2)}, {x: math.NaN()}, {a: []complex128{1}}, {b: []complex128{1}}, {b: []complex128{1i}},
			{name: "a"}, {name: "b"}, {next: &sample{}}, {next: &sample{x: 1}}, {plugin: ours(0)}, {plugin: ours(1)}, {plugin: first}, {plugin: second},
		}
	}
	for i, a := range samples() {
		for k, b := range samples() {
			if Of(&a) == "" || (Of(&a) == Of(&b)) != (i == k) {
				t.Errorf("%+v has the key %q, and %+v %q", a, Of(&a), b, Of(&b))
			}
		}
	}
}

func TestWhatCannotBeReadHasNoKey(t *testing.T) {
	for _, s := range []sample{{rule: t.Fail}, {next: &sample{rule: t.Fail}}, {plugin: time.Second}} {
		if key := Of(&s); key != "" {
			t.Errorf("%+v has the key %q", s, key)
		}
	}
}

package scenarios

import (
	"fmt"
	"reflect"
	"testing"
)

// spoil changes every number that can be reached through a slice or a pointer.
func spoil(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		spoil(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			spoil(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			spoil(v.Field(i))
		}
	default:
		if v.CanSet() && v.Kind() != reflect.Func {
			v.SetZero()
		}
	}
}

func TestWhatAScenarioGivesIsTheCallersOwn(t *testing.T) {
	s := load(t, "carrier", "loop.length_km=2", "noise.recording=testdata/noise.al", `event=[{at_seconds=1, set="loop.length_km=3"}]`)
	state := func() string {
		call, _ := s.Call()
		text := fmt.Sprint(call.Near, call.Far, call.Network.Leg.In, s.device.Points(), reflect.ValueOf(s.Device()).FieldByName("Near"))
		for _, test := range s.Tests() {
			text += fmt.Sprint(test.Mask)
		}
		return text
	}
	before := state()
	call, _ := s.Call()
	for _, given := range []reflect.Value{reflect.ValueOf(s.Near()), reflect.ValueOf(call), reflect.ValueOf(s.Device()), reflect.ValueOf(s.Tests())} {
		if spoil(given); state() != before {
			t.Fatalf("changing a %v changed the scenario", given.Type())
		}
	}
}

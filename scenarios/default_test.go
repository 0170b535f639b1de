package scenarios_test

import (
	"reflect"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/scenarios"
)

func TestChannelDefaultIsETSI(t *testing.T) {
	s, err := scenarios.Load("etsi")
	if err != nil {
		t.Fatal(err)
	}
	if got, want := channel.Default(), s.Near(); !reflect.DeepEqual(got, want) {
		t.Errorf("channel.Default() is\n%+v\nbut etsi builds\n%+v", got, want)
	}
}

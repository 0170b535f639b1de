package scenarios

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

func TestEachCornerReadsAsItsOwnTest(t *testing.T) {
	only := []string{"q552.return-loss", "q552.loss", "q552.tbrl"}
	s := load(t, "electronic", `corner.Hot-Rb.set=["port.part.Rb2=60k"]`, "corner.as_drawn.set=[]")
	corners, _, err := s.Corners(CornerSpec{Markets: []string{"etsi", "BT"}, Values: []string{"port.part.Rd1=10%"}})
	if err != nil || len(corners) != 8 || !strings.HasPrefix(corners[2].Name, "Hot-Rb, bt, port.part.Rd1=") {
		t.Fatal(corners.Names(), err)
	}
	got := map[string][]measure.Result{}
	_, err = corners.Run(t.Context(), s, func(all []measure.Test) []measure.Test {
		all, _ = measure.Only(all, only)
		return all
	}, 1, func(r measure.Result) error {
		name := r.Corner
		r.Corner = ""
		got[name] = append(got[name], r)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range corners {
		if want := results(t, load(t, "electronic", c.Settings...), only...); !reflect.DeepEqual(got[c.Name], want) {
			t.Errorf("%s reads otherwise than %q", c.Name, c.Settings)
		}
	}
	if bt := got[corners[2].Name][0]; !slices.Equal(bt.Mask.Min, results(t, load(t, "bt"), only[0])[0].Mask.Min) {
		t.Error("bt is not held to BT's limits")
	}
}

func TestAMarketLeavesTheIdealHybridAsItIs(t *testing.T) {
	corners, _, err := load(t, Default).Corners(CornerSpec{Markets: []string{"usa"}})
	if err != nil {
		t.Fatal(err)
	}
	if port := corners[0].in.Near().Port; port.Impedance().String() != "270 + 750 || 150nF" || port.Nominal.String() != "900 + 2.16uF" {
		t.Errorf("%v against %v", port.Impedance(), port.Nominal)
	}
}

func TestCornersThatCannotBe(t *testing.T) {
	many := "loop.length_km=0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16"
	for want, spec := range map[string]CornerSpec{
		"is no market":        {Markets: []string{"mars"}},
		"given twice":         {Markets: []string{"bt", "bt"}},
		"sets port.nominal":   {Markets: []string{"bt"}, Values: []string{"port.nominal_impedance=600,900"}},
		"contradicts --set":   {Values: []string{"port.law=a,mu"}},
		"has no schematic":    {Values: []string{"port.schematic.dc_load_ohms=200,2000"}},
		"matches no key":      {Values: []string{"port.z*=1,2"}},
		"limit of 256":        {Values: []string{many, strings.Replace(many, "loop.length_km", "telephone.slr_db", 1)}},
		"corner loop.length_": {Values: []string{"loop.length_km=1,-1"}},
		"write KEY=A,B":       {Values: []string{"loop.length_km"}},
	} {
		if _, _, err := load(t, Default, "port.law=mu").Corners(spec); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestATestThatCannotBeMadeIsARowAndNoPass(t *testing.T) {
	s := load(t, Default)
	failing := func(mask measure.Mask, err error) measure.Test {
		return measure.Test{ID: "own", Mask: mask, Measure: func(b *measure.Bench) []measure.Point {
			b.Fail(err)
			return nil
		}}
	}
	limited := measure.Mask{Grade: measure.User, Min: measure.Flat(0)}
	var rows []string
	note := func(r measure.Result) error {
		rows = append(rows, fmt.Sprintf("%v %.17s", r.Pass, r.NotShown))
		return nil
	}
	tests := []measure.Test{failing(limited, measure.NotShownError{Why: "not simulated"}), failing(measure.Mask{}, dsp.ErrRinging), s.Tests()[0]}
	if _, err := s.Run(tests, 1, note); err != nil || !slices.Equal(rows, []string{"false not simulated", "true the network rings", "true "}) {
		t.Errorf("%q, %v", rows, err)
	}
	stopped := errors.Join(measure.ErrNotShown, context.Canceled)
	if _, err := s.Run([]measure.Test{failing(limited, stopped)}, 1, note); !errors.Is(err, context.Canceled) {
		t.Errorf("an interruption became a row: %v", err)
	}
}

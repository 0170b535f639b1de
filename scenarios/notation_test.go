package scenarios

import (
	"errors"
	"strings"
	"testing"
)

func TestABareMKeepsItsMeaningAndWarns(t *testing.T) {
	inFolder(t, "card.toml", "description = '1M'\n[loop]\nlength_km = '500M'\ntermination = '600 || 2M2'\n", "loops.csv", "length_km\n1\n500 M\n600 M\n")
	s := load(t, "card.toml")
	if loop := s.Near().Loop; loop.PathKm() != 0.5 || loop.Termination.String() != "600 || 2200000" {
		t.Errorf("%g km into %v", loop.PathKm(), loop.Termination)
	}
	_, ofLoops, loopsErr := ReadLoops("loops.csv")
	plan, planErr := LoadPlan(DefaultPlan, "part.2.length_km=900M")
	if err := errors.Join(loopsErr, planErr); err != nil {
		t.Fatal(err)
	}
	got := strings.Join(append(append(s.Warnings(), ofLoops...), plan.Warnings()...), "\n")
	for _, want := range []string{"card.toml:3: loop.length_km", "as 500m;", "as 2.2Meg;", "loops.csv:3:", "as 900m;"} {
		if !strings.Contains(got, want) || strings.Count(got, "a bare M") != 4 {
			t.Errorf("no %q, or not four warnings, in\n%s", want, got)
		}
	}
	if mended := load(t, "card.toml", "loop.length_km=500m", "loop.termination=600 || 2.2Meg"); len(mended.Warnings()) > 0 {
		t.Error(mended.Warnings())
	}
}

func TestAKeysFaultHasItsPlaceAsFields(t *testing.T) {
	inFolder(t, "card.toml", "[port]\nbalance = '1e99'\n")
	_, inFile := Load("card.toml")
	_, inSetting := Load(Default, "loop.length_km=-1")
	for err, want := range map[error]KeyError{inFile: {File: "card.toml", Line: 2, Key: "port.balance"}, inSetting: {Key: "loop.length_km"}} {
		if e, ok := errors.AsType[*KeyError](err); !ok || (KeyError{File: e.File, Line: e.Line, Key: e.Key}) != want {
			t.Errorf("%v is not at %+v", err, want)
		}
	}
}

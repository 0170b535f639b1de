package scenarios

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func readLoopsText(t *testing.T, text string) ([]Variant, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "loops.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	loops, _, err := ReadLoops(path)
	return loops, err
}

func TestARowOfLoopsReplacesTheScenariosLoop(t *testing.T) {
	loops, err := readLoopsText(t, "Site,Length (kft),Gauge,Telephone,Loading,Count\nA,9,26awg,600,h88,3\nB,1,,,,0\n")
	if err != nil || len(loops) != 1 || loops[0].Weight != 3 {
		t.Fatal(loops, err)
	}
	got, err := load(t, Default, "loop.ohms_per_km=1", "loop.section.1.length_km=2").WithVariant(loops[0])
	if err != nil {
		t.Fatal(err)
	}
	want := load(t, Default, "loop.length_km=2.7432", "loop.cable=26awg", "loop.termination=600", "loop.loading=H88")
	if !reflect.DeepEqual(got.Near().Loop, want.Near().Loop) {
		t.Errorf("got %+v, want %+v", got.Near().Loop, want.Near().Loop)
	}
}

func TestBadLoopsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"cable\n0.5mm\n":            "no column length_km",
		"length (furlongs)\n1\n":    "unknown unit",
		"length_km,weight\n1,-1\n":  "loops.csv:2: weight",
		"length_km,weight\n1,0\n":   "every weight is 0",
		"length_km,weight\nfar,1\n": "loops.csv:2: length_km",
	} {
		if _, err := readLoopsText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

package scenarios

import (
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestMeasuredImpedanceFollowsItsScenario(t *testing.T) {
	inFolder(t, "lab/card.toml", "[port]\nbalance = 'file:data/z.csv'\n[loop]\ntermination = 'FILE: data/z.csv'\n",
		"lab/data/z.csv", "hz,re,im\n250,600,-636.62\n500,600,-318.31\n1000,600,-159.155\n2000,600,-79.577\n4000,600,-39.789\n")
	s, err := Load("lab/card.toml")
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(s.Files(), filepath.Join("lab", "data", "z.csv")) {
		t.Errorf("the files are %q", s.Files())
	}
	if w := s.Warnings(); len(w) != 1 || !strings.Contains(w[0], "dB rms") {
		t.Errorf("the warnings are %q", w)
	}
	if replaced, err := s.With("port.balance=600", "loop.termination=600"); err != nil || len(replaced.Warnings()) != 0 {
		t.Errorf("the fit's note outlives its value, or: %v", err)
	}

	t.Chdir(t.TempDir())
	if err := os.WriteFile("shown.toml", []byte(s.TOML()), 0o644); err != nil {
		t.Fatal(err)
	}
	again, err := Load("shown.toml")
	if err != nil {
		t.Fatal(err)
	}
	if got := again.Near().Loop.Termination.At(1591.55); cmplx.Abs(got-(600-100i)) > 0.1 {
		t.Errorf("600 + 1uF reads back as %v", got)
	}
}

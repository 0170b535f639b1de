package sweep_test

import (
	"fmt"
	"math/cmplx"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/sweep"
)

func write(path, text string) string {
	must(0, os.WriteFile(path, []byte(text), 0o644))
	return path
}

// measured returns a Touchstone file of a network.
func measured(network string) string {
	z, text := must(hybrid.ParseImpedance(network)), "# Hz S RI R 600\n"
	for hz := 200.0; hz <= 4000; hz += 200 {
		reflection := (z.At(hz) - 600) / (z.At(hz) + 600)
		text += fmt.Sprintln(hz, real(reflection), imag(reflection))
	}
	return text
}

func TestAToleranceFollowsWhatWasDrawn(t *testing.T) {
	const tolerance, grid = "port.balance=1%", "port.nominal_impedance=grid:600,900"
	want := drawn(t, sweep.Spec{Trials: 2, Vary: []string{grid, tolerance}})
	if got := drawn(t, sweep.Spec{Trials: 2, Vary: []string{tolerance, grid}}); !reflect.DeepEqual(got, want) {
		t.Errorf("drew %v, and %v in the other order", got, want)
	}
	for _, row := range want {
		if ratio := real(must(hybrid.ParseImpedance(row[1])).At(0) / must(hybrid.ParseImpedance(row[0])).At(0)); ratio < 0.99 || ratio > 1.01 {
			t.Errorf("drew %v", row)
		}
	}
}

func TestAMeasuredImpedanceVariesAsAWhole(t *testing.T) {
	path, etsi := write(filepath.Join(t.TempDir(), "z.s1p"), measured("etsi")), must(hybrid.ParseImpedance("etsi"))
	least, most := 1.0, 1.0
	for _, row := range drawn(t, sweep.Spec{Trials: 10, Settings: []string{"port.balance=file:" + path}, Vary: []string{"port.balance=10%"}}) {
		z := must(hybrid.ParseImpedance(row[0]))
		low, high := z.At(300)/etsi.At(300), z.At(3400)/etsi.At(3400)
		if least, most = min(least, real(low)), max(most, real(low)); cmplx.Abs(high-complex(real(low), 0)) > 1e-3 {
			t.Errorf("it is scaled by %v at 300 Hz and by %v at 3400", low, high)
		}
	}
	if least < 0.9 || most > 1.1 || most-least < 0.1 {
		t.Errorf("it is scaled by %g to %g", least, most)
	}
}

func TestFilesCountByWhatTheyHold(t *testing.T) {
	for _, spec := range []sweep.Spec{
		{Settings: []string{"port.balance=file:z.s1p"}}, {Vary: []string{"port.balance=600,file:../here/z.s1p"}}, {Loops: "loops.csv"},
	} {
		id := func(network string) string {
			dir := filepath.Join(t.TempDir(), "here")
			must(0, os.Mkdir(dir, 0o755))
			t.Chdir(dir)
			write("z.s1p", measured(network))
			write("loops.csv", "length_km,termination\n1,600\n2,file:z.s1p\n")
			spec.Scenario = "etsi"
			return must(sweep.New(spec)).Header().ID
		}
		if first, moved, changed := id("600"), id("600"), id("610"); first != moved || first == changed {
			t.Errorf("%+v is %s, in another folder %s, and with another measurement %s", spec, first, moved, changed)
		}
	}
}

// The rows are in no order, and half of them lack components that the others have.
func TestEffectsOfALoopsColumns(t *testing.T) {
	text := "length_km,termination\n"
	for i := range 40 {
		text += fmt.Sprintf("%g,%s\n", float64(i*7%40)/200, []string{"1800", "etsi"}[i%2])
	}
	s, _ := run(t, must(sweep.New(sweep.Spec{
		Scenario: "etsi", Loops: write(filepath.Join(t.TempDir(), "loops.csv"), text), Only: []string{"g122.echo"}, Trials: 120,
		Vary: []string{"loop.termination=0.1%", "port.input_gain_error_db=-0.01..0.01"},
	})), sweep.Whole, 2, "")
	if first := s.Effects[0]; first.Input != "loops (termination)" || first.Share < 0.9 || len(s.Effects) != 6 {
		t.Errorf("effects %+v", s.Effects)
	}
	for _, effect := range s.Effects {
		if !strings.HasPrefix(effect.Input, "loops") && effect.Share > 0.15 {
			t.Errorf("so narrow a tolerance cannot matter: %+v", effect)
		}
	}
}

func TestEachChoiceIsAGroup(t *testing.T) {
	s, _ := run(t, must(sweep.New(sweep.Spec{
		Scenario: "etsi", Vary: []string{"port.input_gain_error_db=-2,0,2"}, Only: []string{"q552.loss.in"},
	})), sweep.Whole, 2, "")
	if s.Effects[0].Share < 0.999 {
		t.Errorf("effects %+v", s.Effects)
	}
}

func TestOneSweepToAFile(t *testing.T) {
	s, path := gainErrors(4, 1), filepath.Join(t.TempDir(), "rows.jsonl")
	first := must(s.Resume(path, sweep.Whole, sweep.NewTally(s.Header())))
	if _, err := s.Resume(path, sweep.Whole, sweep.NewTally(s.Header())); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a second opening gave %v", err)
	}
	must(0, first.Close())
	run(t, s, sweep.Whole, 1, path)
}

func TestMergeReadsAFileThatAnEditorSaved(t *testing.T) {
	text := strings.ReplaceAll(strings.TrimSpace(string(must(os.ReadFile("testdata/version1.jsonl")))), "\n", "\r\n")
	if got := must(sweep.Merge([]string{write(filepath.Join(t.TempDir(), "rows.jsonl"), "\ufeff"+text)})).Len(); got != 5 {
		t.Errorf("read %d trials", got)
	}
}

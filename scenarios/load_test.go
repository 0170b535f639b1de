package scenarios

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// inFolder writes files, named and filled in turn, and makes their folder current.
func inFolder(t *testing.T, namesAndTexts ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(namesAndTexts); i += 2 {
		name := namesAndTexts[i]
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(namesAndTexts[i+1]), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func ExampleLoad() {
	s, err := Load("usa", "loop.length_km=3", "port.balance=800 + 100 || 50nF")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(s.Near().Port.Hybrid.Impedance, "against", s.Near().Port.Hybrid.Balance)
	// Output: 900 + 2.16uF against 800 + 100 || 50nF
}

func TestShowLoadsAgainAsTheSameScenario(t *testing.T) {
	cases := [][]string{{Default, `description="say \"hi\"\n[port]\u0007"`, "port.input_lowpass.poles_hz=[-1900,[-1100,2900]]",
		"loop.section=[{length_km=1},{length_km=1e-9,bridged_tap=true}]"}}
	for _, name := range Builtins() {
		cases = append(cases, []string{name})
	}
	for _, c := range cases {
		s := load(t, c[0], c[1:]...)
		inFolder(t, "full.toml", s.TOML())
		again := load(t, "full.toml")
		if again.TOML() != s.TOML() || !reflect.DeepEqual(everyOutput(t, again), everyOutput(t, s)) {
			t.Errorf("%v came back as\n%s", c, again.TOML())
		}
	}
}

func TestUntidyFilesReadLikeCleanOnes(t *testing.T) {
	clean := "[port]\nlaw = \"mu\"\nbalance = \"900 + 2.16uF\"\n[loop]\nlength_km = 2.5\n"
	for _, text := range []string{
		"\xef\xbb\xbf" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"[PORT]\nLaw = \"MU-law\"\nbalance = \"900 + 2.16uF\"\n[Loop]\nLength-km = \"2.5\"\n",
		"port = {law = \"\xb5\", balance = \"900 + 2.16uF\"}\nloop.length_km = \"2,5\"\n",
		strings.ReplaceAll(clean, "= ", "=\u00a0"),
		"version = \"1\"\nbase = \"ETSI\"\n" + clean,
	} {
		inFolder(t, "clean.toml", clean, "untidy.toml", text)
		if got := load(t, "untidy.toml").TOML(); got != load(t, "clean.toml").TOML() {
			t.Errorf("%q reads as\n%s", text, got)
		}
	}
}

func TestBasesAreRelativeToTheirFile(t *testing.T) {
	inFolder(t, "cards/card.toml", "base = '../family.toml'\nloop.length_km = 3", "family.toml", "base = 'usa'\nloop.length_km = 1")
	s := load(t, "cards/card.toml")
	law, _ := s.Value("port.law")
	if length, _ := s.Value("loop.length_km"); law != "mu" || length != "3" || len(s.Files()) != 2 {
		t.Errorf("law %s, %s km, from %v", law, length, s.Files())
	}
}

func TestWithLeavesItsReceiverAlone(t *testing.T) {
	s := load(t, Default, "loop.section.1.length_km=1")
	before := s.TOML()
	if _, err := s.With("loop.section[1].length_km=2", "loop.section.2.length_km=2"); err != nil || s.TOML() != before {
		t.Errorf("changed, or %v", err)
	}
}

func TestErrorsNameThePlaceAndTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"[port]\n\nbalnce = 600":                       "card.toml:3: port.balnce: unknown key; did you mean port.balance?",
		"[port]\nlength_km = 1":                        "did you mean loop.length_km?",
		"[prot]":                                       "card.toml:1: prot: unknown key; did you mean port?",
		"[port]\nlaw = 'b'":                            "use one of a, mu",
		"[port]\nlaw = mu":                             `card.toml:2: "law = mu"`,
		"[port]\nlaw = “mu”":                           "straight quotes",
		"[port]\nlaw = 'a'\nLAW = 'mu'":                "already set on line 2",
		"[port]\nbase = 'usa'":                         "top of a scenario file",
		"\n":                                           "is empty",
		"port = 3":                                     "is a table",
		"[port.law]":                                   "is a value",
		"loop.length_km = -1":                          "from 0 to 100",
		"loop.length_km = nan":                         "loop.length_km",
		"loop.length_km = [1]":                         "not a list",
		"port.impedance = 'open'":                      "carries no signal",
		"port.input_lowpass.order = 17":                "from 1 to 16",
		"port.input_lowpass.order = 2.5":               "whole number",
		"port.input_noise_dbm0p = 'loud'":              `or "off"`,
		"[port.input_lowpass]\nripple_db=9\nstop_db=2": "card.toml:3: port.input_lowpass.stop_db: the stop band",
		"port.input_lowpass.poles_hz = [100]":          "negative real part",
		"version = 2":                                  "upgrade",
		"base = 'card.toml'":                           "leads back",
		"base = 'etsy'":                                `card.toml:1: base: "etsy" is neither`,
		"[[loop.section]]\ncable='0.4mm'":              "add length_km",
		"[loop]\nlength_km=1\n[[loop.section]]\nlength_km=1":                 "loop.section.1.length_km",
		strings.Repeat("[[loop.section]]\nlength_km=1\n", 65):                "limit of 64",
		strings.Repeat("[[loop.section]]\nlength_km=60\n", 2):                "limit of 100 km",
		strings.Repeat("# a long, long comment\n", 50000):                    "limit",
		"a = " + strings.Repeat("[", 500000):                                 "card.toml",
		"a = " + strings.Repeat("{a=", 100) + "1" + strings.Repeat("}", 100): "limit of 32",
	} {
		inFolder(t, "card.toml", text)
		if _, err := Load("card.toml"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gave %.200v, want %q", text, err, want)
		}
	}
}

func TestSixteenLevelsOfBase(t *testing.T) {
	files := []string{"0.toml", "loop.length_km = 1"}
	for i := 1; i <= 17; i++ {
		files = append(files, fmt.Sprintf("%d.toml", i), fmt.Sprintf("base = '%d.toml'", i-1))
	}
	inFolder(t, files...)
	load(t, "16.toml")
	if _, err := Load("17.toml"); err == nil || !strings.Contains(err.Error(), "limit of 16") {
		t.Errorf("17 levels gave %v", err)
	}
}

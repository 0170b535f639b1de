package scenarios

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// In these, [old|new] is what a rewriting changes.
const (
	sketch = `* Rs 470 is in a title, with 5 µF
.subckt feed a b r=1
Rs a b {r}
.ends
.param  Gain = [2|1.5]  top={[1k|2.2k]} ; Gain=7
Rs   dac  1   [470|560]   $ 470 before
X1 1 tip feed[| r=33]
X2 ring 0 feed r=[10|12]
* Cb 1u
Cb tip 2
+ [4.7µF|680nF] ic=0
R-4 2 0 4k7
Rtop 2 3 {top*2}
Rlow 3 0 r=[10kohm|22kohm]
E1 adc 0 2 0 {Gain}
.end
Rs 1 2 3
`
	sketchScenario = `# 1 µF
base = "etsi"   # port.balance = "600"
port.input_level_dbr = [0|1.5]
[|port.output_level_dbr = -6
]
[loop] # the line
termination = ['600'|'270 + 750 || 150nF']  # at its end
[|length_km = 3
]
[test]
long_cabling = true[|

[telephone]
slr_db = 5
]`
)

var change = regexp.MustCompile(`\[([^|\[\]]*)\|((?:[^\[\]]|\[telephone\])*)\]`)

// savings are the ways in which a file may have been saved.
var savings = map[string]func(text string) string{
	"plain":            func(text string) string { return text },
	"marked, CRLF":     func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") },
	"CR":               func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
	"Windows-1252":     savedAs(charmap.Windows1252),
	"UTF-16, unmarked": savedAs(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"UTF-16BE":         savedAs(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	"UTF-32":           savedAs(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
}

func savedAs(e encoding.Encoding) func(string) string {
	return func(text string) string {
		text, _ = e.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		return text
	}
}

func savedFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRewritingChangesTheValuesAndNoOtherByte(t *testing.T) {
	for name, c := range map[string]struct {
		text     string
		settings string
	}{
		"card.cir":  {sketch, "port.part.rs=560;port.part.gain=1.5;port.part.top=2.2k;port.part.X1.r=33;port.part.X2.r=12;port.part.Cb=680n;port.part.R-4=4700;port.part.Rlow=22k"},
		"card.toml": {sketchScenario, "port.input_level_dbr=1.5;port.output_level_dbr=-6;loop.termination=270 + 750 || 150nF;loop.length_km=3;telephone.slr_db=5"},
	} {
		for saving, save := range savings {
			path := savedFile(t, name, save(change.ReplaceAllString(c.text, "$1")))
			got, err := load(t, path).Rewrite(path, strings.Split(c.settings, ";"))
			if want := save(change.ReplaceAllString(c.text, "$2")); err != nil || !bytes.Equal(got, []byte(want)) {
				t.Errorf("%s, %s: %v\n%q\n%q", name, saving, err, got, want)
			}
		}
	}
}

func TestValuesThatCannotBeWrittenBack(t *testing.T) {
	path := savedFile(t, "card.cir", change.ReplaceAllString(sketch, "$1"))
	for setting, want := range map[string]string{
		"port.part.Rtop=1k":  "Rtop is {top*2}",
		"port.part.X1.Rs=1k": "inside a subcircuit",
		"loop.length_km=1":   "no part of the netlist",
	} {
		if _, err := load(t, path).Rewrite(path, []string{setting}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", setting, err)
		}
	}
	scenario := savedFile(t, "card.toml", fmt.Sprintf("base = %q\nport.part.Rs = 500\n", path))
	if _, err := load(t, scenario).Rewrite(path, []string{"port.part.Rs=1k"}); !strings.Contains(fmt.Sprint(err), "card.toml:2: port.part.Rs: this would hide") {
		t.Error(err)
	}
}

func TestANetlistBecomesTheBaseOfANewScenario(t *testing.T) {
	s := load(t, savedFile(t, "card.cir", change.ReplaceAllString(sketch, "$1")), "port.nominal_impedance=600", "port.part.Cb=1u")
	path := filepath.Join(t.TempDir(), "tuned.toml")
	text, err := s.Rewrite(path, []string{"port.part.X1.Rs=1k"})
	if err != nil || os.WriteFile(path, text, 0o644) != nil {
		t.Fatal(err)
	}
	if want, _ := s.With("port.part.X1.Rs=1k"); load(t, path).TOML() != want.TOML() {
		t.Errorf("it is another scenario:\n%s", text)
	}
}
